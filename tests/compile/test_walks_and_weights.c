// Cycles, unequal steps, weighted graphs and copies of bym, from a model's text to its density.
#include "tests/support/check.h"
#include "tests/support/models.h"

#include <string.h>

static ModelFiles files_of(Arena *arena, const char *law, const char *data, const char *edges) {
  return (ModelFiles){arena_format(arena, "model { u ~ %s }", law), .data = data, .edges = edges,
                      .options = {.ignore_observations = true}};
}

// x' Q x at x = 1, 4, 9, ..., and the field's rank.
static void assert_form(Arena *arena, ModelFiles files, const char *labels, size_t rank,
                        double form) {
  const ModelPoint point = model_at(arena, files, "");
  if (labels) assert_string_equal(point_labels(&point, "u"), labels);
  const Field *field = point.compiled->model->variables.items[0].law.field;
  double *x = NEW(arena, double, 2 * field->size), found;
  for (size_t i = 0; i < field->size; i++)
    x[i] = (double)((i + 1) * (i + 1));
  field_product(field, (const double[]){1}, x, x + field->size, &found);
  assert_near(found, form, 1e-9 * form);
  assert_int_equal(field->rank, rank);
}

static void assert_refused(Arena *arena, ModelFiles files, const char *said) {
  const char *refusal = model_refusal(arena, files);
  if (!strstr(refusal, said)) fail_msg("%s", refusal);
}

TEST(walks_close_their_cycles_and_take_any_steps) {
  static const struct {
    const char *law, *data, *labels;
    size_t rank;
    double form;
  } cases[] = {
      {"gmrf(rw1(t, cyclic = true))", "t\n10\n20\n40\n", "u[10] u[20] u[30] u[40]", 3, 83 + 225},
      {"gmrf(rw2(t, cyclic = true))", "t\n1\n2\n3\n4\n", NULL, 3, 8 + 22 * 22 + 18 * 18},
      {"gmrf(rw1(t, period = 4))", "t\n1\n2\n7\n9\n", "u[1] u[2] u[3] u[4]", 3, 83 + 225},
      {"gmrf(rw1(t, period = 0.3))", "t\n0\n0.1\n0.2\n3000.1\n", "u[0] u[0.1] u[0.2]", 2, 34 + 64},
      {"gmrf(rw1(t))", "t\n5\n0\n2\n2\n", "u[0] u[2] u[5]", 2, 9.0 / 2 + 25.0 / 3},
      {"gmrf(rw2(t))", "t\n0\n2\n5\n", NULL, 1, 1.0 / 36 / 2.5},
      {"gmrf(rw2(t))", "t\n0\n2e-9\n5e-9\n", NULL, 1, 1e27 / 36 / 2.5},
      {"gmrf(rw1(t, period = 9))", "t\n0\n2\n5\n", NULL, 2, 9.0 / 2 + 25.0 / 3 + 64.0 / 4}};
  for (size_t k = 0; k < COUNT_OF(cases); k++)
    assert_form(arena, files_of(arena, cases[k].law, cases[k].data, NULL), cases[k].labels,
                cases[k].rank, cases[k].form);
  assert_refused(arena, files_of(arena, "gmrf(rw2(t))", "t\n0\n1\n1.00000000001\n2.5\n", NULL),
                 "too close together");
  assert_refused(arena, files_of(arena, "gmrf(rw1(t, cyclic = true))", "t\n0\n1\n", NULL),
                 "needs 3 times or more");
}

TEST(a_scaled_field_does_not_depend_on_units) {
  const char *data = "t,id\n0,A\n2,B\n5,C\n5.7,A\n9,B\n";
  const char *law = "gmrf(kron(rw2(t * %s, scaled = true), icar(graph(\"edges.csv\", id, weights = "
                    "%s), scaled = true)))";
  const char *edges = "from,to,small,large\nA,B,2e-9,2e19\nB,C,3e-9,3e19\n";
  double log_det[2];
  for (size_t k = 0; k < 2; k++) {
    const char *text = arena_format(arena, law, k ? "1e-7" : "1e7", k ? "large" : "small");
    const ModelPoint point = model_at(arena, files_of(arena, text, data, edges), "");
    const Field *field = point.compiled->model->variables.items[0].law.field;
    log_det[k] = field_log_det(field_work_new(arena, field), NULL);
  }
  assert_near(log_det[0], log_det[1], 1e-9);
}

static ModelFiles weighted(Arena *arena, const char *options, const char *edges) {
  return files_of(arena, arena_format(arena, "gmrf(icar(graph(\"edges.csv\", id, %s)))", options),
                  "id\n1\n2\n3\n", edges);
}

