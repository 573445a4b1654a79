// Sorts and ranks vectors. Equal values keep their order.
#include "src/builtins/builtin.h"

#include "src/builtins/law.h"

#include <math.h>
#include <stdlib.h>

// Of pairs (value, position), with NaN last.
static int compare_pairs(const void *left, const void *right) {
  const double *a = left, *b = right;
  if (!isnan(a[0]) != !isnan(b[0])) return isnan(a[0]) ? 1 : -1;
  return a[0] < b[0] ? -1 : a[0] > b[0] ? 1 : (a[1] > b[1]) - (a[1] < b[1]);
}

// Leaves the pairs in the scratch.
static void order_forward(const ArrayCall *call) {
  for (size_t i = 0; i < call->order; i++)
    call->scratch[2 * i] = call->in[0][i], call->scratch[2 * i + 1] = (double)i;
  qsort(call->scratch, call->order, 2 * sizeof(double), compare_pairs);
  for (size_t i = 0; i < call->order; i++)
    call->out[i] = call->scratch[2 * i + 1] + 1;
}

static void rank_forward(const ArrayCall *call) {
  order_forward(call);
  for (size_t i = 0; i < call->order; i++)
    call->out[(size_t)call->scratch[2 * i + 1]] = (double)i + 1;
}

static void sort_forward(const ArrayCall *call) {
  order_forward(call);
  for (size_t i = 0; i < call->order; i++)
    call->out[i] = call->scratch[2 * i];
}

static void sort_reverse(const ArrayCall *call, const double *out_adjoint,
                         double *const *in_adjoint) {
  for (size_t i = 0; in_adjoint[0] && i < call->order; i++)
    in_adjoint[0][(size_t)call->scratch[2 * i + 1]] += out_adjoint[i];
}

static void no_slope(const ArrayCall *call, const double *out_adjoint, double *const *in_adjoint) {
  (void)call, (void)out_adjoint, (void)in_adjoint;
}

static const Value *rearrange(const Call *call, const ArrayFunction *block, bool keeps_axis) {
  CompileContext *ctx = call->ctx;
  const Value *x = as_numbers(ctx, call->arguments[0]);
  if (!x || !value_unbatched(ctx, x) || !value_complete(ctx, x, false)) return NULL;
  const size_t length = value_length(x);
  enum { LONGEST = 2000 }; // a block's scratch is quadratic
  if (x->shape.rank != 1 || length > LONGEST)
    return error_null(ctx, x->span, "%s takes a vector of up to %d values, but `%s` has %s",
                      block->name, LONGEST, value_quote(ctx, x), shape_describe(ctx, &x->shape));
  return value_array(ctx, call->span,
                     keeps_axis ? x->shape : shape_vector(dimension_positions(ctx, length)), 0,
                     build_block(ctx->model, block, length, &x->node, 1, length));
}

//: sort: the values of a vector, from the least to the greatest.
//> cuts = sort(c(3, 1, 2))
static const Value *sort(const Call *call) {
  static const ArrayFunction block = {"sort", sort_forward, sort_reverse};
  return rearrange(call, &block, false);
}

//: order: the positions that put a vector in increasing order.
//> first = order(c(3, 1, 2))
static const Value *order(const Call *call) {
  static const ArrayFunction block = {"order", order_forward, no_slope};
  return rearrange(call, &block, false);
}

//: rank: each value's place in increasing order. As in WinBUGS, rank(v, s) is how many values of v
//:  are at most v[s].
//> place = rank(c(3, 1, 2))
static const Value *rank(const Call *call) {
  static const ArrayFunction block = {"rank", rank_forward, no_slope};
  return rearrange(call, &block, true);
}

static const Builtin table[] = {
    {"sort", sort, .signature = {{"x"}, .required = 1}},
    {"order", order, .signature = {{"x"}, .required = 1}},
    {"rank", rank, .signature = {{"x"}, .required = 1}},
};

void add_ranks(Arena *arena, BuiltinList *list) {
  builtins_add(arena, list, table, COUNT_OF(table));
}
