// Walks the DAG up from terms and down from sources.
#include "runtime/dag/target.h"

const Target *target_new(Arena *arena, const Model *model, const IndexList *terms) {
  return target_holding(arena, model, terms, NULL, 0);
}

const Target *target_holding(Arena *arena, const Model *model, const IndexList *terms,
                             const NodeId *held, size_t held_count) {
  const size_t count = model->nodes.count;
  Index *weight = NEW(arena, Index, count);
  bool *live = NEW(arena, bool, count), *cut = NEW(arena, bool, count);
  for (size_t h = 0; h < held_count; h++)
    cut[held[h]] = true;
  for (size_t t = 0; t < terms->count; t++) {
    weight[terms->items[t]]++;
    live[terms->items[t]] = true;
  }
  TripletList edges = {0};
  for (NodeId id = (NodeId)count; id-- > 1;)
    for (size_t k = 0; live[id] && !cut[id] && k < model_node(model, id)->input_count; k++) {
      live[model_node(model, id)->inputs[k]] = true;
      PUSH(arena, edges, {model_node(model, id)->inputs[k], id, 1});
    }
  Target *target = NEW(arena, Target, 1);
  *target = (Target){model, *terms, weight, live,
                     sparse_from_triplets(arena, count, count, edges.items, edges.count).pattern};
  return target;
}

IndexList target_terms_without(Arena *arena, const Target *target, const NodeId *terms,
                               size_t count) {
  Index *dropped = NEW(arena, Index, target->model->nodes.count);
  for (size_t k = 0; k < count; k++)
    dropped[terms[k]]++;
  IndexList rest = {0};
  for (size_t t = 0; t < target->terms.count; t++) {
    if (dropped[target->terms.items[t]] > 0)
      dropped[target->terms.items[t]]--;
    else
      PUSH(arena, rest, target->terms.items[t]);
  }
  return rest;
}

IndexList target_downstream(Arena *arena, const Target *target, const IndexList *sources) {
  enum { UNTOUCHED, REACHED, SOURCE };
  const size_t count = target->model->nodes.count;
  Arena *scratch = arena_child(arena);
  unsigned char *mark = NEW(scratch, unsigned char, count);
  for (size_t s = 0; s < sources->count; s++)
    mark[sources->items[s]] = SOURCE;
  IndexList reached = {0};
  const Pattern *consumers = &target->consumers;
  for (NodeId id = 1; id < count; id++) {
    if (mark[id] == UNTOUCHED) continue;
    if (mark[id] == REACHED) PUSH(arena, reached, id);
    for (Index e = consumers->start[id]; e < consumers->start[id + 1]; e++)
      if (mark[consumers->column[e]] == UNTOUCHED) mark[consumers->column[e]] = REACHED;
  }
  arena_free(scratch);
  return reached;
}
