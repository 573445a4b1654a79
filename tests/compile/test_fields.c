// Fields are laid on the right nodes, and meet the rows by id.
#include "tests/support/check.h"
#include "tests/support/models.h"

#include <string.h>

// A path 10 - 9 - 30, and the island 4.
static const char *const edges = "from,to\n10,9\n9,30\n4,\n";

static ModelPoint at(Arena *arena, const char *statements, const char *data, const char *settings) {
  const char *model =
      arena_format(arena, "data { W = graph(\"edges.csv\", id) } model { %s }", statements);
  return model_at(arena, (ModelFiles){.model = model, .data = data, .edges = edges}, settings);
}

static bool found(const ModelPoint *point, const char *text) {
  for (size_t i = 0; i < point->compiled->account.count; i++)
    if (strstr(point->compiled->account.items[i], text)) return true;
  return false;
}

TEST(a_field_is_looked_up_by_id) {
  const ModelPoint p =
      at(arena, "y ~ normal(phi, 1); phi ~ gmrf(car(W, 0.5), var = 4); I = moran(phi, W)",
         "id,y\n30,3\n9,1\n030,4\n4,0\n", "phi[4]=0 phi[9]=1 phi[10]=2 phi[30]=3");
  assert_string_equal(point_labels(&p, "phi"), "phi[4] phi[9] phi[10] phi[30]");
  assert_near(point_density(&p, "y"), 4 * log_normal_density(0, 0, 1) - 0.5, 1e-12);
  // det Q = 1.5, and x'Qx = 2 + 4 + 9 - (2 + 3).
  assert_near(point_density(&p, "phi"), 4 * log_normal_density(0, 0, 2) + log(1.5) / 2 - 10.0 / 8,
              1e-6);
  assert_near(point_value(&p, "I"), (4.0 / 4) * 2 * (-0.5 * 0.5 - 0.5 * 1.5) / 5, 1e-12);
  assert_true(found(&p, "without a row of data: id 10") && found(&p, "several rows"));
  const Quantity *phi = point_quantity(&p, "phi");
  assert_true(phi->is_field && phi->per_node && phi->graph && phi->at_row[0] == 3);
}

TEST(neither_the_order_of_rows_nor_the_spelling_matters) {
  const char *const priors =
      "y ~ poisson(mu); b ~ normal(0, 1); nu ~ gamma(2, 1); rho ~ uniform(0, 1);";
  const char *const spellings[] = {
      "mu ~ tgmrf(gamma_shape(exp(design(x)*b), nu), car(W, rho))",
      "mu ~ tgmrf(F, Q); F = gamma(shape = m / nu, scale = nu); Q = car(W, rho); log(m) = "
      "design(x) %*% b",
      "mu ~ tgmrf(gamma(mean = m, shape = m / nu), car(W, rho));"
      "for (i in 1:5) { m[i] = exp(b[\"intercept\"] + b[\"x\"] * x[i]) }"};
  const char *const tables[] = {"id,y,x\n4,1,0.5\n9,0,1\n10,2,-1\n30,4,2\n9,3,1\n",
                                "id,y,x\n9,3,1\n30,4,2\n10,2,-1\n9,0,1\n4,1,0.5\n"};
  double first = 0;
  for (size_t k = 0; k < 2 * COUNT_OF(spellings); k++) {
    const ModelPoint p =
        at(arena, arena_format(arena, "%s %s", priors, spellings[k / 2]), tables[k % 2], "");
    if (k == 0) first = point_density(&p, NULL);
    assert_near(point_density(&p, NULL), first, 1e-7);
  }
}

TEST(a_copula_without_dependence_is_its_margins) {
  const char *data = "id,y,x\n30,0.5,1\n4,2,2\n9,1.5,3\n10,0.7,1\n";
  const ModelPoint plain = at(arena, "y ~ normal(x, 2) T(0, )", data, "");
  const ModelPoint copula = model_at(
      arena,
      (ModelFiles){.model = "def positive(m) = normal(m, 2) T(0, )"
                            "model { y ~ tgmrf(positive(x), car(graph(\"edges.csv\", id), 0)) }",
                   .data = data,
                   .edges = edges},
      "");
  assert_near(point_density(&copula, "y"), point_density(&plain, "y"), 1e-6);
  assert_near(point_quantity(&copula, "y")->data[0], 2, 0);
}

