// With every site a neighbour, integrating a process out of its response is exact, and so must give
// what the latent process gives. With few neighbours it must come close.
#include "runtime/base/random.h"
#include "runtime/laplace/problem.h"
#include "runtime/math/vector.h"
#include "tests/support/check.h"
#include "tests/support/fits.h"

#include <string.h>

// Every seventh row repeats a site, and every eleventh has no response.
static const char *table(Arena *arena, size_t rows) {
  gsl_rng *rng = random_new(arena, 5, 0);
  const char *text = "east,north,x,half,y\n";
  double east = 0, north = 0;
  for (size_t i = 0; i < rows; i++) {
    if (i % 7 != 6) east = 10 * random_uniform(rng), north = 10 * random_uniform(rng);
    const double x = i == 3 ? 0 : random_normal(rng);
    const double y = 50 + x + (1 + x / 2) * sin(east) + cos(0.7 * north) + 0.3 * random_normal(rng);
    text = arena_format(arena, "%s%.4f,%.4f,%.4f,%d,%s\n", text, 5e6 + east, north, x, north > 5,
                        i % 11 == 10 ? "NA" : arena_format(arena, "%.4f", y));
  }
  return text;
}

typedef struct Variant {
  const char *mean, *noise, *covariance, *fix;
  LaplaceMethod method;
} Variant;

static TextFit fit_form(Arena *arena, const Variant *form, const char *options, size_t rows) {
  const char *model = arena_format(
      arena, "data { S = coords(east, north) } model { y ~ normal(%s, %s); w ~ gp(%s, %s), s) }",
      form->mean, form->noise, form->covariance, options);
  return fit_text(arena, model, table(arena, rows), form->method, form->fix);
}

static Index variable_named(const TextFit *fit, const char *name) {
  for (size_t q = 0; q < fit->compiled->quantities.count; q++)
    if (strcmp(fit->compiled->quantities.items[q].name, name) == 0)
      return fit->compiled->quantities.items[q].variables.items[0];
  fail_msg("there is no %s", name);
  return 0;
}

static const double *process_of(const TextFit *fit, State *state) {
  return state_value(state, fit->compiled->model->variables.items[variable_named(fit, "w")].value);
}

// Within `share` of a standard error.
static void assert_alike(Arena *arena, const TextFit *got, const TextFit *want, double share) {
  assert_non_null(got->fit->problem->marginal);
  assert_null(want->fit->problem->marginal);
  assert_true(got->fit->converged);
  for (size_t k = 0; k < want->fit->estimates.count; k++) {
    const Estimate *a = &got->fit->estimates.items[k], *b = &want->fit->estimates.items[k];
    assert_int_equal(a->status, b->status);
    if (b->status != ESTIMATE_FREE) continue;
    assert_near(a->value, b->value, share * b->se);
    assert_near(a->se, b->se, share * b->se);
  }
  State *ours = state_new(arena, got->compiled->model),
        *theirs = state_new(arena, want->compiled->model);
  laplace_set_state(got->fit, ours);
  laplace_set_state(want->fit, theirs);
  const Index w = variable_named(got, "w"), a = variable_named(got, "a");
  for (Index i = 1; i < got->compiled->model->variables.items[w].law.field->size; i++) {
    const Element sum[] = {{w, i, 0.7}, {w, i - 1, 0.3}, {a, 0, 1}};
    for (size_t count = 1; count <= COUNT_OF(sum); count += 2) {
      const double sd = sqrt(laplace_variance(want->fit, sum, count));
      assert_near(sqrt(laplace_variance(got->fit, sum, count)), sd, share * sd);
    }
    assert_near(process_of(got, ours)[i], process_of(want, theirs)[i],
                share * sqrt(laplace_variance(want->fit, &(Element){w, i, 1}, 1)));
  }
}

