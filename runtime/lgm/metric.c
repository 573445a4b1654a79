// Factorises a block's precision, and maps points and gradients through the factor.
#include "runtime/lgm/metric.h"

#include "runtime/dag/analysis/law_queries.h"
#include "runtime/math/vector.h"

enum { MOST_WATCHED = 64, MOST_RAISES = 40 };

static MetricDesign *describe(Arena *arena, const Subgraph *subgraph, const Pattern *pattern) {
  const Model *model = subgraph->target->model;
  MetricDesign *design = NEW(arena, MetricDesign, 1);
  Index *diagonal = NEW(arena, Index, subgraph->dimension);
  for (size_t i = 0; i < subgraph->dimension; i++)
    diagonal[i] = pattern_find(pattern, i, i);
  *design =
      (MetricDesign){.dimension = subgraph->dimension, .pattern = *pattern, .diagonal = diagonal};
  RowStack stack = {0};
  for (size_t s = 0; s < subgraph->sources.count; s++) {
    const Node *node = model_node(model, subgraph->sources.items[s]);
    const Index offset = subgraph->offset[subgraph->sources.items[s]];
    const Variable *variable = &model->variables.items[node->variable];
    if (variable_constraints(variable))
      row_stack_add(arena, &stack, variable_constraints(variable), offset);
    if (variable_is_vague(model, variable)) {
      PUSH(arena, design->vague, offset);
      continue;
    }
    if (node->length > SHORT_VARIABLE || design->watched.count + node->length > MOST_WATCHED)
      continue;
    for (Index i = 0; i < node->length; i++)
      PUSH(arena, design->watched, offset + i);
  }
  design->constraints = row_stack_matrix(arena, &stack, subgraph->dimension);
  return design;
}

const MetricDesign *metric_design_new(Arena *arena, const Subgraph *subgraph,
                                      const Pattern *pattern) {
  MetricDesign *design = describe(arena, subgraph, pattern);
  design->plan = cholesky_analyse(arena, &design->pattern, &design->constraints, NULL);
  return design;
}

const MetricDesign *metric_design_separable(Arena *arena, const Subgraph *subgraph,
                                            const Pattern *pattern, NodeId field) {
  MetricDesign *design = describe(arena, subgraph, pattern);
  design->separable = separable_design_new(arena, subgraph, field, pattern, &design->constraints);
  return design->separable ? design : NULL;
}

Metric *metric_new(Arena *arena, const MetricDesign *design) {
  const size_t n = design->dimension;
  Metric *metric = NEW(arena, Metric, 1);
  *metric = (Metric){.design = design,
                     .centre = NEW(arena, double, n),
                     .factor = design->plan ? cholesky_new(arena, design->plan) : NULL,
                     .separable = design->plan ? NULL : separable_new(arena, design->separable),
                     .values = NEW(arena, double, metric_value_count(design)),
                     .scratch = NEW(arena, double, n)};
  return metric;
}

double metric_project(const Metric *metric, double *z) {
  return metric->factor ? cholesky_project(metric->factor, z)
                        : separable_project(metric->separable, z);
}

double metric_augment(const Metric *metric, gsl_rng *rng, double *z) {
  return metric->factor ? cholesky_augment(metric->factor, rng, z)
                        : separable_augment(metric->separable, rng, z);
}

static bool adopt_values(Metric *metric) {
  if (metric->factor) {
    if (!cholesky_factor(metric->factor, metric->values)) return false;
    metric->log_jacobian = -cholesky_log_det(metric->factor) / 2;
  } else {
    if (!separable_factor(metric->separable, metric->values)) return false;
    metric->log_jacobian = -separable_log_det(metric->separable) / 2;
  }
  return isfinite(metric->log_jacobian);
}

static bool factorise(Metric *metric, const double *hessian, const double *jitter, double raise) {
  const MetricDesign *design = metric->design;
  vector_copy(metric_value_count(design), hessian, metric->values);
  for (size_t i = 0; i < design->dimension; i++) {
    double *entry = &metric->values[design->diagonal[i]];
    *entry += jitter[i] + raise * (*entry != 0 ? fabs(*entry) : 1);
  }
  for (size_t k = 0; k < design->vague.count; k++)
    metric->values[design->diagonal[design->vague.items[k]]] += 1;
  return adopt_values(metric);
}

