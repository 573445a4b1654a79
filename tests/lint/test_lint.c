// Each warning comes where it should, with a caret, and stays away from a model that is much alike.
#include "src/lint/lint.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <string.h>

static const char data[] = "area,kind,x,twice,one,nil,income,year,hours,debt,y,z,tiny\n"
                           "a,u,-1.2,-1.4,3,0,21000,2001,2,1,2,0.3,0.003\n"
                           "b,v,0.1,1.2,3,0,35000,2002,0,2,0,1.1,0.001\n"
                           "c,u,0.9,2.8,3,0,18000,2003,4,-1,11,2.7,-0.002\n"
                           "d,v,0.4,1.8,3,0,52000,2004,1,3,9,0.2,0.004\n"
                           "e,u,-0.5,0,3,0,47000,2005,3,1,1,1.9,0.002\n"
                           "f,w,1.3,3.6,4,0,29000,2006,2,2,NA,2.2,0.001\n";
static const char edges[] = "from,to\na,b\nb,c\nc,d\nd,e\ne,f\n";

#define B "; b ~ normal(0, 10)"
#define S "; s ~ half_normal(1)"
#define A "; a ~ normal(0, 10)"

typedef struct Case {
  const char *statements;
  const char *expected; // NULL for silence
} Case;

static void check(Arena *arena, const Case *cases, size_t count) {
  for (const Case *c = cases; c < cases + count; c++) {
    Inputs *inputs = memory_inputs(arena);
    add_text(inputs, "model.tgm",
             arena_format(arena, "data { W = graph(\"edges.csv\", area) }\nmodel { %s }",
                          c->statements));
    add_text(inputs, "data.csv", data);
    add_text(inputs, "edges.csv", edges);
    const char *paths[] = {"data.csv"};
    const Compiled *compiled = compile(
        inputs, &(CompileOptions){.model_path = "model.tgm", .data_paths = paths, .data_count = 1});
    if (compiled) lint_model(arena, inputs->messages, compiled);
    const char *said = messages_text(arena, inputs->messages);
    if (c->expected ? !strstr(said, c->expected) || !strchr(said, '^') : *said)
      fail_msg("%s\nshould say: %s\nbut said: %s", c->statements,
               c->expected ? c->expected : "nothing", said);
  }
}

TEST(collinear_and_constant_columns) {
  const Case cases[] = {
      {"y ~ poisson(exp(design(x, twice) * b))" B,
       "`b[twice]` is confounded with `b[intercept]`, `b[x]`"},
      {"for (i in 1:6) { y[i] ~ dpois(m[i]); log(m[i]) <- a + b * x[i] - c * twice[i] / 3 }; c ~ "
       "dunif(-9, 9)" A B,
       "columns are collinear"},
      {"y ~ poisson(exp(design(x, one) * b))" B,
       "`b[one]` is confounded with `b[intercept]`: its column is constant"},
      {"z ~ normal(a + b[kind], 1)" A B, "`b[w]` is confounded with `a`, `b[u]`, `b[v]`"},
      {"z ~ normal(design(x, one) * b, 1)" B, NULL},
      {"z ~ normal(design(year, squared = year^2) * b, 1)" B, NULL},
      {"z ~ normal(design(x, twice, intercept = false) * b, 1)" B, NULL},
      {"z ~ normal(a + b[kind] - mean(b), 1)" A B, NULL},
      {"z ~ normal(a + b, 1); y ~ poisson(exp(a))" A B, NULL},
      {"z ~ normal(a + b[kind], 1); b ~ normal(0, 0.5)" A, NULL},
  };
  check(arena, cases, COUNT_OF(cases));
}

TEST(intercepts_and_unconstrained_effects) {
  const Case cases[] = {
      {"z ~ normal(a + u[kind], 1); u ~ normal(b, s)" A B S,
       "`b` is confounded with `a`: the random effect is unconstrained"},
      {"z ~ normal(a + u, 1); u ~ gmrf(car(W, 0.9999), s)" A S,
       "the level of `u` is confounded with `a`"},
      {"u[1] ~ normal(0, 100); for (t in 2:6) { u[t] ~ normal(u[t - 1], s) }; for (t in 1:6) { "
       "z[t] ~ normal(a + u[t], 1) }" A S,
       "`u[1]` is confounded with `a`"},
      {"z ~ normal(a + u[kind], 1); u ~ normal(0, s)" A S, NULL},
      {"z ~ normal(u[kind] + a * x, 1); u ~ normal(b, s)" A B S, NULL},
      {"z ~ normal(a + u, 1); u ~ gmrf(icar(W), s)" A S, NULL},
      {"z ~ normal(a + u, 1); u ~ gmrf(car(W, 0.9), s)" A S, NULL},
      {"z ~ normal(u, 1); u ~ gmrf(car(W, 0.9999), s)" S, NULL},
  };
  check(arena, cases, COUNT_OF(cases));
}

TEST(precisions_given_as_sds) {
  const Case cases[] = {
      {"y ~ poisson(exp(design(x) * b)); b ~ normal(0, 0.0001)", "write the scale 100 in"},
      {"z ~ normal(0, s); s ~ half_normal(0.01)", "all but fixes `s`"},
      {"y ~ poisson(exp(design(x) * b)); b ~ dnorm(0, 0.001)", NULL},
      {"y ~ poisson(exp(a + b * income)); b ~ normal(0, 0.0001)" A, NULL},
      {"tiny ~ normal(b, 0.002); b ~ normal(0, 0.01)", NULL},
      {"z ~ normal(b, 1); b ~ normal(9.81, 0.001)", NULL},
  };
  check(arena, cases, COUNT_OF(cases));
}

