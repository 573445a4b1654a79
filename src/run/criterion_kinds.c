// Names each criterion, and picks it out of the structs that hold all four.
#include "src/run/criterion_kinds.h"

const CriterionName criterion_names[CRITERION_KINDS] = {
    [CRITERION_DIC] = {"dic", "DIC", false},
    [CRITERION_WAIC] = {"waic", "WAIC", false},
    [CRITERION_LPML] = {"lpml", "LPML", true},
    [CRITERION_LOO] = {"elpd_loo", "elpd_loo", true},
};

Criterion criterion_of(const Criteria *criteria, CriterionKind kind) {
  const Criterion all[CRITERION_KINDS] = {criteria->dic, criteria->waic, criteria->lpml,
                                          criteria->elpd_loo};
  return all[kind];
}

const char *criterion_warning(const CriteriaDiagnostics *diagnostics, CriterionKind kind) {
  const char *const all[CRITERION_KINDS] = {diagnostics->dic, diagnostics->waic, diagnostics->lpml,
                                            diagnostics->elpd_loo};
  return all[kind];
}
