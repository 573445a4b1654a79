// Draws a recurrence such as x[t] ~ normal(r * x[t - 1], s) as one variable. Its unknown is made
// first, so that all the steps can read it, and their densities are one pass over arrays.
#include "runtime/dag/random_variable.h"
#include "src/compile/pieces.h"
#include "src/compile/random.h"

// So many values are never moved by their quantiles, which would need independent elements.
enum { SHORTEST_SERIES = 25 };

typedef struct Recurrence {
  NodeId unknown, value;
  IndexList elements;
  Index *position;                 // among those, by element of the name
  Cell *arguments[MAX_PARAMETERS]; // of each of them
  Index *orders;                   // of categories, whose argument is the first of their weights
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
static bool is_hidden_chain(const Compiler *compiler, const Definition *definition) {
  static const char *const laws[] = {"categorical", "dcat", "bernoulli", "dbern"};
  bool has_states = false;
  for (size_t k = 0; k < COUNT_OF(laws); k++)
    has_states |= calls_own(compiler, definition->value, laws[k]);
  return has_states && compiler->options->only_for_chains &&
         leads_to_data(compiler, definition->symbol);
}

static bool series_is_possible(const Compiler *compiler, const Definition *definition) {
  return definition->random && is_for_sampling(compiler) &&
         (fixed_support(compiler, definition->value) != DOMAIN_COUNT ||
          is_hidden_chain(compiler, definition));
}

bool series_open(Compiler *compiler, Definition *definition) {
  CompileContext *ctx = compiler->ctx;
  const Symbol *symbol = definition->symbol;
  if (!series_is_possible(compiler, definition) || symbol->data || symbol->fixed ||
      symbol->intervals.count > 0 || symbol->sums.count > 0 || symbol->scope == compiler->data)
    return false;
  const Domain support = fixed_support(compiler, definition->value);
  Cell *cells = symbol->pieces->cells;
  const size_t size = shape_size(&symbol->pieces->shape);
  Recurrence series = {.position = NEW(ctx->arena, Index, size)};
  for (Index e = 0; e < size; e++) {
    if (cells[e].definition == NO_INDEX ||
        symbol->definitions.items[cells[e].definition] != definition)
      continue;
    series.position[e] = (Index)series.elements.count;
    PUSH(ctx->arena, series.elements, e);
  }
  if (series.elements.count < SHORTEST_SERIES) return false;
  series.value = series.unknown = build_early_unknown(ctx->model, series.elements.count);
  if (support == DOMAIN_POSITIVE) series.value = build_unary(ctx->model, FN_EXP, series.unknown);
  for (Index i = 0; i < series.elements.count; i++)
    cells[series.elements.items[i]].node = series.value, cells[series.elements.items[i]].offset = i;
  definition->series = COPY(ctx->arena, Recurrence, &series, 1);
  return true;
}

const Definition *series_of(const Draw *draw) {
  const Symbol *symbol = draw->symbol;
  if (!symbol->pieces || !draw->element) return NULL;
  const Definition *definition =
      symbol->definitions.items[symbol->pieces->cells[draw->element[0]].definition];
  return definition->series ? definition : NULL;
}

static NodeId all_arguments(CompileContext *ctx, const Cell *cells, size_t count) {
  bool shared = true;
  for (size_t i = 1; i < count; i++)
    shared &= cells[i].node == cells[0].node && cells[i].offset == cells[0].offset;
  return assemble(ctx, cells, NULL, shared ? 1 : count);
}

// A step with fewer categories than another has weights of 0 for the rest.
static bool gather_weights(CompileContext *ctx, const Recurrence *series, Span span, Law *law) {
  const size_t count = series->elements.count;
  for (size_t i = 0; i < count; i++)
    if (series->orders[i] > law->order) law->order = series->orders[i];
  if (!context_afford(ctx, span, (double)count * (double)law->order)) return false;
  const NodeId zero = build_number(ctx->model, 0);
  Cell *weights = NEW(ctx->arena, Cell, count * law->order);
  for (size_t i = 0; i < count; i++)
    for (Index k = 0; k < law->order; k++) {
      const Cell first = series->arguments[0][i];
      weights[i * law->order + k] = k < series->orders[i]
                                        ? (Cell){.node = first.node, .offset = first.offset + k}
                                        : (Cell){.node = zero};
    }
  law->arguments[0] = assemble(ctx, weights, NULL, count * law->order);
  return true;
}

static bool finish(Compiler *compiler, const Draw *last, const Recurrence *series, Law law) {
  const size_t count = series->elements.count;
  if (law.kind == LAW_CATEGORICAL && !gather_weights(compiler->ctx, series, last->law->span, &law))
    return false;
  for (size_t k = 0; law.distribution && k < law.distribution->parameter_count; k++)
    law.arguments[k] = all_arguments(compiler->ctx, series->arguments[k], count);
  Draw whole = *last;
  whole.element = series->elements.items;
  whole.unknown = series->unknown;
  return draw_elements(compiler, &whole, &law, NULL, count) != NO_NODE;
}

// The steps may come in several batches, and the variable is made with the last.
NodeId draw_series(Compiler *compiler, const Draw *draw, const Law *law) {
  CompileContext *ctx = compiler->ctx;
  Recurrence *series = series_of(draw)->series;
  const size_t length = broadcast_length(&draw->broadcast);
  Index *position = NEW(ctx->arena, Index, length);
  for (size_t i = 0; i < length; i++)
    position[i] = series->position[draw->element[i]];
  const Index width = law->kind == LAW_CATEGORICAL ? (Index)law->order : 1;
  if (!series->orders) series->orders = NEW(ctx->arena, Index, series->elements.count);
  for (size_t k = 0; k < MAX_PARAMETERS && law->arguments[k]; k++) {
    if (!series->arguments[k]) series->arguments[k] = NEW(ctx->arena, Cell, series->elements.count);
    const bool each = node_length(ctx->model, law->arguments[k]) > width;
    for (Index i = 0; i < length; i++) {
      series->arguments[k][position[i]] =
          (Cell){.node = law->arguments[k], .offset = each ? i * width : 0};
      series->orders[position[i]] = width;
    }
  }
  series->drawn += length;
  if (series->drawn == series->elements.count && !finish(compiler, draw, series, *law))
    return NO_NODE;
  return build_gather(ctx->model, series->value, position, length);
}
