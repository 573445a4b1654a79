// What to write in place of the functions that people bring from R and Stan.
#include "src/compile/bugs/bugs.h"

#include <string.h>

typedef struct Advice {
  const char *name, *text;
} Advice;

static const Advice whole_names[] = {
    {"keep", "it is a statement of its own, and has no value"},
    {"potential", "it is a statement of its own, and has no value"},
    {"cumulative_sum", "write cumsum(x)"},
    {"Surv", "write time ~ censored(law, right = status == 0)"},
    {"factor", "write group(x)"},
    {"as.factor", "write group(x)"},
    {"as.Date", "write a date in quotes, as in \"2024-03-01\""},
    {"is.na", "write is_missing(x)"},
    {"if", "write ifelse(test, yes, no)"},
    {"ln", "write log(x)"},
    {"plogis", "write inv_logit(x)"},
    {"expit", "write inv_logit(x)"},
    {"model.matrix", "write design(x, z)"},
    {"gaussian", "write normal(mean, sd)"},
    {"N", "write normal(mean, sd)"},
    {"half_cauchy", "write cauchy(0, scale) T(0, )"},
    {"std_normal", "write normal(0, 1)"},
    {"double_exponential", "write laplace(location, scale)"},
    {"chi_square", "write gamma(df / 2, 0.5)"},
    {"beta_proportion", "write beta(mean = m, precision = k)"},
    {"poisson_log", "write poisson(exp(eta)), which is as stable"},
    {"bernoulli_logit", "write bernoulli(inv_logit(eta)), which is as stable"},
    {"binomial_logit", "write binomial(n, inv_logit(eta)), which is as stable"},
    {"categorical_logit", "write categorical(exp(eta)), as the weights need not add up to 1"},
    {"multinomial_logit", "write multinomial(n, exp(eta) / sum(exp(eta)))"},
    {"neg_binomial_2", "write neg_binomial(mean, phi)"},
    {"neg_binomial_2_log", "write neg_binomial(exp(eta), phi)"},
    {"multi_normal_prec", "write multi_normal(mean, prec = Omega)"},
    {"multi_normal_cholesky", "write multi_normal(mean, L %*% transpose(L))"},
    {"lkj_corr", "write lkj(eta)"},
    {"lkj_corr_cholesky", "write R ~ lkj(eta) and L = cholesky(R)"},
    {"Phi", "write inv_probit(x)"},
    {"inv_Phi", "write probit(p)"},
    {"dot_product", "write inprod(x, y)"},
    {"dot_self", "write sum(square(x))"},
    {"rep_vector", "write rep(x, n)"},
    {"diag_matrix", "write diag(x)"},
    {"cholesky_decompose", "write cholesky(x)"},
};

static const Advice endings[] = {
    {"_lpdf", "write y ~ law(...), or log_density(law(...), y) for the number"},
    {"_lpmf", "write y ~ law(...), or log_density(law(...), y) for the number"},
    {"_lupdf", "write y ~ law(...)"},
    {"_lupmf", "write y ~ law(...)"},
    {"_cdf", "write cdf(law(...), x)"},
    {"_lcdf", "write log(cdf(law(...), x))"},
    {"_lccdf", "write log1m(cdf(law(...), x))"},
    {"_rng", "put a new name before `~`, and it is predicted"},
    {"_glm", "write the linear predictor out, as in poisson(exp(a + X %*% b))"},
};

const char *foreign_advice(const char *name) {
  for (size_t k = 0; k < COUNT_OF(whole_names); k++)
    if (strcmp(whole_names[k].name, name) == 0) return whole_names[k].text;
  const char *ending = strrchr(name, '_');
  for (size_t k = 0; ending && k < COUNT_OF(endings); k++)
    if (strcmp(endings[k].name, ending) == 0) return endings[k].text;
  return unsupported_bugs_advice(name);
}
