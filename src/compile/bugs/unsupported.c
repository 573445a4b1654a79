// The functions and distributions of BUGS that we lack, and what to write for each.
#include "src/compile/bugs/bugs.h"

#include <string.h>

const char *unsupported_bugs_advice(const char *name) {
  static const struct {
    const char *name, *advice;
  } lacking[] = {
      {"cut",
       "run the first part of the model alone, and give its posterior to the second as a prior"},
      {"dloglik", "write potential(loglik[i]); or, for the criteria to count it, zero[i] ~ "
                  "dpois(1000 - loglik[i])"},
      {"dnormmix", "write z[i] ~ dcat(p) and y[i] ~ dnorm(mu[z[i]], tau[z[i]])"},
      {"dbetabin", "write p[i] ~ dbeta(a, b) and y[i] ~ dbin(p[i], n[i])"},
      {"dmstate", "write the transition probabilities out, and use dcat"},
      {"mexp", "write the transition probabilities out"},
      {"dscaled.gamma", "write sd ~ dt(0, 1 / s^2, df) T(0, ) and tau <- 1 / sd^2"},
      {"dscaled.wishart", "use dwish, or lkj for the correlations with a prior on each sd"},
      {"dordered.logit", "write y[i] ~ ordered_logistic(mu[i], cuts)"},
      {"dordered.probit", "write y[i] ~ ordered_probit(mu[i], cuts)"},
      {"spatial.disc", "use spatial.exp, or gp(spherical_cov(...))"},
      {"eigen.vals", "for a determinant, use logdet"},
      {"cumulative", "write cdf(distribution, x)"},
      {"density", "write exp(log_density(distribution, x))"},
      {"deviance", "sum log_density(distribution, y), and multiply by -2"},
      {"replicate.post", "draw a new name from the same distribution"},
      {"post.p.value", "draw a new name from the same distribution, and compare it with step()"},
      {"ode", "step the equations forward in a loop"},
  };
  for (size_t k = 0; k < COUNT_OF(lacking); k++)
    if (strcmp(lacking[k].name, name) == 0) return lacking[k].advice;
  return NULL;
}
