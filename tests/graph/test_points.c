// Graphs from positions, against a search of all pairs.
#include "runtime/base/random.h"
#include "src/graph/graph.h"
#include "tests/support/check.h"

enum { COUNT = 200 };

// On whole numbers, so that ties and coincident points are common and distances are exact.
static Points scattered(Arena *arena, size_t dimensions) {
  gsl_rng *rng = random_new(arena, 1, dimensions);
  double *at = NEW(arena, double, COUNT *dimensions);
  for (size_t i = 0; i < COUNT * dimensions; i++)
    at[i] = floor(20 * random_uniform(rng));
  return (Points){COUNT, dimensions, at};
}

// The same points at a tenth of the size, far from the origin, where neither is exact.
static Points as_surveyed(Arena *arena, Points points) {
  double *at = NEW(arena, double, points.count *points.dimensions);
  for (size_t i = 0; i < points.count * points.dimensions; i++)
    at[i] = 5399066.3 + 0.1 * points.coordinates[i];
  points.coordinates = at;
  return points;
}

static double squared(const Points *points, size_t i, size_t j) {
  double sum = 0;
  for (size_t d = 0; d < points->dimensions; d++)
    sum += pow(points->coordinates[i * points->dimensions + d] -
                   points->coordinates[j * points->dimensions + d],
               2);
  return sum;
}

static bool among_nearest(const Points *points, size_t i, size_t j, size_t k) {
  size_t closer = 0;
  for (size_t m = 0; m < points->count; m++)
    closer += m != i && squared(points, i, m) < squared(points, i, j);
  return closer < k;
}

static bool linked(const Pattern *graph, size_t i, size_t j) {
  return pattern_find(graph, i, j) != NO_INDEX;
}

TEST(each_graph_agrees_with_all_pairs_despite_rounding) {
  for (size_t dimensions = 2; dimensions <= 3; dimensions++) {
    const Points exact = scattered(arena, dimensions), rounded = as_surveyed(arena, exact);
    const Pattern within = graph_within(arena, &rounded, 0.5),
                  nearest = graph_nearest(arena, &rounded, 3);
    const Pattern rook = graph_lattice(arena, &rounded, CONTIGUITY_ROOK);
    const Pattern queen = graph_lattice(arena, &rounded, CONTIGUITY_QUEEN);
    for (size_t i = 0; i < COUNT; i++)
      for (size_t j = i; j < COUNT; j++) {
        const double gap = squared(&exact, i, j);
        assert_int_equal(linked(&within, i, j), i != j && gap <= 25);
        assert_int_equal(linked(&rook, i, j), gap == 1);
        assert_int_equal(linked(&queen, i, j), gap >= 1 && gap <= 3);
        assert_int_equal(linked(&nearest, j, i), i != j && (among_nearest(&exact, i, j, 3) ||
                                                            among_nearest(&exact, j, i, 3)));
      }
  }
}

TEST(a_lattice_has_a_step_for_each_axis_and_keeps_its_gaps) {
  const Points points = {5, 2, (const double[]){0, 0, 0.33, 0, 0.67, 0, 1.33, 0, 0, 60}};
  const Graph graph = {.ids = {.count = 5, .text = (const char *[]){"a", "b", "c", "d", "e"}},
                       .adjacency = graph_lattice(arena, &points, CONTIGUITY_ROOK)};
  assert_string_equal(graph_describe(arena, &graph), "5 nodes, 3 edges, 2 components; 1 island: d");
  const Pattern all = graph_nearest(arena, &points, 99);
  assert_int_equal(pattern_entries(&all), 20);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_graph_agrees_with_all_pairs_despite_rounding),
      cmocka_unit_test(a_lattice_has_a_step_for_each_axis_and_keeps_its_gaps),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
