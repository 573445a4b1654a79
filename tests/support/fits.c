// The dense fit never inverts S, so it may be singular, and shares no code with runtime/laplace.
#include "tests/support/fits.h"

#include "runtime/laplace/problem.h"
#include "runtime/math/dense.h"
#include "runtime/math/vector.h"
#include "src/fit/elements.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <string.h>

TextFit request_from_text(Arena *arena, const char *model, const char *data, LaplaceMethod method,
                          const char *fix) {
  Inputs *inputs = memory_inputs(arena);
  add_text(inputs, "model.tgm", model);
  add_text(inputs, "data.csv", data);
  const CompileOptions options = {.model_path = "model.tgm",
                                  .data_paths = (const char *[]){"data.csv"},
                                  .data_count = 1,
                                  .estimates_undefined = true};
  TextFit result = {arena, .compiled = compile(inputs, &options)};
  Settings settings = {0};
  if (!result.compiled || (*fix && !settings_parse(inputs, "fix", fix, &settings)) ||
      !elements_of_settings(inputs, result.compiled, "fix", &settings, &result.request.held))
    fail_msg("%s\n%s", model, messages_text(arena, inputs->messages));
  else
    result.request.model = result.compiled->model;
  result.request.method = method;
  return result;
}

TextFit fit_text(Arena *arena, const char *model, const char *data, LaplaceMethod method,
                 const char *fix) {
  TextFit result = request_from_text(arena, model, data, method, fix);
  Fault fault;
  result.fit = laplace_fit(arena, &result.request, &fault);
  if (!result.fit || !result.fit->converged) fail_msg("%s\nfault %d", model, fault.kind);
  return result;
}

const Estimate *estimate_named(const TextFit *fit, const char *name) {
  for (size_t k = 0; k < fit->fit->estimates.count; k++) {
    const Estimate *estimate = &fit->fit->estimates.items[k];
    if (strcmp(name, variable_element_name(fit->arena, fit->compiled, estimate->variable,
                                           estimate->element)) == 0)
      return estimate;
  }
  fail_msg("there is no estimate of %s", name);
  return NULL;
}

static double objective_beside(Problem *problem, Coordinate *coordinate, double step) {
  const double value = coordinate->value;
  coordinate->value = coordinate_value(coordinate, coordinate_z(coordinate, value) + step);
  const double result = objective(problem);
  coordinate->value = value;
  return result;
}

void assert_gradient(const TextFit *text, double tolerance) {
  Arena *arena = text->arena;
  Fault fault;
  Problem *problem = problem_new(arena, &text->request,
                                 NEW(arena, bool, text->request.model->variables.count), &fault);
  assert_true(problem && choose_start(problem, &fault));
  for (Index j = 0; j < problem->coordinates.count; j++) {
    Coordinate *coordinate = &problem->coordinates.items[j];
    double slope = 0;
    assert_true(isfinite(objective(problem)));
    objective_gradient(problem, &(IndexList){&j, 1, 1}, &slope);
    assert_near(slope,
                (objective_beside(problem, coordinate, 1e-3) -
                 objective_beside(problem, coordinate, -1e-3)) /
                    2e-3,
                tolerance);
  }
}

double *dense_inverted(Arena *arena, size_t k, const double *a, double *log_det) {
  double *factor = NEW(arena, double, (k * k)), *inverse = NEW(arena, double, (k * k));
  assert_true(dense_cholesky(k, a, factor));
  dense_inverse(k, factor, inverse);
  if (log_det) *log_det = dense_log_determinant(k, factor);
  return inverse;
}

static double *multiplied(Arena *arena, size_t rows, size_t columns, const double *a,
                          const double *x) {
  double *out = NEW(arena, double, rows);
  for (size_t i = 0; i < rows; i++)
    out[i] = vector_dot(columns, a + i * columns, x);
  return out;
}

static double *information(Arena *arena, const DenseModel *model, const double *precision) {
  const size_t n = model->n, p = model->p;
  double *out = NEW(arena, double, (p * p));
  for (size_t e = 0; e < p * p; e++)
    for (size_t f = 0; f < n * n; f++)
      out[e] += model->x[f / n * p + e / p] * precision[f] * model->x[f % n * p + e % p];
  return out;
}

double *dense_gls_covariance(Arena *arena, const DenseModel *model, const double *a) {
  return dense_inverted(arena, model->p,
                        information(arena, model, dense_inverted(arena, model->n, a, NULL)), NULL);
}

// One step of z = w + d / W, b = GLS, g = V^-1 (z - X b), and w = z - g / W.
static DenseFit iterate(Arena *arena, const DenseModel *model, const double *b, double *w) {
  const size_t n = model->n, p = model->p;
  double *v = COPY(arena, double, model->s, (n * n)), *z = NEW(arena, double, n);
  double *weight = NEW(arena, double, n), log_det = 0, log_det_information = 0;
  DenseFit fit = {0};
  for (size_t i = 0; i < n; i++) {
    const Derivatives at = model->family(model->y[i], w[i], model->phi);
    v[i * (n + 1)] += 1 / (weight[i] = at.weight);
    z[i] = w[i] + at.slope / at.weight;
    fit.m2ll += log(at.weight) - 2 * at.value;
  }
  fit.precision = dense_inverted(arena, n, v, &log_det);
  fit.covariance =
      dense_inverted(arena, p, information(arena, model, fit.precision), &log_det_information);
  const double *weighted = multiplied(arena, n, n, fit.precision, z);
  double *score = NEW(arena, double, p);
  for (size_t e = 0; e < n * p; e++)
    score[e % p] += model->x[e] * weighted[e / p];
  fit.b = b ? COPY(arena, double, b, p) : multiplied(arena, p, p, fit.covariance, score);
  double *residual = multiplied(arena, n, p, model->x, fit.b);
  vector_combine(n, 1, z, -1, residual, residual);
  fit.g = multiplied(arena, n, n, fit.precision, residual);
  fit.m2ll += vector_dot(n, fit.g, multiplied(arena, n, n, model->s, fit.g)) + log_det +
              (b ? 0 : log_det_information - (double)p * log(2 * M_PI));
  for (size_t i = 0; i < n; i++)
    w[i] = z[i] - fit.g[i] / weight[i];
  return fit;
}

DenseFit dense_fit(Arena *arena, const DenseModel *model, const double *b) {
  double *w = NEW(arena, double, model->n), last = INFINITY;
  for (int round = 0; round < 100; round++) {
    const DenseFit fit = iterate(arena, model, b, w);
    if (fabs(fit.m2ll - last) < 1e-11) return fit;
    last = fit.m2ll;
  }
  fail_msg("the dense fit did not converge");
  return (DenseFit){0};
}
