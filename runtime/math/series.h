// Sums over n = 1, 2, ... of positive terms that rise to one peak and fall, in bounded time.
#ifndef TGM_MATH_SERIES_H
#define TGM_MATH_SERIES_H

enum { SERIES_MARKS = 2 };

// A term's log, and numbers to be averaged with the terms as weights. A sum has the same form.
typedef struct InfiniteSumTerm {
  double log;
  double marks[SERIES_MARKS];
} InfiniteSumTerm;

typedef struct InfiniteSum {
  InfiniteSumTerm (*term)(double n, const void *context); // its log is smooth and concave in n
  const void *context;
  double last;  // may be infinite
  double guess; // at the peak
} InfiniteSum;

// NaN if the peak lies where doubles can no longer count.
InfiniteSumTerm series_sum(const InfiniteSum *series);

#endif