TEST(every_format_that_has_weights_gives_them) {
  static const char *const files[][2] = {
      {"weights = border", "from,to,weight,Border\n1,2,7,2\n3,2,7,0.5\n1,3,7,0\n"},
      {"weights = \"my w\"", "my w,a,b\n2,1,2\n2,2,1\n0.5,2,3\n0.5,3,2\n"},
      {"weights = true", "from;to;weight\n1;2;2\n2;3;0,5\n"},
      {"weights = w", "from;to;w\n1;2;2,000\n2;3;0,50\n"},
      {"weights = w, symmetrise = true", "from,to,w\n1,2,1\n2,1,3\n2,3,0.5\n"},
      {"weights = true", "0,2,0\n2,0,0.5\n0,0.5,0\n"},
      {"weights = true", "0 3 map id\n1 2 2\n2 1 2\n2 3 0.5\n3 2 0.5\n"},
      {"weights = true",
       "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 2\n3 2 0.5\n"},
      {"weights = true", "list(num = c(1, 2, 1), adj = c(2, 1, 3, 2), weights = c(2, 2, .5, .5))"}};
  for (size_t k = 0; k < COUNT_OF(files); k++)
    assert_form(arena, weighted(arena, files[k][0], files[k][1]), "u[1] u[2] u[3]", 2, 18 + 12.5);
}

TEST(doubtful_weights_are_refused) {
  static const char *const files[][2] = {
      {"from,to,w\n1,2,1\n2,3,-1\n", "edges.csv:3: error: the weight of 2 - 3 is -1"},
      {"from,to,w\n1,2,1\n2,3,\n", "missing, or not a number"},
      {"from,to,w\n1,2,1\n2,1,0.5\n2,3,0.5\n3,2,1\n", "do not standardise"},
      {"from,to,w\n1,2,1\n1,2,2\n2,3,1\n", "keep one"},
      {"from,to,w\n1,2,1e-20\n2,3,1\n", "too far"},
      {"from;to;w\n1;2;1,234\n2;3;1\n", "a decimal mark or a thousands mark"},
      {"from,to,length\n1,2,1\n2,3,1\n", "name one of `length`"},
      {"from,to\n1,2\n2,3\n", "no weights can be read"},
      {"3\n1 1 2\n2 2 1 3\n3 1 2\n", "no weights can be read"}};
  for (size_t k = 0; k < COUNT_OF(files); k++)
    assert_refused(arena, weighted(arena, "weights = w", files[k][0]), files[k][1]);
}

TEST(copies_of_bym_are_independent_and_share_their_parameters) {
  static const char *const laws[] = {"bym2(graph(\"edges.csv\", id), 0.7, 0.4%s)",
                                     "bym(graph(\"edges.csv\", id), 0.7, 0.4%s)"};
  const char *data = "id,sex\nA,f\nB,m\n", *edges = "from,to\nA,B\n";
  for (size_t k = 0; k < COUNT_OF(laws); k++) {
    const ModelFiles one = files_of(arena, arena_format(arena, laws[k], ""), data, edges);
    const ModelPoint both =
        model_at(arena, files_of(arena, arena_format(arena, laws[k], ", by = sex"), data, edges),
                 "u.spatial[f,A]=1 u.spatial[f,B]=-1 u.noise[f,A]=1 u.noise[f,B]=2 "
                 "u.spatial[m,A]=2 u.spatial[m,B]=-2 u.noise[m,A]=0 u.noise[m,B]=3");
    const ModelPoint f =
        model_at(arena, one, "u.spatial[A]=1 u.spatial[B]=-1 u.noise[A]=1 u.noise[B]=2");
    const ModelPoint m =
        model_at(arena, one, "u.spatial[A]=2 u.spatial[B]=-2 u.noise[A]=0 u.noise[B]=3");
    assert_near(point_density(&both, NULL), point_density(&f, NULL) + point_density(&m, NULL),
                1e-12);
    assert_near(point_value(&both, "u[m,B]"), 1, 1e-12);
  }
}

TEST(a_def_passes_on_an_argument_that_was_left_out) {
  const char *model = "def inner(a = 3) = a\ndef outer(a =) = %s\nmodel { u ~ normal(0, 1); "
                      "v = u + outer(); w = u + outer(5) }";
  const ModelPoint p = model_at(arena,
                                (ModelFiles){arena_format(arena, model, "inner(a)"),
                                             .options = {.ignore_observations = true}},
                                "u=0");
  assert_near(point_value(&p, "v"), 3, 0);
  assert_near(point_value(&p, "w"), 5, 0);
  assert_refused(arena, (ModelFiles){.model = arena_format(arena, model, "a + 1")}, "is left out");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(walks_close_their_cycles_and_take_any_steps),
      cmocka_unit_test(a_scaled_field_does_not_depend_on_units),
      cmocka_unit_test(every_format_that_has_weights_gives_them),
      cmocka_unit_test(doubtful_weights_are_refused),
      cmocka_unit_test(copies_of_bym_are_independent_and_share_their_parameters),
      cmocka_unit_test(a_def_passes_on_an_argument_that_was_left_out)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
