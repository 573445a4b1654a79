// The law of new nodes given the fitted ones, against dense algebra.
#include "runtime/base/random.h"
#include "runtime/math/panels.h"
#include "runtime/math/vector.h"
#include "src/predict/joint_sites.h"
#include "src/predict/new_field.h"
#include "tests/support/check.h"

enum { SITES = 30, SIDE = 26, CELLS = SIDE * SIDE };

static Point *scattered(Arena *arena, size_t count, size_t room, gsl_rng *rng) {
  Point *points = NEW(arena, Point, room);
  for (size_t i = 0; i < count; i++)
    points[i] = (Point){.at = {random_uniform(rng), random_uniform(rng)}};
  return points;
}

static const Process *process_on(Arena *arena, const char *name, const Point *sites, size_t count,
                                 size_t neighbours) {
  return process_new(arena,
                     (Process){covariance_named(name), sites, count, 1, .neighbours = neighbours});
}

// For a sum of the variables, of which the first `known` are given: its mean and its variance.
typedef struct Conditional {
  double mean, variance;
} Conditional;

static Conditional dense_law(Arena *arena, const double *covariance, size_t count, size_t known,
                             const double *given, const double *weights) {
  double *root = NEW(arena, double, (count * count)), *scores = COPY(arena, double, given, known);
  vector_copy(count * count, covariance, root);
  assert_true(panel_cholesky(count, root));
  Conditional law = {0};
  for (size_t j = 0; j < count; j++) {
    double loading = 0;
    for (size_t i = j; i < count; i++)
      loading += weights[i] * root[i * count + j];
    if (j < known)
      scores[j] = (scores[j] - vector_dot(j, root + j * count, scores)) / root[j * count + j];
    law.mean += j < known ? loading * scores[j] : 0;
    law.variance += j < known ? 0 : loading * loading;
  }
  return law;
}

// The draw is linear in its noise, so each unit vector gives one term of the total's variance.
static void check_total(Arena *arena, const char *name, const double *theta, size_t cells,
                        size_t neighbours, double tolerance) {
  gsl_rng *rng = random_new(arena, 1, cells);
  const size_t count = SITES + cells;
  Point *points = scattered(arena, SITES, count, rng);
  double *weights = NEW(arena, double, count), *covariance = NEW(arena, double, (count * count));
  for (size_t k = 0; k < cells; k++) {
    points[SITES + k] = (Point){.at = {(double)(k % SIDE) / SIDE, floor((double)k / SIDE) / SIDE}};
    weights[SITES + k] = 1;
  }
  const Process *process = process_on(arena, name, points, SITES, neighbours);
  double given[SITES], *noise = NEW(arena, double, cells), *out = NEW(arena, double, cells);
  assert_true(field_draw(field_work_new(arena, process_field(arena, process)), theta, rng, given));
  ProcessWork *work = process_work_new(arena, process);
  assert_true(process_move(work, theta));
  process_matrix(work, points, count, covariance);
  const Conditional exact = dense_law(arena, covariance, count, SITES, given, weights);

  JointSites *sites = joint_sites_new(arena, process, points + SITES, cells);
  assert_true(joint_sites_move(sites, theta));
  joint_sites_extend(sites, given, noise, out);
  const double sd = sqrt(exact.variance);
  assert_near(vector_sum(cells, out) / sd, exact.mean / sd, tolerance);
  double variance = 0;
  vector_fill(SITES, 0, given);
  for (size_t k = 0; k < cells; noise[k++] = 0) {
    noise[k] = 1;
    joint_sites_extend(sites, given, noise, out);
    variance += pow(vector_sum(cells, out), 2);
  }
  assert_near(sqrt(variance) / sd, 1, tolerance);
}

TEST(a_total_over_a_few_sites_is_exact) {
  check_total(arena, "exp_cov", (double[]){0.3}, 200, 0, 1e-7);
}

TEST(a_total_over_a_grid_is_near_the_exact_one) {
  check_total(arena, "exp_cov", (double[]){0.05}, CELLS, 0, 0.02);
  check_total(arena, "exp_cov", (double[]){1}, CELLS, 0, 0.02);
  check_total(arena, "matern_cov", (double[]){0.2, 1.5}, CELLS, 0, 0.02);
  check_total(arena, "exp_cov", (double[]){0.3}, CELLS, 15, 0.1);
}

