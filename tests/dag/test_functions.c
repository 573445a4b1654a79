// Every function's derivatives, and that rewriting an expression keeps its value.
#include "runtime/base/random.h"
#include "runtime/dag/build.h"
#include "runtime/dag/random_variable.h"
#include "runtime/dag/state.h"
#include "tests/support/check.h"

// The kernel alone, with no rewriting.
static double apply(Function function, const double *in, double *partial) {
  double out;
  Lanes lanes = {.count = 1, .out = &out, .wanted = ~0U};
  for (size_t k = 0; k < function_info(function)->arity; k++) {
    lanes.in[k] = &in[k];
    lanes.partial[k] = &partial[k];
  }
  function_info(function)->kernel(&lanes);
  return out;
}

TEST(partials_match_differences) {
  static const double points[][KERNEL_MAX_INPUTS] = {{0.3, 0.8, 2}, {1.7, 0.4, -1}, {-0.6, 2.2, 3}};
  for (Function function = 0; function < FN_COUNT; function++) {
    size_t defined = 0;
    for (size_t p = 0; p < COUNT_OF(points); p++) {
      double partial[KERNEL_MAX_INPUTS] = {0}, unused[KERNEL_MAX_INPUTS];
      if (isnan(apply(function, points[p], partial))) continue;
      defined++;
      for (size_t k = 0; k < function_info(function)->arity; k++) {
        double up[KERNEL_MAX_INPUTS] = {points[p][0], points[p][1], points[p][2]};
        double down[KERNEL_MAX_INPUTS] = {up[0], up[1], up[2]};
        up[k] += 1e-6;
        down[k] -= 1e-6;
        assert_near(partial[k],
                    (apply(function, up, unused) - apply(function, down, unused)) / 2e-6, 1e-6);
      }
    }
    assert_true(defined > 0);
  }
}

TEST(exp_and_the_logs_keep_their_limits) {
  static const double points[] = {-INFINITY, -800, -745, -1,       -0.0, 0,
                                  1e-320,    1,    800,  INFINITY, NAN};
  static const Function functions[] = {FN_EXP, FN_LOG, FN_LOG1P, FN_LOG1M};
  for (size_t i = 0; i < COUNT_OF(points); i++) {
    const double x = points[i], wanted[] = {exp(x), log(x), log1p(x), log1p(-x)};
    for (size_t k = 0; k < COUNT_OF(functions); k++) {
      double unused[1];
      const double got = apply(functions[k], &x, unused);
      assert_true(got == wanted[k] || (isnan(got) && isnan(wanted[k])));
    }
  }
}

TEST(links_invert_each_other) {
  static const Function pairs[][2] = {
      {FN_LOGIT, FN_INV_LOGIT}, {FN_PROBIT, FN_INV_PROBIT}, {FN_CLOGLOG, FN_INV_CLOGLOG}};
  static const double probabilities[] = {1e-200, 1e-9, 0.3, 0.975, 1 - 1e-9};
  double unused[1];
  for (size_t k = 0; k < COUNT_OF(pairs); k++)
    for (size_t i = 0; i < COUNT_OF(probabilities); i++) {
      const double linked = apply(pairs[k][0], &probabilities[i], unused);
      assert_near(apply(pairs[k][1], &linked, unused) / probabilities[i], 1, 1e-11);
    }
  assert_near(apply(FN_PROBIT, &probabilities[3], unused), 1.959963984540054, 1e-12);
}

enum { LENGTH = 4 };

typedef struct Expression {
  NodeId node;
  double value[LENGTH];
} Expression;

static Expression unknown(Model *model, const double *values, size_t length) {
  const Law flat = {.distribution = distribution_named("flat")};
  Expression x = {
      build_random(model, &(RandomStatement){.name = "x", .law = flat, .length = length}), {0}};
  for (size_t i = 0; i < LENGTH; i++)
    x.value[i] = values[i % length];
  return x;
}

static Expression gathered(Model *model, const Expression *x) {
  static const Index index[LENGTH] = {2, 0, 0, 3};
  if (node_length(model, x->node) == 1) return *x;
  Expression result = {build_gather(model, x->node, index, LENGTH), {0}};
  for (size_t i = 0; i < LENGTH; i++)
    result.value[i] = x->value[index[i]];
  return result;
}

