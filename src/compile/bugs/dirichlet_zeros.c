// In JAGS, a share of a Dirichlet whose alpha is 0 is itself 0, and the others have a Dirichlet
// law.
#include "src/compile/bugs/bugs.h"

#include <math.h>

bool bugs_allows_zeros(const Compiler *compiler, const LawValue *law) {
  return compiler->is_bugs && law->multivariate == multivariate_named("dirichlet");
}

const char *dirichlet_zeros_rule(const CompileContext *ctx, const Value *alpha, size_t order) {
  const double *known = value_known(ctx, alpha);
  for (size_t start = 0; start < value_length(alpha); start += order) {
    double total = 0;
    for (size_t k = 0; k < order; k++)
      total += known[start + k] >= 0 ? known[start + k] : NAN;
    if (!(total > 0)) return "0 or more, and not all 0";
  }
  return NULL;
}

NodeId lower_dirichlet_with_zeros(Compiler *compiler, const Relation *relation, Law law,
                                  const IndexList *members) {
  CompileContext *ctx = compiler->ctx;
  Model *model = ctx->model;
  IndexList kept = {0}, subset = {0};
  Index *index = NEW(ctx->arena, Index, members->count); // 0 for a zero
  for (Index k = 0; k < members->count; k++) {
    const NodeElement alpha = node_source(model, law.arguments[0], k);
    const double *known = node_constant(model, alpha.node);
    if (known && known[alpha.element] == 0) continue;
    PUSH(ctx->arena, kept, k);
    PUSH(ctx->arena, subset, members->items[k]);
    index[k] = (Index)kept.count;
  }
  if (kept.count == members->count)
    return lower_elements(compiler, relation, &law, members->items, members->count);
  NodeId parts[] = {build_number(model, 0), build_number(model, 1)};
  if (kept.count > 1) {
    law.order = kept.count;
    law.arguments[0] = build_gather(model, law.arguments[0], kept.items, kept.count);
    if (!(parts[1] = lower_elements(compiler, relation, &law, subset.items, kept.count)))
      return NO_NODE;
  }
  return build_gather(model, build_concat(model, parts, 2), index, members->count);
}