enum { OLD = 3, ALL = 5, NODES = ALL * ALL, KNOWN = OLD * OLD, DRAWS = 20000 };

static FieldGrowth growth_between(Arena *arena, const Field *fitted, const Field *larger) {
  Index *fitted_node = NEW(arena, Index, ALL);
  for (Index i = 0; i < ALL; i++)
    fitted_node[i] = i < OLD ? i : NO_INDEX;
  return (FieldGrowth){fitted, larger, fitted_node};
}

// Both factors gain two nodes. The larger process is the cheap stand-in that the compiler gives.
static void check_product(Arena *arena, bool space_first) {
  static const double times[ALL] = {1, 2, 3, 4, 6}, rho = 0.6, range = 0.7;
  gsl_rng *rng = random_new(arena, 2, space_first);
  const Point *points = scattered(arena, ALL, ALL, rng);
  const Structure *ar1 = structure_named("ar1");
  const FieldGrowth time =
      growth_between(arena, field_new(arena, ar1, &(Sites){.count = OLD, times}, 1, false),
                     field_new(arena, ar1, &(Sites){.count = ALL, times}, 1, false));
  const FieldGrowth space =
      growth_between(arena, process_field(arena, process_on(arena, "exp_cov", points, OLD, 0)),
                     process_field(arena, process_on(arena, "exp_cov", points, ALL, 1)));
  const FieldGrowth growth =
      space_first ? growth_product(arena, space, time) : growth_product(arena, time, space);
  const double theta[] = {space_first ? range : rho, space_first ? rho : range};
  assert_true(growth_is_coherent(arena, growth, theta));

  const IndexList fresh = growth_new_nodes(arena, growth);
  Index order[NODES];
  for (Index i = 0, k = KNOWN; i < NODES; i++)
    order[growth.fitted_node[i] == NO_INDEX ? k++ : growth.fitted_node[i]] = i;
  double covariance[NODES * NODES], given[KNOWN], weights[NODES] = {0}, out[NODES];
  for (size_t e = 0; e < COUNT_OF(covariance); e++) {
    const Index a = order[e / NODES], b = order[e % NODES];
    const Index parts[2][2] = {{a / ALL, b / ALL}, {a % ALL, b % ALL}};
    const Index *t = parts[space_first], *s = parts[!space_first];
    covariance[e] = pow(rho, fabs(times[t[0]] - times[t[1]])) *
                    exp(-sqrt(point_distance_squared(&points[s[0]], &points[s[1]])) / range);
  }
  for (size_t i = 0; i < KNOWN; i++)
    given[i] = random_normal(rng);
  NewField *field = new_field_new(arena, growth, &fresh, true);
  for (size_t k = 0; k < fresh.count; weights[KNOWN + k++] = 0) {
    weights[KNOWN + k] = 1;
    const Conditional exact = dense_law(arena, covariance, NODES, KNOWN, given, weights);
    const KrigingWeights law = new_field_law(field, theta, k);
    double mean = 0;
    for (size_t j = 0; j < law.count; j++)
      mean += law.weight[j] * given[law.site[j]];
    assert_near(mean, exact.mean, 1e-7);
    assert_near(law.variance, exact.variance, 1e-7);
  }
  for (size_t i = KNOWN; i < NODES; i++)
    weights[i] = 2 * random_uniform(rng);
  const Conditional exact = dense_law(arena, covariance, NODES, KNOWN, given, weights);
  double sum = 0, squares = 0;
  for (size_t d = 0; d < DRAWS; d++) {
    assert_true(new_field_draw(field, theta, given, rng, out));
    const double score =
        (vector_dot(fresh.count, weights + KNOWN, out) - exact.mean) / sqrt(exact.variance);
    sum += score, squares += score * score;
  }
  assert_near(sum / DRAWS, 0, 4 / sqrt(DRAWS));
  assert_near(squares / DRAWS, 1, 4 * sqrt(2.0 / DRAWS));
}

TEST(a_product_is_kriged_at_new_sites_and_times) {
  check_product(arena, false);
  check_product(arena, true);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_total_over_a_few_sites_is_exact),
      cmocka_unit_test(a_total_over_a_grid_is_near_the_exact_one),
      cmocka_unit_test(a_product_is_kriged_at_new_sites_and_times),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
