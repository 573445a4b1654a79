// Every multivariate distribution and its transform, and the matrix functions.
#include "runtime/base/random.h"
#include "runtime/dist/multivariate.h"
#include "runtime/math/dense.h"
#include "runtime/math/matrix_functions.h"
#include "tests/support/check.h"

#include <string.h>

enum { MAX_ORDER = 5, MAX_LENGTH = MAX_ORDER * MAX_ORDER };

// A call that owns its inputs.
typedef struct Rig {
  ArrayCall call;
  double in[ARRAY_MAX_INPUTS][MAX_LENGTH], out[MAX_LENGTH];
  double adjoint[ARRAY_MAX_INPUTS][MAX_LENGTH];
} Rig;

static Rig *new_rig(Arena *arena, size_t order) {
  Rig *rig = NEW(arena, Rig, 1);
  rig->call = (ArrayCall){order,
                          {rig->in[0], rig->in[1], rig->in[2], rig->in[3]},
                          rig->out,
                          NEW(arena, double, block_scratch_size(order))};
  return rig;
}

static Rig *rig_at_check(Arena *arena, const Multivariate *law) {
  Rig *rig = new_rig(arena, law->check.order);
  for (size_t j = 0; j < ARRAY_MAX_INPUTS; j++)
    memcpy(rig->in[j], law->check.values[j], sizeof law->check.values[j]);
  return rig;
}

static const MultivariateArgument *argument(const Multivariate *law, size_t j) {
  return j == 0 ? &law->variate : &law->parameters[j - 1];
}

static double weight(size_t i) {
  return sin(1 + 3 * (double)i);
}

static double weighted_output(const ArrayFunction *block, Rig *rig, size_t length) {
  block->forward(&rig->call);
  double sum = 0;
  for (size_t i = 0; i < length; i++)
    sum += weight(i) * rig->out[i];
  return sum;
}

// Leaves 1 plus the gradient of the weighted output in the adjoints, which checks that it adds.
static void run_reverse(const ArrayFunction *block, Rig *rig) {
  double weights[MAX_LENGTH], *adjoints[ARRAY_MAX_INPUTS] = {0};
  for (size_t i = 0; i < MAX_LENGTH; i++)
    weights[i] = weight(i);
  block->forward(&rig->call);
  block->reverse(&rig->call, weights, adjoints);
  for (size_t j = 0; j < ARRAY_MAX_INPUTS; j++) {
    adjoints[j] = rig->adjoint[j];
    for (size_t i = 0; i < MAX_LENGTH; i++)
      adjoints[j][i] = 1;
  }
  block->reverse(&rig->call, weights, adjoints);
}

// Moves input j along `direction`, and compares the slope with the adjoints'.
static void check_direction(const ArrayFunction *block, Rig *rig, size_t length, size_t j,
                            const double *direction) {
  const double step = 1e-6;
  run_reverse(block, rig);
  double slope = 0;
  for (size_t i = 0; i < MAX_LENGTH; i++)
    slope += direction[i] * (rig->adjoint[j][i] - 1);
  dense_accumulate(MAX_LENGTH, step, direction, rig->in[j]);
  const double above = weighted_output(block, rig, length);
  dense_accumulate(MAX_LENGTH, -2 * step, direction, rig->in[j]);
  const double below = weighted_output(block, rig, length);
  dense_accumulate(MAX_LENGTH, step, direction, rig->in[j]);
  assert_near(slope, (above - below) / (2 * step), 1e-6 * (1 + fabs(slope)));
}

// Along each entry of input j; a matrix stays symmetric.
static void check_entries(const ArrayFunction *block, Rig *rig, size_t length, size_t j,
                          size_t count, bool matrix) {
  const size_t k = rig->call.order;
  for (size_t i = 0; i < count; i++) {
    double direction[MAX_LENGTH] = {0};
    direction[i] = direction[matrix ? i % k * k + i / k : i] = 1;
    check_direction(block, rig, length, j, direction);
  }
}