TEST(all_neighbours_give_the_exact_fit) {
  static const Variant forms[] = {
      {"a + b * x + w", "tau", "exp_cov(S, range", "", LAPLACE_REML},
      {"a + b * x + w", "tau", "matern_cov(S, range, 1.5", "b=0.9", LAPLACE_ML},
      {"a + b * x + (1 + x / 2) * w", "tau * (1 + half)", "exp_cov(S, range, by = half", "",
       LAPLACE_REML},
      {"a + b * x + (x != 0) * w", "exp(c + d * half)", "exp_cov(S, 2", "", LAPLACE_ML},
      {"a + b * x + w", "tau", "exp_cov(S, range, angle = 1, ratio = 0.5", "", LAPLACE_REML},
      {"a + b * x + w", "tau", "convolved_cov(S, half, decay, height", "decay=1,2,height=1,1.5",
       LAPLACE_REML}};
  for (size_t k = 0; k < COUNT_OF(forms); k++) {
    const TextFit got = fit_form(arena, &forms[k], "neighbours = 45, latent = false", 45);
    const TextFit want = fit_form(arena, &forms[k], "exact = true", 45);
    assert_near(got.fit->m2ll, want.fit->m2ll, 1e-4);
    assert_alike(arena, &got, &want, 0.005);
  }
}

TEST(a_covariate_far_from_zero_loses_no_digits) {
  const Variant distant = {"a + b * (east - 4.9e6) + w", "tau", "exp_cov(S, range", "", LAPLACE_ML};
  const Variant centred = {"a + b * (east - 5e6) + w", "tau", "exp_cov(S, range", "", LAPLACE_ML};
  assert_near(fit_form(arena, &distant, "latent = false", 45).fit->m2ll,
              fit_form(arena, &centred, "latent = false", 45).fit->m2ll, 1e-4);
}

TEST(few_neighbours_come_close_and_draws_have_the_stated_variance) {
  enum { ROWS = 150, DRAWS = 2000 };
  const Variant form = {"a + b * x + w", "tau", "exp_cov(S, range", "", LAPLACE_REML};
  const TextFit got = fit_form(arena, &form, "latent = false", ROWS);
  const TextFit want = fit_form(arena, &form, "exact = true", ROWS);
  assert_alike(arena, &got, &want, 0.25);

  const Index w = variable_named(&got, "w"), a = variable_named(&got, "a");
  const Variable *variables = got.compiled->model->variables.items;
  const size_t n = variables[w].law.field->size;
  Element *total = NEW(arena, Element, n + 1);
  for (Index i = 0; i <= n; i++)
    total[i] = i < n ? (Element){w, i, 1} : (Element){a, 0, (double)n};
  State *state = state_new(arena, got.compiled->model);
  gsl_rng *rng = random_new(arena, 1, 0);
  double squares = 0, mean = 0;
  laplace_set_state(got.fit, state);
  for (size_t d = 0; d <= DRAWS; d++) {
    if (d > 0) laplace_draw_state(got.fit, rng, state);
    const double sum = vector_sum(n, process_of(&got, state)) +
                       (double)n * *state_value(state, variables[a].value);
    if (d == 0) mean = sum;
    squares += pow(sum - mean, 2);
  }
  assert_near(squares / DRAWS / laplace_variance(got.fit, total, n + 1), 1, 4 * sqrt(2.0 / DRAWS));
  assert_near(
      sqrt(laplace_variance(got.fit, total, n + 1) / laplace_variance(want.fit, total, n + 1)), 1,
      0.1);
}

TEST(other_models_keep_their_latent_process) {
  static const char *const models[] = {
      "y ~ normal(a + u + w, tau); u ~ gmrf(iid(half), 1)", "y ~ student_t(9, a + w, 0.5)",
      "y ~ normal(a + w - mean(w), tau)", "y ~ normal(a + w, tau); x ~ normal(w, 1)"};
  for (size_t k = 0; k < COUNT_OF(models); k++) {
    const char *model = arena_format(
        arena, "model { %s; w ~ gp(exp_cov(coords(east, north), 2, latent = false), 1) }",
        models[k]);
    assert_null(fit_text(arena, model, table(arena, 30), LAPLACE_REML, "").fit->problem->marginal);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(all_neighbours_give_the_exact_fit),
      cmocka_unit_test(a_covariate_far_from_zero_loses_no_digits),
      cmocka_unit_test(few_neighbours_come_close_and_draws_have_the_stated_variance),
      cmocka_unit_test(other_models_keep_their_latent_process)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