TEST(bym2_shares_its_variance_between_two_fields) {
  const ModelPoint p = at(arena, "y ~ normal(phi, 1); phi ~ bym2(W, 2, 0.36)", "id,y\n9,1\n",
                          "phi.spatial[4]=1 phi.spatial[9]=0 phi.spatial[10]=1 phi.spatial[30]=-1 "
                          "phi.noise[4]=0 phi.noise[9]=0 phi.noise[10]=2 phi.noise[30]=0");
  assert_near(point_value(&p, "phi[10]"), 3, 1e-12);
  assert_near(point_density(&p, "phi.noise"),
              3 * log_normal_density(0, 0, 1.6) + log_normal_density(2, 0, 1.6), 1e-10);
  // The path's variances are 5/9, 2/9 and 5/9, and its Laplacian's eigenvalues 1 and 3.
  const double scale = cbrt(50.0 / 729) / 1.44;
  assert_near(point_density(&p, "phi.spatial"),
              log_normal_density(1, 0, 1.2) + log(scale) + log(3) / 2 - log(2 * M_PI) - scale,
              1e-8);
  assert_true(point_quantity(&p, "phi")->is_field);
}

static const char *const visits =
    "id,year,kind,y\n9,2003,b,1\n9,2001,a,2\n4,2000,a,0\n4,2001,b,3\n";

TEST(copies_in_time_have_their_own_times) {
  const ModelPoint p =
      at(arena, "y ~ normal(u, 1); u ~ gmrf(ar1(year, 0.5, by = id)); last = u[9, 2003]", visits,
         "u[4,2000]=1 u[4,2001]=2 u[9,2001]=3 u[9,2003]=4");
  assert_near(point_density(&p, "u"),
              log_normal_density(1, 0, 1) + log_normal_density(2, 0.5, sqrt(0.75)) +
                  log_normal_density(3, 0, 1) + log_normal_density(4, 0.75, sqrt(1 - 0.0625)),
              1e-10);
  assert_near(point_density(&p, "y"), 4 * log_normal_density(0, 0, 1) - (9 + 1 + 1 + 1) / 2.0,
              1e-12);
  assert_near(point_value(&p, "last"), 4, 0);
}

TEST(regular_times_fill_their_gaps_and_fields_meet_in_the_rows) {
  const ModelPoint p =
      at(arena,
         "y ~ normal(mu, 1); mu = trend + u + e; trend ~ gmrf(rw1(year)); u ~ gmrf(iid(id));"
         "e ~ gmrf(iid())",
         visits, "trend[2000]=-3 trend[2001]=0 trend[2002]=1 trend[2003]=2 u[9]=10 e[1]=100");
  assert_string_equal(point_labels(&p, "u"), "u[4] u[9] u[10] u[30]");
  assert_near(point_value(&p, "mu[1]"), 112, 1e-12);
}

TEST(every_structure_compiles_with_parameters_sized_by_use) {
  static const char *const nodes[] = {"kind", "W", "year", "year", "W, kind", "W, year", "kind"};
  for (size_t i = 0; i < structure_count(); i++) {
    const Structure *structure = structure_at(i);
    const char *call = nodes[structure->layout], *priors = "";
    for (size_t k = 0; k < structure->parameter_count; k++) {
      const StructureParameter *parameter = &structure->parameters[k];
      call = arena_format(arena, "%s, %s", call, parameter->name);
      priors = arena_format(arena, "%s; %s ~ %s", priors, parameter->name,
                            parameter->rank != RANK_MATRIX ? "uniform(0, 1)"
                            : parameter->unit_diagonal ? "symmetric(uniform(-1, 1), diagonal = 1)"
                                                       : "symmetric(uniform(-1, 1))");
    }
    const char *const by[] = {"", ", by = y"};
    for (size_t copies = 0; copies < 2; copies++) {
      const ModelPoint p = model_at(
          arena,
          (ModelFiles){
              .model = arena_format(arena,
                                    "model { W = graph(\"edges.csv\", id); y ~ normal(phi, 1);"
                                    "phi ~ gmrf(%s(%s%s)) %s }",
                                    structure->name, call, by[copies], priors),
              .data = visits,
              .edges = edges,
              .options = {.fixed = &(FixedValue){"phi", &(double){0}, 1}, .fixed_count = 1}},
          "");
      assert_near(point_density(&p, "y"), 4 * log_normal_density(0, 0, 1) - 7, 1e-12);
      for (size_t k = 0; k < structure->parameter_count; k++)
        assert_int_equal(point_quantity(&p, structure->parameters[k].name)->axis_count,
                         structure->parameters[k].rank);
    }
  }
}

