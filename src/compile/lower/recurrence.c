// Draws a recurrence such as x[t] ~ normal(r * x[t - 1], s) as one variable. Its unknown is made
// first, so that all the steps can read it, and their densities are one pass over arrays.
#include "runtime/dag/random_variable.h"
#include "src/compile/lower/node_array.h"
#include "src/compile/lower/stochastic.h"

// So many values are never moved by their quantiles, which would need independent elements.
enum { SHORTEST_JOINT_RECURRENCE = 25 };

typedef struct Recurrence {
  NodeId unknown, value;
  IndexList elements;
  Index *position;                      // among those, by element of the name
  ArraySlot *arguments[MAX_PARAMETERS]; // of each of them
  Index *orders; // of categories, whose argument is the first of their weights
  size_t drawn;
} Recurrence;

static bool calls_own(const Compiler *compiler, const Expr *law, const char *name) {
  if (!expr_calls(law, name)) return false;
  for (const Overload *form = library_find(compiler->library, name); form; form = form->next)
    if (form->by_user) return false;
  return true;
}

// The support of a law that has the same one whatever its arguments, or else DOMAIN_COUNT.
static Domain fixed_support(const Compiler *compiler, const Expr *law) {
  static const struct {
    const char *name;
    Domain support;
  } laws[] = {{"normal", DOMAIN_REAL},        {"dnorm", DOMAIN_REAL},
              {"student_t", DOMAIN_REAL},     {"dt", DOMAIN_REAL},
              {"laplace", DOMAIN_REAL},       {"ddexp", DOMAIN_REAL},
              {"lognormal", DOMAIN_POSITIVE}, {"dlnorm", DOMAIN_POSITIVE},
              {"gamma", DOMAIN_POSITIVE},     {"dgamma", DOMAIN_POSITIVE}};
  for (size_t k = 0; k < COUNT_OF(laws); k++)
    if (calls_own(compiler, law, laws[k].name)) return laws[k].support;
  return DOMAIN_COUNT;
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

// Other commands build a Markov chain's states step by step, and so can draw them; and so does
// this one if no data depend on them.
static bool is_hidden_markov_chain(const Compiler *compiler, const Definition *definition) {
  static const char *const laws[] = {"categorical", "dcat", "bernoulli", "dbern"};
  bool has_states = false;
  for (size_t k = 0; k < COUNT_OF(laws); k++)
    has_states |= calls_own(compiler, definition->value, laws[k]);
  return has_states && compiler->options->only_for_chains &&
         leads_to_data(compiler, definition->symbol);
}

static bool recurrence_is_possible(const Compiler *compiler, const Definition *definition) {
  return definition->random && is_for_sampling(compiler) &&
         (fixed_support(compiler, definition->value) != DOMAIN_COUNT ||
          is_hidden_markov_chain(compiler, definition));
}

bool recurrence_open(Compiler *compiler, Definition *definition) {
  CompileContext *ctx = compiler->ctx;
  const Symbol *symbol = definition->symbol;
  if (!recurrence_is_possible(compiler, definition) || symbol->data || symbol->fixed ||
      symbol->intervals.count > 0 || symbol->sums.count > 0 || symbol->scope == compiler->data)
    return false;
  const Domain support = fixed_support(compiler, definition->value);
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
  if (recurrence.elements.count < SHORTEST_JOINT_RECURRENCE) return false;
  recurrence.value = recurrence.unknown =
      build_early_unknown(ctx->model, recurrence.elements.count);
  if (support == DOMAIN_POSITIVE)
    recurrence.value = build_unary(ctx->model, FN_EXP, recurrence.unknown);
  for (Index i = 0; i < recurrence.elements.count; i++)
    slots[recurrence.elements.items[i]].node = recurrence.value,
    slots[recurrence.elements.items[i]].offset = i;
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
