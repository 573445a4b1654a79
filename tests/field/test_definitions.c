// Each structure's precision against its check value and, where the tests have its formula, entry
// by entry.
#include "runtime/base/random.h"
#include "tests/support/check.h"
#include "tests/support/definitions.h"
#include "tests/support/field_cases.h"

static size_t copy_size(NodeSet layout, const Sites *sites) {
  const bool has_graph =
      layout == NODES_GRAPH || layout == NODES_GRAPH_VARIABLE || layout == NODES_GRAPH_STEPS;
  return (has_graph ? sites->graph->rows : 1) * (layout == NODES_GRAPH ? 1 : sites->count);
}

static void check_definition(Arena *arena, const FieldCase *c, PrecisionEntry *entry) {
  const size_t n = c->field->size;
  const double *q = field_dense_precision(arena, c->work, c->field, c->theta);
  size_t first = 0;
  for (size_t copy = 0; copy < COUNT_OF(c->copies); copy++) {
    const Sites *sites = &c->copies[copy];
    const size_t end = first + copy_size(c->field->structure->layout, sites);
    for (size_t i = first; i < end; i++)
      for (size_t j = 0; j < n; j++)
        assert_near(q[i * n + j],
                    j >= first && j < end ? entry(sites, c->theta, i - first, j - first) : 0,
                    1e-12);
    first = end;
  }
  assert_int_equal(first, n);
}

TEST(precisions_follow_their_definitions) {
  gsl_rng *rng = random_new(arena, 1, 0);
  for (size_t k = 0; k < structure_count(); k++)
    for (size_t variables = 1; variables <= 4 && precision_definition(structure_at(k));
         variables++) {
      const FieldCase made = field_case(arena, rng, structure_at(k), variables, false);
      check_definition(arena, &made, precision_definition(structure_at(k)));
    }
}

TEST(precisions_give_their_check_values) {
  const Pattern graph = {5, 5, (Index[]){0, 2, 4, 7, 8, 8}, (Index[]){1, 2, 0, 2, 0, 1, 3, 2}};
  for (size_t k = 0; k < structure_count(); k++) {
    const Structure *structure = structure_at(k);
    const bool paired = structure->layout == NODES_GRAPH_VARIABLE ||
                        structure->layout == NODES_GRAPH_STEPS ||
                        structure->layout == NODES_VARIABLES;
    const Sites sites = {&graph, paired ? 2 : 5, .times = (double[]){1, 2, 4, 5, 8}};
    const Field *field = field_new(arena, structure, &sites, 1, false);
    const double *q =
        field_dense_precision(arena, field_work_new(arena, field), field, structure->check.theta);
    double form = 0;
    for (size_t i = 1; i <= field->size; i++)
      for (size_t j = 1; j <= field->size; j++)
        form += *q++ * (double)(i * i * j * j);
    assert_true(form > 0);
    assert_near(form, structure->check.form, 1e-10 * form);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(precisions_follow_their_definitions),
                                     cmocka_unit_test(precisions_give_their_check_values)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
