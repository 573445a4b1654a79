// Lowers a recurrence such as x[t] ~ normal(r * x[t - 1], s) to one variable. Its unknown is made
// first, so that all the steps can read it, and their densities are computed as whole arrays.
#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/random_variable.h"
#include "src/compile/bugs/bugs.h"

#include <math.h>
#include <string.h>

typedef struct Recurrence {
  NodeId unknown, value;
  IndexList elements;
  Index *position;                      // among those, by element of the name
  ArraySlot *arguments[MAX_PARAMETERS]; // of each of them
  Index *orders; // of categories, whose argument is the first of their weights
  size_t drawn;
} Recurrence;

// Whether the value is the unknown or its exp, whatever the law's arguments are.
static bool has_fixed_transform(const Distribution *law) {
  for (size_t k = 0; k < law->parameter_count; k++)
    if (law->parameters[k].role == ROLE_LOWER_BOUND || law->parameters[k].role == ROLE_UPPER_BOUND)
      return false;
  return !domain_is_discrete(law->support) && !law->atom_at_zero &&
         isinf(domain_upper(law->support));
}

// Only a posterior is sampled this way: whatever draws from the prior needs the steps in turn.
static bool is_for_sampling(const Compiler *compiler) {
  const CompileOptions *options = compiler->options;
  return options->data_count > 0 && !options->ignore_observations && !options->simulating &&
         !options->estimates_undefined;
}

static bool leads_to_data(const Compiler *compiler, const Symbol *symbol) {
  for (size_t i = 0; i < compiler->model->symbols.count; i++) {
    const Symbol *reader = compiler->model->symbols.items[i];
    if (reader->random &&
        (given_array(compiler, reader) || rows_column(compiler->ctx->rows, reader->name)) &&
        symbol_reads(compiler, reader, symbol))
      return true;
  }
  return false;
}

// A joint variable cannot be drawn from its prior. So the states of a Markov chain are one only if
// data depend on them and the command does nothing but sample.
static bool can_be_joint(const Compiler *compiler, const Symbol *symbol, const Builtin *law) {
  const Distribution *univariate = builtin_is_univariate(law) ? law->distribution : NULL;
  if (univariate ? univariate->support == DOMAIN_BINARY : strcmp(law->name, "categorical") == 0)
    return compiler->options->only_for_chains && leads_to_data(compiler, symbol);
  return univariate && has_fixed_transform(univariate);
}

bool recurrence_open(Compiler *compiler, Definition *definition) {
  CompileContext *ctx = compiler->ctx;
  const Symbol *symbol = definition->symbol;
  const Builtin *law =
      builtin_behind(compiler, definition->scope->call_site != NULL, definition->value);
  if (!law || !is_for_sampling(compiler) || !can_be_joint(compiler, symbol, law) || symbol->data ||
      symbol->fixed || symbol->functions.intervals.count > 0 || symbol->functions.sums.count > 0 ||
      symbol->scope == compiler->data)
    return false;
  ArraySlot *slots = symbol->array->slots;
  const size_t size = shape_size(&symbol->array->shape);
  Recurrence recurrence = {.position = NEW(ctx->arena, Index, size)};
  for (Index e = 0; e < size; e++) {
    if (slots[e].definition == NO_INDEX ||
        symbol->definitions.items[slots[e].definition] != definition)
      continue;
    recurrence.position[e] = (Index)recurrence.elements.count;
    PUSH(ctx->arena, recurrence.elements, e);
  }
  // Samplers may move a shorter variable by its quantiles, which needs independent elements.
  if (recurrence.elements.count <= SHORT_VARIABLE) return false;
  recurrence.value = recurrence.unknown =
      build_early_unknown(ctx->model, recurrence.elements.count);
  if (builtin_is_univariate(law) && has_fixed_transform(law->distribution) &&
      law->distribution->support != DOMAIN_REAL)
    recurrence.value = build_unary(ctx->model, FN_EXP, recurrence.unknown);
  place_slots(slots, &recurrence.elements, recurrence.value);
  definition->recurrence = COPY(ctx->arena, Recurrence, &recurrence, 1);
  return true;
}

