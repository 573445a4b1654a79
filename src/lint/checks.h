// What the checks of this folder share.
#ifndef TGM_LINT_CHECKS_H
#define TGM_LINT_CHECKS_H

#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/laplace/laplace.h"
#include "src/compile/sites.h"
#include "src/lint/influence.h"

typedef struct Lint {
  Arena *arena;
  Messages *messages;
  const Compiled *compiled;
  const Model *model;
  const Influences *influences; // NULL if nothing is observed
  const ElementList *held;      // NULL unless the model is to be fitted
} Lint;

void warn_of_offsets(const Lint *lint);
void warn_of_confounding(const Lint *lint);
void warn_of_narrow_priors(const Lint *lint);
void warn_of_wide_supports(const Lint *lint);
void warn_of_vague_priors(const Lint *lint);
void warn_of_uninformed(const Lint *lint);
void tell_of_large_processes(const Lint *lint);

const char *variable_value_name(const Lint *lint, const Variable *variable, size_t i);

#endif