TEST(densities_match_known_values_and_their_gradients) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t position = 0; position < multivariate_count(); position++) {
    const Multivariate *law = multivariate_at(position);
    assert_ptr_equal(multivariate_named(law->name), law);
    Rig *rig = rig_at_check(arena, law);
    const size_t k = law->check.order;
    for (size_t j = 0; j <= law->parameter_count; j++)
      assert_null(argument(law, j)->broken_rule(k, rig->in[j], rig->call.scratch));
    law->density.forward(&rig->call);
    assert_near(rig->out[0], law->check.log_density, 1e-12);
    for (size_t j = 1; j <= law->parameter_count; j++) {
      const Rank rank = argument(law, j)->rank;
      if (!law->discrete || rank != RANK_SCALAR)
        check_entries(&law->density, rig, 1, j, rank_length(rank, k), rank == RANK_MATRIX);
    }
    for (int trial = 0; trial < 10 && !law->discrete; trial++) { // towards a draw is within bounds
      law->draw(&rig->call, rng);
      double direction[MAX_LENGTH] = {0};
      for (size_t i = 0; i < rank_length(law->variate.rank, k); i++)
        direction[i] = rig->out[i] - rig->in[0][i];
      check_direction(&law->density, rig, 1, 0, direction);
    }
  }
}

TEST(a_broken_rule_gives_no_density_and_no_draw) {
  static const double absurd[] = {NAN, INFINITY, -INFINITY, -1e300, -3, 0, 0.123, 1e300};
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t position = 0; position < multivariate_count(); position++) {
    const Multivariate *law = multivariate_at(position);
    const size_t k = law->check.order;
    for (size_t j = 0; j <= law->parameter_count; j++)
      for (size_t i = 0; i < rank_length(argument(law, j)->rank, k) * COUNT_OF(absurd); i++) {
        Rig *rig = rig_at_check(arena, law);
        const double value = rig->in[j][i / COUNT_OF(absurd)] = absurd[i % COUNT_OF(absurd)];
        const bool broken = argument(law, j)->broken_rule(k, rig->in[j], rig->call.scratch);
        assert_true(broken || isfinite(value));
        law->density.forward(&rig->call);
        assert_false(broken && isfinite(rig->out[0]));
        law->draw(&rig->call, rng);
        assert_true(!broken || j == 0 || isnan(rig->out[0]));
      }
  }
}

// Draws have the right mean. Their score (the log density's gradient in the parameters) has mean
// zero only if the density's constant is right and the draws follow it.
TEST(draws_match_the_mean_and_the_density) {
  enum { DRAWS = 10000 };
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t position = 0; position < multivariate_count(); position++) {
    const Multivariate *law = multivariate_at(position);
    Rig *rig = rig_at_check(arena, law), *centre = rig_at_check(arena, law);
    law->mean(&centre->call);
    double sum[ARRAY_MAX_INPUTS][MAX_LENGTH] = {0}, squares[ARRAY_MAX_INPUTS][MAX_LENGTH] = {0};
    for (int draw = 0; draw < DRAWS; draw++) {
      law->draw(&rig->call, rng);
      memcpy(rig->in[0], rig->out, sizeof rig->out);
      assert_null(law->variate.broken_rule(law->check.order, rig->in[0], rig->call.scratch));
      run_reverse(&law->density, rig);
      for (size_t j = 0; j <= law->parameter_count; j++)
        for (size_t i = 0; i < MAX_LENGTH; i++) {
          const double error = j == 0 ? rig->in[0][i] - centre->out[i] : rig->adjoint[j][i] - 1;
          sum[j][i] += error;
          squares[j][i] += error * error;
        }
    }
    for (size_t j = 0; j <= law->parameter_count; j++)
      for (size_t i = 0; i < MAX_LENGTH; i++)
        assert_near(sum[j][i], 0, 4.5 * sqrt(squares[j][i]));
  }
}

