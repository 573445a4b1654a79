// Ranks several models of one response by each criterion in turn.
#ifndef TGM_COMPARE_COMPARISON_H
#define TGM_COMPARE_COMPARISON_H

#include "src/compare/compared_run.h"
#include "src/compare/ranking.h"
#include "src/compare/responses.h"

// Criteria that belong in one table.
typedef struct ComparisonSection {
  const char *title;
  const char *remark; // how to read it, or NULL
  LIST(Ranking) rankings;
} ComparisonSection;

typedef struct Comparison {
  Arena *arena;
  Messages *messages;
  size_t count;
  ComparedModel *models;
  const ComparedRun **compared_runs; // NULL unless they are runs
  const char *noun;                  // for each thing that is compared: "run"
  LIST(ComparisonSection) sections;
} Comparison;

#define CLOSE_DIFFERENCES                                                                          \
  "A difference of less than about twice its se does not tell two runs apart."

// On failure, or if the runs' responses differ: an error, and NULL.
Comparison *comparison_of_runs(Arena *arena, Messages *messages, const char *const *paths,
                               size_t count, size_t threads);

// Adds DIC, WAIC, LPML and PSIS-LOO; and the last three with latent values integrated out, if some
// run's observations have values of their own.
void compare_criteria(Comparison *comparison);

// Starts a section, and adds a ranking to the latest one. Its `count` is set here.
void comparison_begin(Comparison *comparison, const char *title, const char *remark);
void comparison_add(Comparison *comparison, Ranking ranking);

#endif
