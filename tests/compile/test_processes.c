// Covariances are laid on the right sites, with their parameters in the right order.
#include "runtime/field/process.h"
#include "tests/support/check.h"
#include "tests/support/models.h"

#include <string.h>

static ModelPoint at(Arena *arena, const char *statements, const char *data, const char *settings) {
  const char *model = arena_format(arena, "model { %s }", statements);
  return model_at(arena, (ModelFiles){.model = model, .data = data}, settings);
}

static const Process *process_of(const ModelPoint *point, const char *name) {
  const Index variable = point_quantity(point, name)->variables.items[0];
  return point->compiled->model->variables.items[variable].law.field->process;
}

static bool reports(const ModelPoint *point, const char *text) {
  const char *all = "";
  for (size_t i = 0; i < point->compiled->account.count; i++)
    all = arena_format(point->arena, "%s\n%s", all, point->compiled->account.items[i]);
  return strstr(all, text) != NULL;
}

// Of x and y with one sd and this correlation.
static double pair_density(double x, double y, double sd, double r) {
  return log_normal_density(x, 0, sd) + log_normal_density(y, r * x, sd * sqrt(1 - r * r));
}

TEST(rows_at_one_position_share_a_node) {
  const ModelPoint p = at(arena, "z ~ normal(w, 1); w ~ gp(exp_cov(coords(x, y), 10), var = 4)",
                          "x,y,z\n3,4,2\n0,0,1\n3.0,4,3\n", "w[0,0]=1 w[3,4]=2");
  assert_string_equal(point_labels(&p, "w"), "w[0,0] w[3,4]");
  assert_near(point_density(&p, "w"), pair_density(1, 2, 2, exp(-0.5)), 1e-8);
  assert_near(point_density(&p, "z"), 3 * log_normal_density(0, 0, 1) - 0.5, 1e-12);
}

TEST(ids_at_one_position_share_a_site) {
  const char *data = "id,x,y,z\nd,0,0,1\na,3,4,2\nc,0,0,1\nb,3,4,3\n";
  const ModelPoint p =
      at(arena, "z ~ normal(w[id], 1); w ~ gp(exp_cov(coords(x, y, id = id), 10), 2)", data,
         "w[a]=2 w[c]=1");
  assert_string_equal(point_labels(&p, "w"), "w[a] w[b] w[c] w[d]");
  assert_near(point_value(&p, "w[b]"), 2, 0);
  assert_near(point_value(&p, "w[d]"), 1, 0);
  assert_near(point_density(&p, "w"), pair_density(1, 2, 2, exp(-0.5)), 1e-8);
  assert_near(point_density(&p, "z"), 4 * log_normal_density(0, 0, 1) - 0.5, 1e-12);
  assert_true(reports(&p, "id a and b lie at one position"));
  const ModelPoint ranged =
      at(arena, "z ~ normal(w, 1); w[1:3] ~ gp(exp_cov(coords(x, y, id = id), 10))",
         "id,x,y,z\n3,0,0,1\n2,3,4,1\n1,3,4,1\n", "w[1]=2 w[3]=1");
  assert_near(point_value(&ranged, "w[2]"), 2, 0);
}

TEST(each_copy_has_its_own_sites) {
  const ModelPoint p = at(
      arena, "z ~ normal(w, 1); w ~ gp(gauss_cov(coords(x, y, id = id), 10, by = year), prec = 4)",
      "id,x,y,year,z\nb,3,4,2001,2\nb,3,4,1999,5\na,0,0,2001,1\n",
      "w[1999,b]=5 w[2001,a]=1 w[2001,b]=2");
  assert_string_equal(point_labels(&p, "w"), "w[1999,b] w[2001,a] w[2001,b]");
  assert_near(point_density(&p, "w"),
              log_normal_density(5, 0, 0.5) + pair_density(1, 2, 0.5, exp(-0.25)), 1e-7);
  assert_near(point_density(&p, "z"), 3 * log_normal_density(0, 0, 1), 1e-12);
}