// The entries that the Jacobian is onto: the first of a vector, or part of the lower triangle.
static size_t independent_entries(Rank rank, size_t k, size_t free_count, size_t *entries) {
  size_t count = 0;
  const bool with_diagonal = free_count == k * (k + 1) / 2;
  for (size_t i = 0; i < rank_length(rank, k); i++)
    if (rank == RANK_VECTOR ? i < free_count : i % k < i / k + with_diagonal) entries[count++] = i;
  return count;
}

static double log_jacobian_by_differences(const Multivariate *law, Rig *rig) {
  const size_t k = rig->call.order, n = law->transform->free_count(k);
  size_t entries[MAX_LENGTH] = {0};
  assert_int_equal(independent_entries(law->variate.rank, k, n, entries), n);
  double jacobian[MAX_LENGTH * MAX_LENGTH] = {0}, gram[COUNT_OF(jacobian)], l[COUNT_OF(jacobian)];
  for (size_t j = 0; j < n; j++)
    for (int side = -1; side <= 1; side += 2) {
      rig->in[0][j] += side * 1e-6;
      law->transform->constrain.forward(&rig->call);
      rig->in[0][j] -= side * 1e-6;
      for (size_t i = 0; i < n; i++)
        jacobian[j * n + i] += side * rig->out[entries[i]] / 2e-6;
    }
  dense_times_transpose(n, jacobian, jacobian, gram);
  dense_cholesky(n, gram, l);
  return dense_log_determinant(n, l) / 2;
}

TEST(transforms_invert_and_have_the_right_jacobians) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t position = 0; position < multivariate_count(); position++) {
    const Multivariate *law = multivariate_at(position);
    const Transform *transform = law->transform;
    for (size_t k = 1; k <= MAX_ORDER && transform; k++) {
      Rig *rig = new_rig(arena, k);
      const size_t n = transform->free_count(k);
      for (size_t i = 0; i < n; i++)
        rig->in[0][i] = 0.6 * random_normal(rng);
      transform->constrain.forward(&rig->call);
      assert_null(law->variate.broken_rule(k, rig->out, rig->call.scratch));
      transform->unconstrain(k, rig->out, rig->in[1], rig->call.scratch);
      for (size_t i = 0; i < n; i++)
        assert_near(rig->in[1][i], rig->in[0][i], 1e-12);
      const double want = log_jacobian_by_differences(law, rig);
      transform->log_jacobian.forward(&rig->call);
      assert_near(rig->out[0], want, 1e-6);
      check_entries(&transform->constrain, rig, rank_length(law->variate.rank, k), 0, n, false);
      check_entries(&transform->log_jacobian, rig, 1, 0, n, false);
    }
  }
}

TEST(inverse_and_log_determinant) {
  static const double matrix[] = {2, -1, 0, -1, 2, -1, 0, -1, 2};
  static const double four_inverses[] = {3, 2, 1, 2, 4, 2, 1, 2, 3};
  Rig *rig = new_rig(arena, 3);
  memcpy(rig->in[0], matrix, sizeof matrix);
  matrix_inverse.forward(&rig->call);
  for (size_t i = 0; i < 9; i++)
    assert_near(rig->out[i], four_inverses[i] / 4, 1e-15);
  matrix_log_determinant.forward(&rig->call);
  assert_near(rig->out[0], log(4), 1e-15);
  check_entries(&matrix_inverse, rig, 9, 0, 9, true);
  check_entries(&matrix_log_determinant, rig, 1, 0, 9, true);
  for (size_t i = 0; i < 2; i++) { // indefinite, then not symmetric
    memcpy(rig->in[0], matrix, sizeof matrix);
    rig->in[0][i] = 0.1;
    assert_true(isnan(weighted_output(&matrix_inverse, rig, 1)));
    assert_true(isnan(weighted_output(&matrix_log_determinant, rig, 1)));
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(densities_match_known_values_and_their_gradients),
      cmocka_unit_test(a_broken_rule_gives_no_density_and_no_draw),
      cmocka_unit_test(draws_match_the_mean_and_the_density),
      cmocka_unit_test(transforms_invert_and_have_the_right_jacobians),
      cmocka_unit_test(inverse_and_log_determinant),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
