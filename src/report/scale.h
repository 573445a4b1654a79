// Cuts a map's values into a few classes, with colours that colour-blind readers can tell apart.
#ifndef TGM_REPORT_SCALE_H
#define TGM_REPORT_SCALE_H

#include "src/report/plot.h"

#define NO_VALUE_COLOUR "#d4d4d4"

enum { MOST_CLASSES = 9 };

typedef struct Scale {
  size_t classes;
  double edges[MOST_CLASSES + 1]; // a class holds its lower edge; the ends are the extreme values
  const char *colours[MOST_CLASSES];
} Scale;

// Diverging about 0 if the values lie well on both sides of it.
Scale scale_of_values(Arena *arena, Sample sample);
Scale scale_of_spreads(Arena *arena, Sample sample);
Scale scale_of_chances(Arena *arena);

size_t scale_class(const Scale *scale, double value);

enum { LEGEND_HEIGHT = 40 };
// `gaps` adds the colour of sites that have no value.
void draw_legend(Page *page, const Scale *scale, double top, bool gaps);

#endif