TEST(classes_take_their_own_parameters) {
  const ModelPoint p =
      at(arena,
         "w ~ gp(convolved_cov(coords(x, y), use, decay, s)); decay ~ gamma(1, 1); s ~ gamma(1, 1)",
         "x,y,use,w\n0,0,town,1\n1.5,0,desert,2\n",
         "decay[desert]=0.5 decay[town]=2 s[desert]=3 s[town]=1");
  const double town = sqrt(M_PI / 2) / 2, desert = sqrt(M_PI / 2) * 3 / 0.5;
  assert_near(point_density(&p, "w"),
              pair_density(1 / town, 2 / desert, 1, 3 * 0.6917271633 / (town * desert)) -
                  log(town * desert),
              1e-8);
}

TEST(distance_follows_the_angle_the_unit_and_the_globe) {
  const struct {
    const char *covariance, *data;
  } cases[] = {
      {"exp_cov(coords(x, y), 4, angle = pi / 4, ratio = 0.1)", "0,0,1\n1,1,2"},
      {"exp_cov(coords(x, y), 8, angle = 3 * pi / 4, ratio = 0.5)", "0,0,1\n1,1,2"},
      {"matern_cov(coords(x, y), 4000, 0.5)", "452000.1,5411000.7,1\n453000.1,5412000.7,2"},
      {"exp_cov(coords(x, y, lonlat = true), 4 * 6371.0088)", "10,0,1\n-80,0,2"}};
  for (size_t k = 0; k < COUNT_OF(cases); k++) {
    const ModelPoint p = at(arena, arena_format(arena, "w ~ gp(%s)", cases[k].covariance),
                            arena_format(arena, "x,y,w\n%s\n", cases[k].data), "");
    assert_near(point_density(&p, "w"), pair_density(1, 2, 1, exp(-sqrt(2) / 4)), 1e-8);
  }
}

TEST(a_covariance_serves_as_a_copula) {
  const char *const covariances[] = {"spherical_cov(S, 10)", "spherical_cov(S, 10, exact = false)"};
  for (size_t k = 0; k < COUNT_OF(covariances); k++) {
    const char *model =
        arena_format(arena, "S = coords(x, y); z ~ tgmrf(normal(x, 2), %s)", covariances[k]);
    const ModelPoint p = at(arena, model, "x,y,z\n3,4,5\n0,0,1\n", "");
    assert_near(point_density(&p, "z"), pair_density(1, 2, 2, 0.3125), 1e-8);
  }
}

// Rows of 50 sites, which the column `half` splits in two.
static ModelPoint on_grid(Arena *arena, size_t count, const char *options) {
  const size_t width = 16;
  char *data = NEW(arena, char, (count + 1) * width), *end = stpcpy(data, "x,y,half,z\n");
  for (size_t i = 0; i < count; i++)
    end = stpcpy(end, arena_format(arena, "%zu,%zu,%zu,1\n", i % 50, i / 50, i % 2));
  const char *model = "z ~ poisson(exp(w)); r ~ gamma(2, 1); w ~ gp(exp_cov(coords(x, y), r";
  return at(arena, arena_format(arena, "%s%s))", model, options), data, "");
}

TEST(neighbours_take_over_from_a_large_process) {
  const struct {
    size_t count;
    const char *options;
    size_t neighbours;
  } cases[] = {{2000, "", 0},
               {2001, "", 15},
               {2001, ", by = half", 0},
               {2001, ", exact = true", 0},
               {100, ", neighbours = 7", 7}};
  for (size_t k = 0; k < COUNT_OF(cases); k++) {
    const ModelPoint p = on_grid(arena, cases[k].count, cases[k].options);
    assert_int_equal(process_of(&p, "w")->neighbours, cases[k].neighbours);
    assert_int_equal(reports(&p, "Vecchia"), cases[k].neighbours > 0);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(rows_at_one_position_share_a_node),
      cmocka_unit_test(ids_at_one_position_share_a_site),
      cmocka_unit_test(each_copy_has_its_own_sites),
      cmocka_unit_test(classes_take_their_own_parameters),
      cmocka_unit_test(distance_follows_the_angle_the_unit_and_the_globe),
      cmocka_unit_test(a_covariance_serves_as_a_copula),
      cmocka_unit_test(neighbours_take_over_from_a_large_process)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