static Expression applied(Model *model, Function function, const Expression *a,
                          const Expression *b) {
  Expression result = {build_function(model, function, (NodeId[]){a->node, b->node}), {0}};
  double unused[2];
  for (size_t i = 0; i < LENGTH; i++)
    result.value[i] = apply(function, (double[]){a->value[i], b->value[i]}, unused);
  return result;
}

// Only where the plain computation is itself accurate can it judge the rewritten one.
static bool is_moderate(const Expression *x) {
  for (size_t i = 0; i < LENGTH; i++)
    if (fabs(x->value[i]) > 5 || fabs(x->value[i]) < 1e-2 || fabs(x->value[i] - 1) < 1e-2)
      return false;
  return true;
}

TEST(rewriting_keeps_values_and_keeps_them_undefined) {
  static const Function rewritten[] = {FN_LOG,        FN_LOG,         FN_LOG1M,  FN_EXP,
                                       FN_MULTIPLY,   FN_DIVIDE,      FN_POW,    FN_SQRT,
                                       FN_SQUARE,     FN_SUBTRACT,    FN_ADD,    FN_INV_LOGIT,
                                       FN_INV_PROBIT, FN_INV_CLOGLOG, FN_NEGATE, FN_LOGIT};
  static const double vector[LENGTH] = {0.3, -0.7, 1.4, 0.6}, scalar = 0.45,
                      numbers[] = {1, 2, 0.5};
  gsl_rng *rng = random_new(arena, 1, 0);
  for (int trial = 0; trial < 300; trial++) {
    Model *model = model_new(arena);
    LIST(Expression) pool = {0};
    PUSH(arena, pool, unknown(model, vector, LENGTH));
    PUSH(arena, pool, unknown(model, &scalar, 1));
    for (size_t k = 0; k < COUNT_OF(numbers); k++)
      PUSH(arena, pool,
           {build_number(model, numbers[k]), {numbers[k], numbers[k], numbers[k], numbers[k]}});
    for (int grown = 0; grown < 60; grown++) {
      const Expression a = pool.items[gsl_rng_uniform_int(rng, pool.count)],
                       b = pool.items[gsl_rng_uniform_int(rng, pool.count)];
      const size_t choice = gsl_rng_uniform_int(rng, COUNT_OF(rewritten) + 1);
      const Expression next = choice < COUNT_OF(rewritten)
                                  ? applied(model, rewritten[choice], &a, &b)
                                  : gathered(model, &a);
      if (is_moderate(&next)) PUSH(arena, pool, next);
    }
    State *state = state_new(arena, model);
    for (size_t i = 0; i < LENGTH; i++)
      state_edit(state, pool.items[0].node)[i] = vector[i];
    *state_edit(state, pool.items[1].node) = scalar;
    for (size_t e = 0; e < pool.count; e++)
      for (size_t i = 0; i < LENGTH; i++) {
        const Expression *x = &pool.items[e];
        const double got = state_value(state, x->node)[i % node_length(model, x->node)];
        if (isnan(x->value[i]))
          assert_true(isnan(got));
        else
          assert_near(got, x->value[i], 1e-9);
      }
  }
}

TEST(the_log_of_what_underflows_is_kept) {
  Model *model = model_new(arena);
  const Expression x = unknown(model, (double[]){0}, 1);
  const NodeId tiny =
      build_binary(model, FN_MULTIPLY, build_number(model, 2), build_unary(model, FN_EXP, x.node));
  const NodeId log_tiny = build_unary(model, FN_LOG, tiny);
  State *state = state_new(arena, model);
  *state_edit(state, x.node) = -5000;
  assert_near(*state_value(state, tiny), 0, 0);
  assert_near(*state_value(state, log_tiny), log(2) - 5000, 1e-9);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(partials_match_differences),
      cmocka_unit_test(exp_and_the_logs_keep_their_limits),
      cmocka_unit_test(links_invert_each_other),
      cmocka_unit_test(rewriting_keeps_values_and_keeps_them_undefined),
      cmocka_unit_test(the_log_of_what_underflows_is_kept),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