TEST(a_field_of_variables_is_indexed_by_both_labels) {
  const ModelPoint p =
      at(arena,
         "y ~ normal(v, 1); v = phi[id, kind]; phi ~ gmrf(mcar(W, kind, 0.5, Lambda));"
         "Lambda ~ wishart(identity(2), 3); gap = phi[, \"a\"] - phi[, \"b\"]; all = sum(phi, by = "
         "id)",
         visits, "phi[9,a]=5 phi[9,b]=3");
  assert_string_equal(point_labels(&p, "Lambda"),
                      "Lambda[a,a] Lambda[a,b] Lambda[b,a] Lambda[b,b]");
  assert_near(point_value(&p, "v[1]"), 3, 0);
  assert_near(point_value(&p, "gap[9]"), 2, 0);
  assert_near(point_value(&p, "all[9]"), 8, 0);
}

TEST(a_range_on_the_left_keeps_the_nodes_of_a_field) {
  const ModelPoint p =
      model_at(arena,
               (ModelFiles){.model = "model { y ~ normal(u, 1); u[1:3] ~ gmrf(iid(id)) }",
                            .data = "id,y\n3,30\n1,10\n2,20\n"},
               "u[1]=10 u[2]=20 u[3]=30");
  assert_near(point_density(&p, "y"), 3 * log_normal_density(0, 0, 1), 1e-12);
}

TEST(graphs_come_from_positions) {
  const char *data = "id,r,c,y\nd,1,1,0\nb,1,2,0\nc,2,1,0\na,2,2,0\ne,2,3,0\n";
  const struct {
    const char *graph;
    size_t edges;
  } cases[] = {{"lattice(r, c)", 5},
               {"lattice(r, c, id = id, contiguity = \"queen\")", 8},
               {"within(coords(r, c), 1, id = id)", 5},
               {"within(coords(r, c, id = id, lonlat = true), 160)", 8},
               {"nearest(coords(r, c * 2), 1)", 3}};
  for (size_t k = 0; k < COUNT_OF(cases); k++) {
    const char *model = arena_format(
        arena, "model { y ~ normal(phi, 1); phi ~ gmrf(car(%s, 0.5)) }", cases[k].graph);
    const ModelPoint p = model_at(arena, (ModelFiles){.model = model, .data = data}, "");
    assert_int_equal(pattern_entries(&point_quantity(&p, "phi")->graph->adjacency),
                     2 * cases[k].edges);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_field_is_looked_up_by_id),
      cmocka_unit_test(neither_the_order_of_rows_nor_the_spelling_matters),
      cmocka_unit_test(a_copula_without_dependence_is_its_margins),
      cmocka_unit_test(bym2_shares_its_variance_between_two_fields),
      cmocka_unit_test(copies_in_time_have_their_own_times),
      cmocka_unit_test(regular_times_fill_their_gaps_and_fields_meet_in_the_rows),
      cmocka_unit_test(every_structure_compiles_with_parameters_sized_by_use),
      cmocka_unit_test(a_field_of_variables_is_indexed_by_both_labels),
      cmocka_unit_test(a_range_on_the_left_keeps_the_nodes_of_a_field),
      cmocka_unit_test(graphs_come_from_positions),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