static double raise_at(int attempt) {
  return attempt <= 0 ? 0 : 1e-4 * pow(4, attempt - 1);
}

bool metric_set(Metric *metric, const double *hessian, const double *jitter) {
  const MetricDesign *design = metric->design;
  for (int attempt = 0; attempt < MOST_RAISES; attempt++) {
    if (factorise(metric, hessian, jitter, raise_at(attempt))) return true;
    if (!vector_is_finite(metric_value_count(design), hessian)) break;
  }
  vector_fill(metric_value_count(design), 0, metric->values);
  for (size_t i = 0; i < design->dimension; i++)
    metric->values[design->diagonal[i]] = 1;
  (void)adopt_values(metric);
  return false;
}

// The inverse of the mean curvature never exceeds the covariance, so an excess is noise in the
// curvature, or a chain that has yet to explore; the fewer the draws, the likelier the second.
static bool is_plausible(Metric *metric, const double *variances, size_t draws) {
  const double limit = 3 + 4000 / (double)(draws * draws);
  for (size_t w = 0; w < metric->design->watched.count; w++)
    if (variances[w] > 0 &&
        metric_variance(metric, metric->design->watched.items[w]) > limit * variances[w])
      return false;
  return true;
}

// The first tries add jitter to the watched coordinates alone, in proportion to the precision of
// their draws. Only then is the whole diagonal raised, which would distort a field's smooth modes.
bool metric_fit(Metric *metric, const double *hessian, const double *variances, size_t draws,
                double *jitter) {
  const MetricDesign *design = metric->design;
  const int watched_tries = draws > 1 ? 5 : 0;
  for (int attempt = 0; attempt < MOST_RAISES; attempt++) {
    const double raise = raise_at(attempt - watched_tries);
    if (factorise(metric, hessian, jitter, raise) &&
        (attempt >= watched_tries || is_plausible(metric, variances, draws))) {
      // With no margin, a barely positive precision would give absurdly long steps.
      for (size_t i = 0; i < design->dimension; i++)
        jitter[i] += 2 * raise * fabs(hessian[design->diagonal[i]]);
      return raise == 0 || metric_set(metric, hessian, jitter);
    }
    for (size_t w = 0; attempt < watched_tries && w < design->watched.count; w++) {
      const Index i = design->watched.items[w];
      const double least = 1 / fabs(hessian[design->diagonal[i]]);
      if (variances[w] > 0)
        jitter[i] +=
            0.02 * pow(4, attempt) / (isfinite(least) ? fmax(variances[w], least) : variances[w]);
    }
  }
  return false;
}

double metric_variance(Metric *metric, Index coordinate) {
  const size_t n = metric->design->dimension;
  vector_fill(n, 0, metric->scratch);
  metric->scratch[coordinate] = 1;
  metric_transform_gradient(metric, metric->scratch, metric->scratch);
  return vector_dot(n, metric->scratch, metric->scratch);
}

void metric_unwhiten(Metric *metric, const double *z, double *out) {
  if (metric->factor)
    cholesky_unwhiten(metric->factor, z, out);
  else
    separable_unwhiten(metric->separable, z, out);
}

void metric_point(Metric *metric, const double *z, double *x) {
  metric_unwhiten(metric, z, x);
  vector_add_scaled(metric->design->dimension, 1, metric->centre, x);
  sparse_project(&metric->design->constraints, x); // so that rounding cannot build up
}

void metric_whiten(Metric *metric, const double *x, double *z) {
  vector_combine(metric->design->dimension, 1, x, -1, metric->centre, z);
  if (metric->factor)
    cholesky_whiten(metric->factor, z, z);
  else
    separable_whiten(metric->separable, z, z);
}

void metric_transform_gradient(Metric *metric, const double *gradient, double *out) {
  if (metric->factor)
    cholesky_transform_gradient(metric->factor, gradient, out);
  else
    separable_transform_gradient(metric->separable, gradient, out);
}

// The factor is larger than the precision, and follows from it.
void metric_archive(Metric *metric, Archive *archive) {
  archive_doubles(archive, metric->design->dimension, metric->centre);
  archive_doubles(archive, metric_value_count(metric->design), metric->values);
  if (archive->loading && !archive->failed && !adopt_values(metric)) archive->failed = true;
}
