// pc_mix(), whose distribution is made from a graph.
#include "runtime/dist/pc_mix.h"

#include "src/builtins/builtin.h"
#include "src/builtins/law.h"

static bool as_proportion(const Call *call, size_t k, double *number) {
  const Value *value = call->arguments[k];
  return as_number(call->ctx, value, number) &&
         check_scalar(call->ctx, value, call->builtin->signature.names[k], call->caller, 0, 1);
}

static MixPrior prior_on(Arena *arena, const Graph *graph, double u, double alpha) {
  Arena *scratch = arena_child(arena);
  const Sites sites = {&graph->adjacency, .weights = graph->weights};
  const Field *field = field_new(scratch, structure_named("icar"), &sites, 1, true);
  double *values = NEW(scratch, double, pattern_entries(&field->pattern));
  field_precision(field, (const double[]){1}, values);
  const MixPrior prior =
      pc_mix_new(arena, &(Sparse){field->pattern, values}, &field->constraints, u, alpha);
  arena_free(scratch);
  return prior;
}

//:: Distributions
//: pc_mix: the penalised-complexity prior of the `mix` of `bym2` on the graph W, with
//:  P(mix < u) = alpha (Riebler et al. 2016).
//> W = graph("edges.csv", area);  phi ~ bym2(W, 0.5, mix);  mix ~ pc_mix(W, 0.5, 2 / 3)
static const Value *pc_mix(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Value *given = as_kind(ctx, call->arguments[0], VALUE_GRAPH);
  double u = 0, alpha = 0;
  // The table is costly, and an attempt that will be thrown away needs none.
  if (!given || !as_proportion(call, 1, &u) || !as_proportion(call, 2, &alpha) || ctx->stale)
    return NULL;
  const Graph *graph = given->shape.axes[0]->graph;
  if (pattern_entries(&graph->adjacency) == 0)
    return error_null(ctx, given->span,
                      "this graph has no edges, so `mix` would change nothing: use iid()");
  const MixPrior prior = prior_on(ctx->arena, graph, u, alpha);
  if (!prior.distribution)
    return error_null(ctx, given->span,
                      "pc_mix cannot be computed on this graph, whose weights differ too much: "
                      "use beta(1, 1)");
  if (prior.rate < 0)
    account_add(ctx,
                "on this graph pc_mix penalises the spatial part only if alpha is above %.3g: at "
                "%.3g its rate is negative",
                prior.at_u / prior.at_one, alpha);
  return law_value(ctx, &(LawValue){LAW_UNIVARIATE, "pc_mix", .distribution = prior.distribution},
                   call->span);
}

void add_pc_mix(Arena *arena, BuiltinList *list) {
  PUSH(arena, *list, {"pc_mix", pc_mix, .signature = {{"W", "u", "alpha"}, .required = 3}});
}
