// Equivalent spellings of a model get the same plan. Each trial writes a model twice, choosing at
// random among the ways to spell each sum, difference, negation, product and quotient in it.
#include "runtime/base/random.h"
#include "runtime/dag/affine.h"
#include "runtime/dag/analysis/linearity.h"
#include "runtime/mcmc/plan.h"
#include "tests/support/check.h"
#include "tests/support/models.h"
#include "tests/support/posterior.h"

#include <string.h>

enum { TRIALS = 40 };

static const char data[] = "y,n,g,w\n1,5,1,0.5\n2,4,1,1\n4,6,2,2\n3,5,2,1\n0,3,3,1.5\n2,7,3,3\n"
                           "1,2,4,2\n5,9,4,0.25\n";

typedef struct Speller {
  Arena *arena;
  gsl_rng *rng;
  const char *row;        // "[i]" in a loop, or ""
  const char *statements; // that define intermediate nodes
  int names;
} Speller;

// One of the patterns, with `a` for each A and `b` for each B; sometimes by way of a named node.
static const char *spell(Speller *speller, const char *const *patterns, size_t count, const char *a,
                         const char *b) {
  const char *text = "";
  for (const char *c = patterns[gsl_rng_uniform_int(speller->rng, count)]; *c; c++)
    text = *c == 'A' || *c == 'B' ? arena_format(speller->arena, "%s(%s)", text, *c == 'A' ? a : b)
                                  : arena_format(speller->arena, "%s%c", text, *c);
  if (random_uniform(speller->rng) < 0.7) return text;
  const char *name = arena_format(speller->arena, "node%d%s", speller->names++, speller->row);
  speller->statements =
      arena_format(speller->arena, "%s%s = %s\n", speller->statements, name, text);
  return name;
}

static const char *sum(Speller *speller, const char *a, const char *b) {
  static const char *const ways[] = {"A + B", "B + A", "A - -B", "-(-A - B)",
                                     "(2 * A + 2 * B) / 2"};
  return spell(speller, ways, COUNT_OF(ways), a, b);
}

static const char *difference(Speller *speller, const char *a, const char *b) {
  static const char *const ways[] = {"A - B", "-B + A", "A + B * -1", "A + B / -1", "-(B - A)"};
  return spell(speller, ways, COUNT_OF(ways), a, b);
}

// Here and in a quotient, `b` is never zero.
static const char *product(Speller *speller, const char *a, const char *b) {
  static const char *const ways[] = {"A * B", "B * A", "A / (1 / B)", "-A * -B", "A / 2 * (2 * B)"};
  return spell(speller, ways, COUNT_OF(ways), a, b);
}

static const char *quotient(Speller *speller, const char *a, const char *b) {
  static const char *const ways[] = {"A / B", "A * (1 / B)", "B^-1 * A", "-A / -B"};
  return spell(speller, ways, COUNT_OF(ways), a, b);
}

// The prior, and the law of y. The text leaves out `y ~`.
static const char *model_text(Speller *s, size_t which, const char **priors) {
  const char *w = arena_format(s->arena, "w%s", s->row), *n = arena_format(s->arena, "n%s", s->row);
  const char *u = arena_format(s->arena, "u[g%s]", s->row);
  switch (which) {
  case 0:
    *priors = "x ~ gamma(2, 1); v ~ bernoulli(0.5); one = 1; one ~ poisson(1 + v)";
    return arena_format(s->arena, "poisson(%s)", quotient(s, product(s, "x", w), "3"));
  case 1:
    *priors = "x ~ normal(0, 1); v ~ bernoulli(0.5); one = 1; one ~ poisson(1 + v)";
    return arena_format(s->arena, "normal(%s, 1)", difference(s, n, quotient(s, "x", w)));
  case 2:
    *priors = "x ~ normal(0, 1); v ~ half_normal(1); u[1:4] ~ normal(0, v)";
    return arena_format(s->arena, "binomial(%s, inv_logit(%s))", n, sum(s, "x", quotient(s, u, w)));
  case 3:
    *priors = "x ~ normal(0, 1); v ~ half_normal(1); u[1:4] ~ normal(0, 1)";
    return arena_format(s->arena, "poisson(exp(%s))",
                        difference(s, "x", product(s, quotient(s, u, w), "v")));
  default:
    *priors = "x ~ normal(0, 1); v ~ normal(0, 1)";
    return arena_format(s->arena, "poisson(exp(%s))", sum(s, "x", product(s, "v", w)));
  }
}

