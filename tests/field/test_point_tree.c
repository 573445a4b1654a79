// The k-d tree against brute force, on scattered points, a grid full of ties, a line and a globe.
#include "runtime/base/random.h"
#include "runtime/field/point_tree.h"
#include "tests/support/check.h"
#include "tests/support/process_cases.h"

enum { COUNT = 144, MOST = 7, LAYOUTS = 4 };

static const Point *laid_out(Arena *arena, size_t layout) {
  Point *points = scattered_points(arena, random_new(arena, 1, layout), COUNT, 1);
  for (size_t i = 0; i < COUNT; i++) {
    const double x = points[i].at[0], y = points[i].at[1];
    if (layout == 1) points[i] = point_at((double)(i % 12), floor((double)i / 12), false);
    if (layout == 2) points[i] = point_at(5, floor(50 * y), false);
    if (layout == 3) points[i] = point_at(360 * x, 180 * y - 90, true);
  }
  return points;
}

// How many of the first `among` points come before point `k`, as seen from `centre`.
static size_t rank_of(const Point *points, size_t among, const Point *centre, size_t k) {
  const double own = point_distance_squared(centre, &points[k]);
  size_t rank = 0;
  for (size_t j = 0; j < among; j++) {
    const double other = point_distance_squared(centre, &points[j]);
    rank += other < own || (other == own && j < k);
  }
  return rank;
}

TEST(neighbours_are_the_nearest) {
  for (size_t layout = 0; layout < LAYOUTS; layout++) {
    const Point *points = laid_out(arena, layout);
    const PointTree *tree = point_tree_new(arena, points, COUNT);
    for (size_t i = 0; i < COUNT; i++) {
      Neighbour nearest[MOST];
      const size_t found = point_tree_nearest(tree, &points[i], i, MOST, nearest);
      assert_int_equal(found, i < MOST ? i : MOST);
      for (size_t k = 0; k < found; k++) {
        assert_true(nearest[k].point < i);
        assert_int_equal(rank_of(points, i, &points[i], nearest[k].point), k);
      }
    }
  }
}

TEST(each_point_is_the_furthest_from_those_before) {
  for (size_t layout = 0; layout < LAYOUTS; layout++) {
    const Point *points = laid_out(arena, layout);
    Index order[COUNT];
    max_min_order(arena, points, COUNT, order);
    double gap[COUNT];
    for (size_t i = 0; i < COUNT; i++)
      gap[i] = INFINITY;
    for (size_t k = 0; k < COUNT; k++) {
      const double widest = gap[order[k]];
      assert_true(widest >= 0);
      for (size_t i = 0; i < COUNT; i++) {
        assert_true(gap[i] <= widest * (1 + 1e-12));
        gap[i] = fmin(gap[i], point_distance_squared(&points[i], &points[order[k]]));
      }
      gap[order[k]] = -1;
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(neighbours_are_the_nearest),
      cmocka_unit_test(each_point_is_the_furthest_from_those_before)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
