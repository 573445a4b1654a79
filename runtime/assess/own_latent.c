// Finds the latent values that one observation alone reads, from the DAG's element-by-element
// dependence.
#include "runtime/assess/own_latent.h"

#include "runtime/dag/dependence.h"
#include "runtime/dag/variable_values.h"

enum { MOST_VALUES = 200 };

static bool is_term_of(const Variable *variable, NodeId node) {
  for (size_t t = 0; t < variable->term_count; t++)
    if (variable->terms[t] == node) return true;
  return false;
}

// Its own prior, which may be dense, is passed over.
static const Pattern *dependence_of_children(Arena *arena, const Subgraph *subgraph,
                                             const Variable *latent) {
  const Model *model = subgraph->target->model;
  bool *wanted = NEW(arena, bool, model->nodes.count);
  for (size_t t = 0; t < subgraph->terms.count; t++) {
    const NodeId term = subgraph->terms.items[t];
    wanted[term] = subgraph->target->weight[term] > is_term_of(latent, term);
  }
  mark_ancestors(model, wanted);
  return subgraph_dependence(arena, subgraph, wanted);
}

// By element: how many elements of terms read it, other than those of its own prior.
static const Index *count_readers(Arena *arena, const Subgraph *subgraph, const Pattern *by_node,
                                  const Variable *latent) {
  Index *readers = NEW(arena, Index, subgraph->dimension);
  for (size_t t = 0; t < subgraph->terms.count; t++) {
    const NodeId term = subgraph->terms.items[t];
    const Index others = subgraph->target->weight[term] - is_term_of(latent, term);
    for (size_t e = 0; others > 0 && e < pattern_entries(&by_node[term]); e++)
      readers[by_node[term].column[e]] += others;
  }
  return readers;
}

static bool has_few_values(const Model *model, const Variable *latent) {
  if (latent->lower == NO_NODE || latent->upper == NO_NODE) return false;
  const double *upper = node_constant(model, latent->upper);
  for (size_t i = 0; upper && i < node_length(model, latent->upper); i++)
    if (upper[i] > MOST_VALUES) return false;
  return upper != NULL;
}

// Whether each constraint is a plain sum, and no value is in two.
static bool are_separate_sums(Arena *arena, const Sparse *c) {
  bool *taken = NEW(arena, bool, c->pattern.columns);
  for (size_t r = 0; r < c->pattern.rows; r++)
    for (Index e = c->pattern.start[r]; e < c->pattern.start[r + 1]; e++) {
      if (taken[c->pattern.column[e]] || c->value[e] != c->value[c->pattern.start[r]]) return false;
      taken[c->pattern.column[e]] = true;
    }
  return true;
}

static const char *obstacle_of(Arena *arena, const Model *model, const Variable *latent) {
  if (variable_constraints(latent) && !are_separate_sums(arena, variable_constraints(latent)))
    return "its constraints are more than separate sums, so that no value can move alone";
  if (!variable_can_draw(latent)) return "its prior is improper, or is partly observed";
  if (latent->law.kind == LAW_MULTIVARIATE) return "its prior is a dense multivariate one";
  if (latent->discrete) return has_few_values(model, latent) ? NULL : "it is a count with no bound";
  return variable_has_atoms(latent) ? "it has both a density and a mass at zero" : NULL;
}

static void assign_owners(Arena *arena, OwnLatent *own, const Pattern *reads,
                          const Index *readers) {
  Index *element = NEW(arena, Index, reads->rows);
  size_t unexplained = 0; // readings other than an observation's, of its one element
  for (size_t j = 0; j < reads->columns; j++)
    unexplained += readers[j];
  for (Index i = 0; i < reads->rows; i++) {
    const Index first = reads->start[i];
    element[i] = reads->start[i + 1] == first + 1 ? reads->column[first] : NO_INDEX;
    if (element[i] != NO_INDEX) unexplained--;
    if (element[i] == NO_INDEX || readers[element[i]] != 1) continue;
    PUSH(arena, own->point, i);
    PUSH(arena, own->element, element[i]);
  }
  own->reads = element;
  if (unexplained > 0 && variable_constraints(own->latent))
    own->obstacle = "it sums to zero, so that no value can move alone, and more than this response "
                    "depends on it";
}

static OwnLatent ownership(Arena *arena, const ModelAnalysis *analysis, const Variable *observed,
                           const Variable *latent) {
  OwnLatent own = {observed, latent, .obstacle = obstacle_of(arena, analysis->model, latent)};
  Arena *scratch = arena_child(arena);
  NodeId unknown = latent->unknown;
  const Subgraph *subgraph = subgraph_new(scratch, analysis->target, &(IndexList){&unknown, 1, 1});
  const Pattern *by_node = subgraph->offset[observed->pointwise] == NO_INDEX
                               ? NULL
                               : dependence_of_children(scratch, subgraph, latent);
  if (by_node)
    assign_owners(arena, &own, &by_node[observed->pointwise],
                  count_readers(scratch, subgraph, by_node, latent));
  arena_free(scratch);
  return own;
}

OwnLatentList own_latents(Arena *arena, const ModelAnalysis *analysis, const Variable *observed) {
  const Model *model = analysis->model;
  OwnLatentList found = {0};
  if (observed->pointwise == NO_NODE) return found;
  const size_t points = node_length(model, observed->pointwise);
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *latent = &model->variables.items[v];
    if (latent->unknown == NO_NODE || analysis->predictive[v] ||
        2 * node_length(model, latent->unknown) < points)
      continue;
    const OwnLatent own = ownership(arena, analysis, observed, latent);
    if (2 * own.point.count >= points) PUSH(arena, found, own);
  }
  return found;
}
