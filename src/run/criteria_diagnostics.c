// When each criterion cannot be trusted: the limits of Vehtari, Gelman and Gabry (2017).
#include "src/run/verdict.h"

#include <math.h>

static const char TOO_FEW[] = "there are too few thinned draws";
static const double ROUNDING = 1e-6;

static const char *pointwise_warning(const Analysis *analysis, const Criterion *criterion,
                                     const char *measure, double limit) {
  if (analysis->joint) return "a field is observed as a whole, so no row can be left out";
  if (!enough_to_judge(&analysis->draws[SET_SUBSET])) return TOO_FEW;
  if (isnan(criterion->value)) return "the log likelihood is not finite at every draw";
  if (criterion->doubtful == 0) return NULL;
  return arena_format(analysis->run->folder.arena, "%s is above %.2g for %zu of %zu observations",
                      measure, limit, criterion->doubtful, analysis->run->layout.points);
}

static const char *dic_warning(const Analysis *analysis) {
  const Criterion *dic = &analysis->criteria.dic;
  if (!analysis->at_means)
    return analysis->run->manifest.status == RUN_COMPLETE
               ? "the model could not be evaluated again at the stored draws"
               : "the run is unfinished";
  if (isnan(dic->value))
    return analysis->joint
               ? "a field has missing values, or its law is invalid at the posterior means"
               : "the likelihood is not defined at the posterior means";
  if (!enough_to_judge(&analysis->draws[SET_SUBSET])) return TOO_FEW;
  if (dic->parameters < -ROUNDING) return "its effective number of parameters is negative";
  // The bias of DIC's penalty grows with this share (Plummer 2008).
  if (!analysis->joint && dic->parameters > 0.5 * (double)analysis->run->layout.points)
    return "the effective parameters are more than half as many as the observations";
  return NULL;
}

CriteriaDiagnostics judge_criteria(const Analysis *analysis) {
  const Criteria *criteria = &analysis->criteria;
  const double k_limit = loo_k_limit(draws_total(&analysis->draws[SET_SUBSET]));
  const char *loo = pointwise_warning(analysis, &criteria->elpd_loo, "Pareto k", k_limit);
  if (loo && loo != TOO_FEW)
    loo = arena_format(analysis->run->folder.arena, "%s; `tgmc cv` refits instead", loo);
  return (CriteriaDiagnostics){
      .dic = dic_warning(analysis),
      .waic = pointwise_warning(analysis, &criteria->waic, "p_waic", P_WAIC_LIMIT),
      .lpml = pointwise_warning(analysis, &criteria->lpml, "Pareto k", fmin(LPML_K_LIMIT, k_limit)),
      .elpd_loo = loo,
  };
}
