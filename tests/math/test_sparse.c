// Compressed rows, on matrices small enough to check by eye.
#include "runtime/math/congruence.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/sparse.h"
#include "tests/support/check.h"

#include <math.h>

// [0 5 0 2]
// [0 0 0 0]
// [7 0 0 4], with the zero at (2, 1) stored
static Sparse example(Arena *arena) {
  const Triplet triplets[] = {{2, 3, 1}, {0, 3, 2}, {2, 1, 6}, {0, 1, 5},
                              {2, 3, 3}, {2, 0, 7}, {2, 1, -6}};
  return sparse_from_triplets(arena, 3, 4, triplets, COUNT_OF(triplets));
}

TEST(triplets_are_sorted_and_summed) {
  const Sparse a = example(arena);
  const Index start[] = {0, 2, 2, 5}, column[] = {1, 3, 0, 1, 3};
  const double value[] = {5, 2, 7, 0, 4};
  assert_memory_equal(a.pattern.start, start, sizeof start);
  assert_memory_equal(a.pattern.column, column, sizeof column);
  for (size_t e = 0; e < COUNT_OF(value); e++)
    assert_near(a.value[e], value[e], 0);
}

TEST(entries_are_found) {
  const Sparse a = example(arena);
  const Index want[3][4] = {
      {NO_INDEX, 0, NO_INDEX, 1}, {NO_INDEX, NO_INDEX, NO_INDEX, NO_INDEX}, {2, 3, NO_INDEX, 4}};
  for (size_t i = 0; i < 3; i++)
    for (size_t j = 0; j < 4; j++)
      assert_int_equal(pattern_find(&a.pattern, i, j), want[i][j]);
}

TEST(a_transpose_names_its_sources) {
  const Sparse a = example(arena);
  const Index *source, start[] = {0, 1, 3, 3, 5}, column[] = {2, 0, 2, 0, 2},
                       want[] = {2, 0, 3, 1, 4};
  const Pattern transposed = pattern_transpose(arena, &a.pattern, &source);
  assert_true(transposed.rows == 4 && transposed.columns == 3);
  assert_memory_equal(transposed.start, start, sizeof start);
  assert_memory_equal(transposed.column, column, sizeof column);
  assert_memory_equal(source, want, sizeof want);
}

TEST(products) {
  const Sparse a = example(arena);
  double x[] = {1, 2, 3, 4}, y[] = {9, 9, 9};
  sparse_multiply(&a, x, y);
  assert_true(y[0] == 18 && y[1] == 0 && y[2] == 23);
  sparse_add_transposed(&a, y, x);
  assert_true(x[0] == 162 && x[1] == 92 && x[2] == 3 && x[3] == 132);
}

TEST(components_are_numbered_by_their_first_node) {
  const Triplet edges[] = {{0, 5, 1}, {5, 0, 1}, {5, 3, 1}, {3, 5, 1}, {2, 4, 1}, {4, 2, 1}};
  const Sparse graph = sparse_from_triplets(arena, 6, 6, edges, COUNT_OF(edges));
  const Index want[] = {0, 1, 2, 0, 2, 0};
  Index component[6];
  assert_int_equal(pattern_components(arena, &graph.pattern, component), 3);
  assert_memory_equal(component, want, sizeof want);
}

// By hand, with B = [2 0 1; 0 3 0; 1 0 -1].
TEST(a_congruence_is_the_same_listed_or_not) {
  const Sparse j = example(arena);
  const Triplet entries[] = {{0, 0, 2}, {0, 2, 1}, {1, 1, 3}, {2, 0, 1}, {2, 2, -1}};
  const Sparse b = sparse_from_triplets(arena, 3, 3, entries, COUNT_OF(entries));
  const double want[4][4] = {{-49, 35, 0, -14}, {35, 50, 0, 40}, {0}, {-14, 40, 0, 8}};
  Pattern result;
  assert_true(pattern_congruence(arena, &j.pattern, &b.pattern, 100000, &result));
  const CongruenceShape shape = congruence_shape(arena, &j.pattern, &result);
  double *sum = NEW(arena, double, pattern_entries(&result));
  for (int times = 1; times <= 2; times++) {
    congruence_add(congruence_new(arena, &shape, &b.pattern, times == 1), j.value, b.value, sum);
    for (size_t row = 0; row < 4; row++)
      for (size_t column = 0; column < 4; column++) {
        const Index e = pattern_find(&result, row, column);
        assert_near(e == NO_INDEX ? 0 : sum[e], times * want[row][column], 0);
      }
  }
}

// B is tridiagonal but for an empty row, and J has a last column that the result lacks.
TEST(a_mostly_filled_congruence_is_the_same) {
  enum { ROWS = 9, COLUMNS = 15 };
  TripletList of_j = {0}, of_b = {0}, of_result = {0};
  for (Index r = 0; r < ROWS; r++) {
    for (Index c = 0; c <= COLUMNS; c++)
      if ((r + c) % 4 != 0) PUSH(arena, of_j, {r, c, sin(r * r + 3 * c)});
    for (Index c = r > 0 ? r - 1 : 0; r != 4 && c <= r + 1 && c < ROWS; c++)
      if (c != 4) PUSH(arena, of_b, {r, c, cos(r + c)});
  }
  for (Index e = 0; e < COLUMNS * COLUMNS; e++)
    PUSH(arena, of_result, {e / COLUMNS, e % COLUMNS, 0});
  const Sparse j = sparse_from_triplets(arena, ROWS, COLUMNS + 1, of_j.items, of_j.count);
  const Sparse b = sparse_from_triplets(arena, ROWS, ROWS, of_b.items, of_b.count);
  const Sparse result =
      sparse_from_triplets(arena, COLUMNS, COLUMNS, of_result.items, of_result.count);
  const CongruenceShape shape = congruence_shape(arena, &j.pattern, &result.pattern);
  double sums[2][COLUMNS * COLUMNS] = {{0}};
  for (int repeated = 0; repeated < 2; repeated++) {
    const Congruence *congruence = congruence_new(arena, &shape, &b.pattern, repeated);
    congruence_add(congruence, j.value, b.value, sums[repeated]);
    congruence_add(congruence, j.value, b.value, sums[repeated]);
  }
  for (size_t e = 0; e < COUNT_OF(sums[0]); e++)
    assert_near(sums[1][e], sums[0][e], 1e-12);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(triplets_are_sorted_and_summed),
      cmocka_unit_test(entries_are_found),
      cmocka_unit_test(a_transpose_names_its_sources),
      cmocka_unit_test(products),
      cmocka_unit_test(a_congruence_is_the_same_listed_or_not),
      cmocka_unit_test(a_mostly_filled_congruence_is_the_same),
      cmocka_unit_test(components_are_numbered_by_their_first_node),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
