// A submodel gives the values that the whole model does, and knows which elements meet.
#include "src/predict/submodel.h"
#include "tests/support/check.h"
#include "tests/support/models.h"

static const ModelFiles files = {
    .model = "model {\n"
             "  y ~ normal(mu, 1)\n"
             "  mu = ifelse(x > 2, exp(design(x, g) * b), u[g] + m[k]) + logdet(S) + pairs[h]\n"
             "  pairs = sum(e, by = h)\n"
             "  b ~ normal(0, 1); u ~ gamma(2, 1); e ~ gmrf(iid()); m[1:2] ~ normal(0, 1)\n"
             "  k ~ categorical(c(1, 1)); S ~ wishart(identity(2), 3)\n"
             "}",
    .data = "x,g,h,y\n1,a,p,0\n3,b,p,1\n2,c,q,2\n5,a,r,3\n0,b,r,4\n"};

static Submodel *submodel_of_mu(const ModelPoint *point, const bool *const *is_drawn,
                                const IndexList *rows) {
  Submodel *submodel = submodel_new(point->arena, point->compiled->model, is_drawn);
  for (size_t i = 0; i < rows->count; i++)
    submodel_need(submodel, point_quantity(point, "mu")->node, rows->items[i]);
  submodel_build(submodel);
  return submodel;
}

TEST(every_subset_of_rows_has_the_whole_model_s_values) {
  const ModelPoint point = model_at(arena, files, "k=2");
  const Model *model = point.compiled->model;
  const NodeId mu = point_quantity(&point, "mu")->node;
  for (unsigned subset = 1; subset < 32; subset++) {
    IndexList rows = {0};
    for (Index i = 5; i-- > 0;)
      if (subset >> i & 1U) PUSH(arena, rows, i);
    Submodel *submodel =
        submodel_of_mu(&point, NEW(arena, const bool *, model->variables.count), &rows);
    const NodeId taken = submodel_take(submodel, mu, &rows);
    State *state = state_new(arena, submodel->model);
    for (size_t u = 0; u < submodel->unknowns.count; u++) {
      const SubmodelUnknown *unknown = &submodel->unknowns.items[u];
      for (size_t i = 0; i < unknown->copied.count; i++)
        state_edit(state, unknown->copied_node)[i] =
            state_value(point.state, unknown->node)[unknown->copied.items[i]];
    }
    for (size_t i = 0; i < rows.count; i++)
      assert_near(state_value(state, taken)[i], state_value(point.state, mu)[rows.items[i]], 1e-12);
  }
}

TEST(a_sum_of_two_drawn_elements_mixes_them) {
  const ModelPoint point = model_at(arena, files, "");
  const Model *model = point.compiled->model;
  const Index e = point_quantity(&point, "e")->variables.items[0];
  const bool **is_drawn = NEW(arena, const bool *, model->variables.count);
  is_drawn[e] = (const bool[]){false, true, true, true, true};
  const IndexList first = {(Index[]){0, 1, 2}, 3, 3}, last = {(Index[]){4}, 1, 1};
  assert_false(
      submodel_mixes(submodel_of_mu(&point, is_drawn, &first), &model->variables.items[e]));
  assert_true(submodel_mixes(submodel_of_mu(&point, is_drawn, &last), &model->variables.items[e]));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_subset_of_rows_has_the_whole_model_s_values),
      cmocka_unit_test(a_sum_of_two_drawn_elements_mixes_them),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