const Definition *recurrence_of(const Relation *relation) {
  const Symbol *symbol = relation->symbol;
  if (!symbol->array || !relation->element) return NULL;
  const Definition *definition =
      symbol->definitions.items[symbol->array->slots[relation->element[0]].definition];
  return definition->recurrence ? definition : NULL;
}

static NodeId all_arguments(CompileContext *ctx, const ArraySlot *slots, size_t count) {
  bool shared = true;
  for (size_t i = 1; i < count; i++)
    shared &= slots[i].node == slots[0].node && slots[i].offset == slots[0].offset;
  return gather_slots(ctx, slots, NULL, shared ? 1 : count);
}

// A step with fewer categories than another has weights of 0 for the rest.
static bool gather_weights(CompileContext *ctx, const Recurrence *recurrence, Span span, Law *law) {
  const size_t count = recurrence->elements.count;
  for (size_t i = 0; i < count; i++)
    if (recurrence->orders[i] > law->order) law->order = recurrence->orders[i];
  if (!context_afford(ctx, span, (double)count * (double)law->order)) return false;
  const NodeId zero = build_number(ctx->model, 0);
  ArraySlot *weights = NEW(ctx->arena, ArraySlot, count * law->order);
  for (size_t i = 0; i < count; i++)
    for (Index k = 0; k < law->order; k++) {
      const ArraySlot first = recurrence->arguments[0][i];
      weights[i * law->order + k] =
          k < recurrence->orders[i] ? (ArraySlot){.node = first.node, .offset = first.offset + k}
                                    : (ArraySlot){.node = zero};
    }
  law->arguments[0] = gather_slots(ctx, weights, NULL, count * law->order);
  return true;
}

static bool finish(Compiler *compiler, const Relation *last, const Recurrence *recurrence,
                   Law law) {
  const size_t count = recurrence->elements.count;
  if (law.kind == LAW_CATEGORICAL &&
      !gather_weights(compiler->ctx, recurrence, last->law->span, &law))
    return false;
  for (size_t k = 0; law.distribution && k < law.distribution->parameter_count; k++)
    law.arguments[k] = all_arguments(compiler->ctx, recurrence->arguments[k], count);
  Relation whole = *last;
  whole.element = recurrence->elements.items;
  whole.unknown = recurrence->unknown;
  return lower_elements(compiler, &whole, &law, NULL, count) != NO_NODE;
}

// The steps may come in several batches, and the variable is made with the last.
NodeId lower_recurrence(Compiler *compiler, const Relation *relation, const Law *law) {
  CompileContext *ctx = compiler->ctx;
  Recurrence *recurrence = recurrence_of(relation)->recurrence;
  const size_t length = broadcast_length(&relation->broadcast);
  Index *position = NEW(ctx->arena, Index, length);
  for (size_t i = 0; i < length; i++)
    position[i] = recurrence->position[relation->element[i]];
  const Index width = law->kind == LAW_CATEGORICAL ? (Index)law->order : 1;
  if (!recurrence->orders) recurrence->orders = NEW(ctx->arena, Index, recurrence->elements.count);
  for (size_t k = 0; k < MAX_PARAMETERS && law->arguments[k]; k++) {
    if (!recurrence->arguments[k])
      recurrence->arguments[k] = NEW(ctx->arena, ArraySlot, recurrence->elements.count);
    const bool each = node_length(ctx->model, law->arguments[k]) > width;
    for (Index i = 0; i < length; i++) {
      recurrence->arguments[k][position[i]] =
          (ArraySlot){.node = law->arguments[k], .offset = each ? i * width : 0};
      recurrence->orders[position[i]] = width;
    }
  }
  recurrence->drawn += length;
  if (recurrence->drawn == recurrence->elements.count &&
      !finish(compiler, relation, recurrence, *law))
    return NO_NODE;
  return build_gather(ctx->model, recurrence->value, position, length);
}