static const char *respelled(Arena *arena, gsl_rng *rng, size_t which) {
  const bool looped = random_uniform(rng) < 0.5;
  Speller speller = {arena, rng, looped ? "[i]" : "", "", 0};
  const char *priors, *law = model_text(&speller, which, &priors);
  return arena_format(arena, "model { %s\n%s%sy%s ~ %s%s }", priors,
                      looped ? "for (i in 1:8) {\n" : "", speller.statements, speller.row, law,
                      looped ? " }" : "");
}

// Each variable's sampler, with its reason; and which terms the effects u reach affinely.
static const char *plan_text(Arena *arena, const ModelPoint *point) {
  const Model *model = point->compiled->model;
  const Plan *plan = plan_new(arena, model, NULL, 0);
  const char *text = "";
  for (const char *name = "xvu"; *name; name++)
    text = arena_format(arena, "%s%s; ", text, sampler_of(plan, (char[]){*name, 0}));
  for (size_t v = 0; v < model->variables.count; v++) {
    if (strcmp(model->variables.items[v].name, "u") != 0) continue;
    NodeId u = model->variables.items[v].unknown;
    const Affine *affine =
        affine_new(arena, subgraph_new(arena, plan->target, &(IndexList){&u, 1, 1}));
    double *jacobian = affine_jacobian_new(affine, point->state), squares = 0;
    affine_jacobian(affine, point->state, jacobian);
    for (size_t e = 0; e < pattern_entries(&affine->pattern); e++)
      squares += jacobian[e] * jacobian[e];
    text = arena_format(arena, "%s|J|^2 = %.9g", text, squares);
  }
  return text;
}

TEST(equivalent_spellings_get_the_same_plan) {
  static const char *const samplers[] = {"conjugate", "conjugate", "gaussian", "gaussian",
                                         "langevin"};
  gsl_rng *rng = random_new(arena, 14, 0);
  for (size_t which = 0; which < COUNT_OF(samplers); which++) {
    const char *first = NULL;
    double density = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
      const char *text = respelled(arena, rng, which);
      const ModelPoint point = model_at(arena, (ModelFiles){.model = text, .data = data}, "");
      const char *plan = plan_text(arena, &point);
      if (!first) first = plan, density = point_density(&point, "y");
      assert_near(point_density(&point, "y"), density, 1e-10);
      if (strcmp(plan, first) != 0 || strncmp(plan, samplers[which], strlen(samplers[which])) != 0)
        fail_msg("%s\nhas the plan %s\nand not %s", text, plan, first);
    }
  }
}

static Linearity linearity_of(Arena *arena, const char *expression) {
  const char *text = arena_format(arena,
                                  "model { x[1:4] ~ normal(0, 1); v ~ normal(0, 1)\n"
                                  "k ~ categorical(c(1, 1)); f = %s; y ~ poisson(1) }",
                                  expression);
  const ModelPoint point = model_at(arena, (ModelFiles){.model = text, .data = data}, "");
  NodeId x = point_quantity(&point, "x")->node;
  return linearity_in(arena, point.compiled->model,
                      &(IndexList){&x, 1, 1})[point_quantity(&point, "f")->node];
}

TEST(each_rule_of_linearity) {
  static const struct {
    const char *expression;
    Linearity linearity;
  } cases[] = {{"exp(v) / k", LINEARITY_CONSTANT},
               {"mean(x) / v - x[g]", LINEARITY_AFFINE},
               {"ifelse(w > 1, x[1], v)", LINEARITY_AFFINE},
               {"v * x[k]", LINEARITY_SWITCHED},
               {"ifelse(v > 0, x, 1)", LINEARITY_SWITCHED},
               {"ifelse(x > 0, x, 1)", LINEARITY_NONE},
               {"v / x", LINEARITY_NONE},
               {"x[1] * x[2]", LINEARITY_NONE},
               {"x + abs(x)", LINEARITY_NONE}};
  for (size_t k = 0; k < COUNT_OF(cases); k++)
    if (linearity_of(arena, cases[k].expression) != cases[k].linearity)
      fail_msg("%s", cases[k].expression);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(equivalent_spellings_get_the_same_plan),
                                     cmocka_unit_test(each_rule_of_linearity)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
