// Loops, subscripts and recurrences give the densities of their whole-array spellings.
#include "tests/support/check.h"
#include "tests/support/models.h"

#include <stdio.h>
#include <string.h>

static const char *const rows = "g,y,x\n2,3,0.5\n1,0,-1\n3,5,2\n1,2,1.5\n";

static ModelPoint at(Arena *arena, const char *statements, const char *data, const char *settings) {
  return model_at(
      arena, (ModelFiles){.model = arena_format(arena, "model { %s }", statements), .data = data},
      settings);
}

static const char *many_rows(Arena *arena, size_t count) {
  char *text = NEW(arena, char, 32 * count + 8), *end = stpcpy(text, "g,y,x\n");
  for (size_t i = 0; i < count; i++)
    end += sprintf(end, "%zu,%zu,%g\n", i * 7 % 10 + 1, i % 4, sin((double)i));
  return text;
}

static size_t varying_nodes(const ModelPoint *point) {
  size_t count = 0;
  for (NodeId id = 1; id < point->compiled->model->nodes.count; id++)
    count += !node_constant(point->compiled->model, id);
  return count;
}

TEST(a_loop_gives_the_nodes_of_the_whole_array_spelling) {
  const char *data = many_rows(arena, 2000);
  const ModelPoint whole =
      at(arena,
         "X = design(x); y ~ poisson(mu); log(mu) = a + X*b + u[g];"
         "a ~ normal(0, 1); b ~ normal(0, 1); u ~ normal(0, s); s ~ gamma(1, 1)",
         data, "");
  const ModelPoint looped =
      at(arena,
         "X = design(x); for (i in 1:length(y)) { y[i] ~ dpois(mu[i]); log(mu[i]) <- a + "
         "inprod(X[i,], b[]) + u[g[i]] }"
         "for (j in 1:max(g)) { u[j] ~ normal(0, s) } for (k in 1:2) { b[k] ~ dnorm(0, 1) }"
         "a ~ dnorm(0, 1); s ~ dgamma(1, 1)",
         data, "");
  assert_near(point_density(&looped, NULL), point_density(&whole, NULL), 1e-8);
  assert_int_equal(varying_nodes(&looped), varying_nodes(&whole));
  assert_string_equal(point_labels(&looped, "b"), "b[intercept] b[x]");
  assert_true(point_quantity(&looped, "mu")->per_row);
}

TEST(ragged_loops_and_ranges_flatten) {
  const ModelPoint p =
      at(arena,
         "n = c(2, 1, 3); for (i in 1:3) { for (j in 1:n[i]) { z[i, j] ~ normal(i, j) }"
         "  total[i] = sum(z[i, 1:n[i]]) }",
         NULL, "z[1,1]=1 z[1,2]=2 z[2,1]=4 z[3,1]=8 z[3,2]=16 z[3,3]=32");
  assert_string_equal(point_labels(&p, "z"), "z[1,1] z[1,2] z[2,1] z[3,1] z[3,2] z[3,3]");
  assert_near(point_value(&p, "total[1]"), 3, 0);
  assert_near(point_value(&p, "total[3]"), 56, 0);
  assert_int_equal(p.compiled->model->variables.count, 1);
  assert_near(point_density(&p, "z"),
              log_normal_density(1, 1, 1) + log_normal_density(2, 1, 2) +
                  log_normal_density(4, 2, 1) + log_normal_density(8, 3, 1) +
                  log_normal_density(16, 3, 2) + log_normal_density(32, 3, 3),
              1e-10);
}

TEST(several_statements_make_one_array) {
  const ModelPoint p =
      at(arena, "y ~ normal(b[g], 1); b[3] = -b[1] - b[2]; b[1] = 0; b[2] ~ normal(0, 1)", rows,
         "b[2]=2");
  assert_near(point_value(&p, "b[3]"), -2, 0);
  assert_near(point_density(&p, "y"), 4 * log_normal_density(0, 0, 1) - (1 + 0 + 49 + 4) / 2.0,
              1e-12);
}

TEST(a_recurrence_through_two_names_is_built_by_levels) {
  const ModelPoint p = at(
      arena,
      "for (s in 1:5) { for (t in 2:3) { m[s, t] = r * z[s, t - 1]; z[s, t] ~ normal(m[s, t], 1) }"
      "  z[s, 1] ~ normal(0, 1) } r ~ flat()",
      NULL, "r=0.5");
  double expected = 0;
  for (int s = 1; s <= 5; s++)
    for (int t = 1; t <= 3; t++)
      expected += log_normal_density(
          point_value(&p, arena_format(arena, "z[%d,%d]", s, t)),
          t == 1 ? 0 : 0.5 * point_value(&p, arena_format(arena, "z[%d,%d]", s, t - 1)), 1);
  assert_near(point_density(&p, "z"), expected, 1e-12);
  assert_int_equal(point_quantity(&p, "z")->variables.count, 3);
}

TEST(a_recurrence_may_pass_through_a_whole_name) {
  const ModelPoint p =
      at(arena, "m = sum(z[1:2]); z[3] ~ normal(m, 1); z[1] ~ flat(); z[2] = 2 * z[1]", NULL,
         "z[1]=1 z[3]=5");
  assert_near(point_density(&p, "z"), log_normal_density(5, 3, 1), 1e-12);
}