TEST(supports_beyond_their_use) {
  const Case cases[] = {
      {"z ~ normal(0, b)" B, "`b` must be above 0 to give the `sd` of normal, but 50% of"},
      {"z ~ dnorm(0, b)" B, "add T(0, )"},
      {"y ~ binomial(20, p[kind]); p ~ uniform(0, 4)", "but 75% of"},
      {"z ~ normal(u, 1); u ~ gmrf(car(W, rho)); rho ~ uniform(0, 2)",
       "below 1 to give the `rho` of car"},
      {"z ~ normal(u, 1); u ~ gmrf(kron(ar1(year, 0.5), car(W, rho))); rho ~ uniform(0, 2)",
       "below 1 to give the `rho` of car"},
      {"z ~ normal(0, b); b ~ normal(0, 10) T(0, )", NULL},
      {"z ~ normal(0, b); b ~ normal(5, 1)", NULL},
      {"z ~ normal(0, exp(b))" B, NULL},
      {"z ~ normal(0, sqrt(b^2))" B, NULL},
      {"z ~ normal(u, 1); u ~ gmrf(car(W, rho)); rho ~ uniform(-1, 1)", NULL},
  };
  check(arena, cases, COUNT_OF(cases));
}

TEST(nodes_that_no_data_inform) {
  const Case cases[] = {
      {"z ~ normal(a, 1)" A B, "no data inform `b`, so"},
      {"z ~ normal(a, 1); why ~ normal(a, s)" A S, "no data inform `s`, so"},
      {"y ~ poisson(exp(design(kind) * b))" B, "no data inform `b[kind=w]`:"},
      {"z ~ normal(a + b * nil, 1)" A B, "no data inform `b`"},
      {"z ~ normal(a, s); again ~ normal(a, s)" A S, NULL},
      {"y ~ poisson(exp(u[kind])); u ~ normal(a, s)" A S, NULL},
      {"y ~ poisson(m); m ~ gamma(b^2, 1)" B, NULL},
  };
  check(arena, cases, COUNT_OF(cases));
}

TEST(offsets_by_row) {
  const Case cases[] = {
      {"y ~ poisson(hours * exp(a))" A, "data.csv:3: note: the offset of y[2] is zero"},
      {"y ~ poisson(debt / 10 * s * exp(a * x))" A S,
       "data.csv:4: note: the offset of y[3] is negative"},
      {"y ~ poisson(m); log(m) = log(hours) + a * x" A, "data.csv:3"},
      {"y ~ poisson(m); log(m) = log(debt) + a * x" A, "data.csv:4"},
      {"z ~ lol(s, 1, effort = hours)" S, "data.csv:3"},
      {"y ~ poisson(income * exp(a * debt))" A, NULL},
      {"y ~ poisson(1 + hours * s)" S, NULL},
      {"z ~ normal(hours * s, 1)" S, NULL},
  };
  check(arena, cases, COUNT_OF(cases));
}

#define BETA_FIELD(precision)                                                                      \
  "p ~ tgmrf(beta(mean = inv_logit(a), precision = " precision "), car(W, 0.5))" A
#define PRESENT "; seen = z > 1; seen ~ bernoulli(p)"

TEST(a_beta_field_whose_precision_may_vanish_under_presences) {
  const Case cases[] = {
      {BETA_FIELD("k") PRESENT "; k ~ gamma(0.01, 0.01)", "gives `p` a precision below 0.01"},
      {BETA_FIELD("1 / k") PRESENT "; k ~ inv_gamma(0.01, 0.01)",
       "gives `p` a precision below 0.01"},
      {BETA_FIELD("k") PRESENT "; k ~ gamma(0.01, 0.01) T(0.5, )", NULL},
      {BETA_FIELD("k") PRESENT "; k ~ gamma(2, 1)", NULL},
      {BETA_FIELD("k") "; y ~ binomial(20, p); k ~ gamma(0.01, 0.01)", NULL},
  };
  check(arena, cases, COUNT_OF(cases));
}

TEST(a_precisions_vague_prior_on_an_sd) {
  const Case cases[] = {
      {"y ~ poisson(exp(u)); u ~ gmrf(icar(W), s); s ~ gamma(0.01, 0.01)", "gives `u` an sd below"},
      {"y ~ poisson(exp(u[kind])); u ~ normal(0, var = s); s ~ gamma(0.001, 0.001)",
       "gives `u` an sd below"},
      {"y ~ poisson(exp(u[kind])); u ~ normal(0, prec = s); s ~ gamma(0.001, 0.001)", NULL},
      {"y ~ poisson(exp(u[kind])); u ~ normal(0, var = s); s ~ inv_gamma(0.001, 0.001)", NULL},
      {"y ~ poisson(exp(s * u)); u ~ gmrf(icar(W)); s ~ gamma(0.01, 0.01)", NULL},
      {"z ~ normal(0, s); s ~ gamma(0.01, 0.01)", NULL},
  };
  check(arena, cases, COUNT_OF(cases));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(collinear_and_constant_columns),
      cmocka_unit_test(intercepts_and_unconstrained_effects),
      cmocka_unit_test(precisions_given_as_sds),
      cmocka_unit_test(supports_beyond_their_use),
      cmocka_unit_test(nodes_that_no_data_inform),
      cmocka_unit_test(offsets_by_row),
      cmocka_unit_test(a_beta_field_whose_precision_may_vanish_under_presences),
      cmocka_unit_test(a_precisions_vague_prior_on_an_sd),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
