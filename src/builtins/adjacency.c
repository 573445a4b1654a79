// Checks adjacency lists, and turns them into a sparse matrix.
#include "src/builtins/adjacency.h"

#include "src/builtins/law.h"

#include <gsl/gsl_eigen.h>
#include <math.h>

// NULL after an error.
static const double *known_list(CompileContext *ctx, const Value *list, Domain domain,
                                const char *name, size_t length, const char *each) {
  if (!(list = as_data(ctx, list)) || !check_argument(ctx, list, domain, name, "a CAR"))
    return NULL;
  if (!each || value_length(list) == length) return value_known(ctx, list);
  return error_null(ctx, list->span, "`%s` has %zu values, but needs one for each %s: %zu",
                    value_quote(ctx, list), value_length(list), each, length);
}

// Weights that were written with few digits are symmetric only to that accuracy.
static const Sparse *symmetrised(CompileContext *ctx, const AdjacencyLists *lists, Sparse matrix) {
  const Pattern *graph = &matrix.pattern;
  double *mean = NEW(ctx->arena, double, pattern_entries(graph));
  for (size_t i = 0; i < graph->rows; i++)
    for (Index e = graph->start[i]; e < graph->start[i + 1]; e++) {
      const size_t j = graph->column[e];
      const Index back = pattern_find(graph, j, i);
      if (back == NO_INDEX)
        return error_null(
            ctx, lists->adj->span,
            "area %zu has the neighbour %zu, but not the other way round: neighbours must "
            "be mutual",
            i + 1, j + 1);
      mean[e] = (matrix.value[e] + matrix.value[back]) / 2;
      if (fabs(matrix.value[e] - mean[e]) > 1e-3 * fabs(mean[e]))
        return error_null(ctx, (lists->weights ? lists->weights : lists->adj)->span,
                          "areas %zu and %zu give each other different weights%s", i + 1, j + 1,
                          lists->variances ? ": C[i, j] / M[i] must equal C[j, i] / M[j]" : "");
    }
  matrix.value = mean;
  return COPY(ctx->arena, Sparse, &matrix, 1);
}

const Sparse *adjacency_read(CompileContext *ctx, const AdjacencyLists *lists) {
  const double *num = known_list(ctx, lists->num, DOMAIN_COUNT, "num", 0, NULL);
  if (!num) return NULL;
  const size_t areas = value_length(lists->num);
  double total = 0;
  for (size_t i = 0; i < areas; i++)
    total += num[i];
  if (!context_afford(ctx, lists->num->span, total)) return NULL;
  const size_t count = (size_t)total;
  const char *each = "neighbour that `num` counts";
  const double *adj = known_list(ctx, lists->adj, DOMAIN_COUNT, "adj", count, each);
  const double *weights = NULL, *variances = NULL;
  if (!adj ||
      (lists->weights &&
       !(weights =
             known_list(ctx, lists->weights, lists->signed_weights ? DOMAIN_REAL : DOMAIN_POSITIVE,
                        "weights", count, each))) ||
      (lists->variances &&
       !(variances = known_list(ctx, lists->variances, DOMAIN_POSITIVE, "M", areas, "area"))))
    return NULL;
  Triplet *entries = NEW(ctx->arena, Triplet, count);
  for (Index i = 0, e = 0; i < areas; i++)
    for (size_t k = 0; k < (size_t)num[i]; k++, e++) {
      if (adj[e] < 1 || adj[e] > (double)areas || adj[e] == i + 1)
        return error_null(
            ctx, lists->adj->span,
            "area %u has the neighbour %.15g, but a neighbour is another area, from 1 to %zu",
            i + 1, adj[e], areas);
      entries[e] = (Triplet){i, (Index)adj[e] - 1,
                             (weights ? weights[e] : 1) / (variances ? variances[i] : 1)};
    }
  const Sparse matrix = sparse_from_triplets(ctx->arena, areas, areas, entries, count);
  if (pattern_entries(&matrix.pattern) < count)
    return error_null(ctx, lists->adj->span, "an area lists one of its neighbours twice");
  return symmetrised(ctx, lists, matrix);
}

bool adjacency_is_plausible(const CompileContext *ctx, const Value *adj, const Value *num) {
  if (adj->kind != VALUE_NUMBERS || num->kind != VALUE_NUMBERS) return false;
  const double *neighbour = value_known(ctx, adj), *counts = value_known(ctx, num);
  if (!neighbour || !counts) return false;
  double total = 0;
  for (size_t i = 0; i < value_length(num); i++)
    total += counts[i];
  bool plausible = total == (double)value_length(adj);
  for (size_t e = 0; plausible && e < value_length(adj); e++)
    plausible = neighbour[e] >= 1 && neighbour[e] <= (double)value_length(num) &&
                neighbour[e] == floor(neighbour[e]);
  return plausible;
}

// The walk's structure is the sum of d d' over its second differences, d = (1, -2, 1). So W is -1
// for steps two apart, and for adjacent ones 2 for each difference that holds both.
double adjacency_rw2_scale(const Sparse *weights) {
  const Pattern *graph = &weights->pattern;
  const size_t n = graph->rows;
  if (n < 3 || pattern_entries(graph) != 4 * n - 6) return 0;
  const double scale = weights->value[0] / 2;
  for (size_t i = 0; i < n; i++)
    for (Index e = graph->start[i]; e < graph->start[i + 1]; e++) {
      const size_t j = graph->column[e], low = i < j ? i : j, gap = i + j - 2 * low;
      const double wanted = gap == 2 ? -1 : 2 * (low > 0) + 2 * (low + 2 < n);
      if (gap > 2 || !(fabs(weights->value[e] - scale * wanted) < 1e-6 * scale)) return 0;
    }
  return scale;
}

bool adjacency_spectrum(CompileContext *ctx, const Sparse *weights, const Value *variances,
                        double ends[2]) {
  const Pattern *graph = &weights->pattern;
  const size_t n = graph->rows;
  const double *m = value_known(ctx, variances);
  if (!check_order(ctx, variances->span, n)) return false;
  Arena *scratch = arena_child(ctx->arena);
  double *full = NEW(scratch, double, n *n), *values = NEW(scratch, double, n);
  for (size_t i = 0; i < n; i++)
    for (Index e = graph->start[i]; e < graph->start[i + 1]; e++)
      full[i * n + graph->column[e]] = weights->value[e] * sqrt(m[i] * m[graph->column[e]]);
  gsl_matrix_view matrix = gsl_matrix_view_array(full, n, n);
  gsl_vector_view spectrum = gsl_vector_view_array(values, n);
  gsl_eigen_symm_workspace *work = gsl_eigen_symm_alloc(n);
  if (!work) arena_exhausted(scratch);
  gsl_eigen_symm(&matrix.matrix, &spectrum.vector, work);
  gsl_eigen_symm_free(work);
  gsl_vector_minmax(&spectrum.vector, &ends[0], &ends[1]);
  arena_free(scratch);
  return true;
}