TEST(observed_values_break_a_recurrence) {
  const char *model =
      "y[1] ~ normal(0, 1); for (t in 2:length(y)) { y[t] ~ normal(r * y[t - 1], 1) } r ~ flat()";
  const double expected = 4 * log_normal_density(0, 0, 1) - (1 + 0 + 1 + 49) / 2.0;
  const ModelPoint complete = at(arena, model, "y\n1\n2\n5\n3\n", "r=2");
  assert_near(point_density(&complete, "y"), expected, 1e-12);
  assert_int_equal(point_quantity(&complete, "y")->variables.count, 2);
  const ModelPoint gappy = at(arena, model, "t,y\n1,1\n2,NA\n3,5\n4,3\n", "r=2 y[2]=2");
  assert_near(point_density(&gappy, "y"), expected, 1e-12);
}

// z[t] is 2 throughout, so each step's density is a constant. A positive value adds log z.
TEST(a_long_recurrence_is_one_variable_if_its_support_is_fixed) {
  const struct {
    const char *law;
    size_t variables;
    double step;
  } cases[] = {
      {"cauchy(z[t - 1], 1)", 1, -log(M_PI)},    {"own(z[t - 1])", 1, -log(4)},
      {"exponential(mean = z[t - 1])", 1, -1},   {"dweib(1, z[t - 1])", 1, 2 * log(2) - 4},
      {"uniform(0, 2 * z[t - 1])", 30, -log(4)},
  };
  const char *settings = "";
  for (int t = 2; t <= 31; t++)
    settings = arena_format(arena, "%s z[%d]=2", settings, t);
  for (size_t k = 0; k < COUNT_OF(cases); k++) {
    const char *model = arena_format(arena,
                                     "def own(m) = logistic(m, 1) model { z[1] = 2;"
                                     "for (t in 2:31) { z[t] ~ %s } y ~ normal(z[31], 1) }",
                                     cases[k].law);
    const ModelPoint p = model_at(arena, (ModelFiles){.model = model, .data = rows}, settings);
    assert_int_equal(point_quantity(&p, "z")->variables.count, cases[k].variables);
    assert_near(point_density(&p, "z"), 30 * cases[k].step, 1e-10);
  }
}

TEST(random_subscripts_select) {
  const ModelPoint p = at(arena,
                          "for (i in 1:4) { y[i] ~ normal(mu[z[i]], 1); z[i] ~ categorical(w) }"
                          "w = c(1, 3); mu ~ flat()",
                          rows, "mu[1]=0 mu[2]=4 z[1]=2 z[3]=2");
  assert_near(point_density(&p, "y"), 4 * log_normal_density(0, 0, 1) - 3, 1e-12);
  assert_near(point_density(&p, "z"), 2 * log(0.25 * 0.75), 1e-12);
}

TEST(a_markov_chain_picks_rows_of_its_matrix) {
  const ModelPoint p = at(arena,
                          "P = rbind(c(0.9, 0.1), c(0.3, 0.7)); z[1] ~ dcat(P[1, ]);"
                          "for (t in 2:4) { z[t] ~ dcat(P[z[t - 1], ]) }",
                          NULL, "z[2]=2 z[3]=2");
  assert_near(point_density(&p, "z"), log(0.9 * 0.1 * 0.7 * 0.3), 1e-12);
}

TEST(an_empty_subscript_takes_the_length_of_the_right_side) {
  const ModelPoint p =
      at(arena,
         "m = c(1, 2, 3); for (i in 1:2) { b[i, ] ~ multi_normal(i * m, identity(3));"
         "  share[i, ] = b[i, ] / sum(b[i, ]) }",
         NULL, "b[1,1]=1 b[1,2]=2 b[1,3]=3 b[2,1]=2 b[2,2]=4 b[2,3]=4");
  assert_near(point_density(&p, "b"), 6 * log_normal_density(0, 0, 1) - 2, 1e-12);
  assert_near(point_value(&p, "share[2,1]"), 0.2, 1e-12);
}

TEST(defs_work_in_loops_and_hold_loops) {
  const ModelPoint p = model_at(
      arena,
      (ModelFiles){
          .model = "import \"library.tgm\" def twice(v) { w = 2 * v; return w }"
                   "model { for (i in 1:4) { y[i] ~ normal(twice(x[i]), 1) }"
                   "  for (j in 1:2) { u[j] ~ jitter(j) } path ~ walk(3) }",
          .data = rows,
          .library =
              "import \"library.tgm\" def jitter(m, s = 2 * m) { e ~ normal(0, 1); return m + s * "
              "e }"
              "def walk(n) { w[1] = 0; for (t in 2:n) { w[t] ~ normal(w[t - 1], 1) } return w }"},
      "u.e=1 u.2.e=-1 path.w[2]=1 path.w[3]=3");
  assert_near(point_density(&p, "y"), 4 * log_normal_density(0, 0, 1) - 5, 1e-12);
  assert_near(point_value(&p, "u[1]"), 3, 1e-12);
  assert_near(point_value(&p, "u[2]"), -2, 1e-12);
  assert_near(point_density(&p, "path.w"), 2 * log_normal_density(0, 0, 1) - 2.5, 1e-12);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_loop_gives_the_nodes_of_the_whole_array_spelling),
      cmocka_unit_test(ragged_loops_and_ranges_flatten),
      cmocka_unit_test(several_statements_make_one_array),
      cmocka_unit_test(a_recurrence_through_two_names_is_built_by_levels),
      cmocka_unit_test(a_recurrence_may_pass_through_a_whole_name),
      cmocka_unit_test(observed_values_break_a_recurrence),
      cmocka_unit_test(a_long_recurrence_is_one_variable_if_its_support_is_fixed),
      cmocka_unit_test(random_subscripts_select),
      cmocka_unit_test(a_markov_chain_picks_rows_of_its_matrix),
      cmocka_unit_test(an_empty_subscript_takes_the_length_of_the_right_side),
      cmocka_unit_test(defs_work_in_loops_and_hold_loops),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
