// Names the parts of the finished DAG as the model's author does.
#include "src/builtins/smooth.h"
#include "src/compile/lower/withheld.h"
#include "src/compile/shape/node_array.h"

#include <math.h>
#include <string.h>

typedef struct Describer {
  const Compiler *compiler;
  CompileContext *ctx;
  Compiled *compiled;
  SymbolList symbols; // of each quantity

} Describer;

static bool is_quantity(const Compiler *compiler, const Symbol *symbol) {
  const Value *value = symbol->value;
  if (symbol->array && symbol->array->hole_count == shape_size(&symbol->array->shape)) return false;
  return value && value->kind == VALUE_NUMBERS &&
         (symbol->random || !value_known(compiler->ctx, value) ||
          (compiler->options->simulating && symbol->scope == compiler->model &&
           !value->is_data_matrix));
}

static void set_axes(const CompileContext *ctx, Quantity *quantity, const Shape *shape) {
  Axis *axes = NEW(ctx->arena, Axis, shape->rank);
  for (size_t k = 0; k < shape->rank; k++) {
    const Dimension *dimension = shape->axes[k];
    axes[k] = (Axis){dimension->name, dimension->length, dimension->labels};
    quantity->per_row |= dimension->kind == DIMENSION_ROWS;
    quantity->per_node |= dimension->kind == DIMENSION_NODES;
    if (dimension->graph) quantity->graph = dimension->graph;
  }
  quantity->axis_count = shape->rank;
  quantity->axes = axes;
  if (shape_is_tied(shape)) quantity->at_row = shape_at_row(ctx, shape);
}

// An array with elements that nothing defines is reported as a list of the others.
static const Index *leave_out_holes(const CompileContext *ctx, Quantity *quantity,
                                    const NodeArray *array) {
  const size_t size = shape_size(&array->shape), count = size - array->hole_count;
  Index *packed = NEW(ctx->arena, Index, size), *kept = NEW(ctx->arena, Index, count);
  const char **labels = NEW(ctx->arena, const char *, count);
  double *data = quantity->data ? NEW(ctx->arena, double, count) : NULL;
  for (Index e = 0, next = 0; e < size; e++) {
    if (!array->slots[e].node) continue;
    labels[next] = shape_element_label(ctx, &array->shape, e);
    if (data) data[next] = quantity->data[e];
    kept[next] = e;
    packed[e] = next++;
  }
  quantity->node = build_gather(ctx->model, quantity->node, kept, count);
  quantity->axis_count = 1;
  quantity->axes = COPY(ctx->arena, Axis, (&(Axis){NULL, count, labels}), 1);
  quantity->data = data;
  quantity->unpacked = kept;
  quantity->at_row = NULL;
  quantity->per_row = false;
  return packed;
}

static const double *exact_observations(const CompileContext *ctx, const Symbol *symbol) {
  if (symbol->bounded.count == 0) return symbol->observations;
  double *exact = COPY(ctx->arena, double, symbol->observations, value_length(symbol->value));
  for (size_t k = 0; k < symbol->bounded.count; k++)
    exact[symbol->bounded.items[k]] = NAN;
  return exact;
}

static void add_quantities(Describer *describer, Symbol *symbol) {
  CompileContext *ctx = describer->ctx;
  if (is_quantity(describer->compiler, symbol)) {
    const Value *value = symbol->value->by_node ? symbol->value->by_node : symbol->value;
    Quantity quantity = {.name = symbol->full_name,
                         .span = symbol->span,
                         .law_name = symbol->fixed ? NULL : symbol->law_name,
                         .node = value->node,
                         .row_node = value == symbol->value ? NO_NODE : symbol->value->node,
                         .derivation = derivation_of(describer->compiler, symbol),
                         .variables = symbol->variables,
                         .is_field = symbol->is_field,
                         .is_fixed = symbol->fixed != NULL,
                         .column = symbol->observed ? symbol->column : NULL,
                         .data = exact_observations(ctx, symbol)};
    quantity.data = data_not_withheld(describer->compiler, symbol, quantity.data, NULL,
                                      value_length(symbol->value));
    set_axes(ctx, &quantity, &value->shape);
    for (size_t k = 0; k < symbol->parts.count && symbol->random; k++)
      quantity.is_field |=
          symbol->parts.items[k]->is_field && (quantity.per_node || quantity.per_row);
    if (symbol->array && symbol->array->hole_count > 0)
      symbol->array->packed = leave_out_holes(ctx, &quantity, symbol->array);
    symbol->quantity = (Index)describer->symbols.count;
    PUSH(ctx->arena, describer->symbols, symbol);
    PUSH(ctx->arena, describer->compiled->quantities, quantity);
  }
  for (size_t k = 0; k < symbol->parts.count; k++)
    add_quantities(describer, symbol->parts.items[k]);
}

// Looks through the names that are not quantities, such as a def's arguments. `mark` is new.
static void add_parents(const CompileContext *ctx, Quantity *quantity, const Symbol *reader,
                        Index mark) {
  for (size_t k = 0; k < reader->reads.count; k++) {
    Symbol *read = reader->reads.items[k];
    if (read->mark == mark) continue;
    read->mark = mark;
    if (read->quantity == NO_INDEX)
      add_parents(ctx, quantity, read, mark);
    else
      PUSH(ctx->arena, quantity->parents, read->quantity);
  }
}

static void inherit_graphs(Compiled *compiled) {
  Quantity *quantities = compiled->quantities.items;
  for (bool changed = true; changed;) {
    changed = false;
    for (size_t q = 0; q < compiled->quantities.count; q++)
      for (size_t k = 0; k < quantities[q].parents.count && !quantities[q].graph; k++)
        if (quantities[q].per_row || quantities[q].per_node) {
          quantities[q].graph = quantities[quantities[q].parents.items[k]].graph;
          changed |= quantities[q].graph != NULL;
        }
  }
}

static RandomSite finish_site(const Describer *describer, RandomSite site, const Symbol *symbol,
                              size_t count) {
  const Index *packed = symbol->array ? symbol->array->packed : NULL;
  const size_t size =
      shape_size(&symbol->value->shape) - (symbol->array ? symbol->array->hole_count : 0);
  Index *element = COPY(describer->ctx->arena, Index, site.element, count);
  bool in_order = count == size;
  for (size_t i = 0; i < count; i++) {
    if (packed) element[i] = packed[element[i]];
    in_order &= element[i] == i;
  }
  return (RandomSite){site.span, symbol->quantity, in_order ? NULL : element, site.window};
}

static void add_graphs_of(const CompileContext *ctx, const Scope *scope, Compiled *compiled) {
  for (size_t i = 0; i < scope->symbols.count; i++) {
    const Symbol *symbol = scope->symbols.items[i];
    if (!symbol->value || symbol->value->kind != VALUE_GRAPH) continue;
    Quantity graph = {.name = symbol->full_name, .span = symbol->span};
    set_axes(ctx, &graph, &symbol->value->shape);
    PUSH(ctx->arena, compiled->graphs, graph);
  }
}

// Each is named for the submodel that its wiggles belong to.
static void add_smooths_of(const CompileContext *ctx, Compiled *compiled) {
  for (size_t s = 0; s < ctx->smooths.count; s++) {
    Smooth *smooth = COPY(ctx->arena, Smooth, ctx->smooths.items[s], 1);
    for (size_t q = 0; q < compiled->quantities.count; q++) {
      const Quantity *part = &compiled->quantities.items[q];
      const char *dot = strrchr(part->name, '.');
      if (dot && part->node == smooth->wiggle && part->variables.count > 0)
        smooth->name = arena_text(ctx->arena, part->name, (size_t)(dot - part->name));
    }
    if (smooth->name) PUSH(ctx->arena, compiled->smooths, smooth);
  }
}

Compiled *describe_model(Compiler *compiler) {
  CompileContext *ctx = compiler->ctx;
  const Model *model = ctx->model;
  Compiled *compiled = NEW(ctx->arena, Compiled, 1);
  compiled->model = model;
  compiled->implicit_parameters = compiler->implicit_parameters;
  if (ctx->rows) {
    compiled->rows = &ctx->rows->table;
    compiled->fitted_rows = ctx->rows->fitted_count;
    compiled->row_points = ctx->rows->points;
    compiled->new_path = ctx->rows->new_path;
    for (size_t k = 0; k < 2; k++)
      compiled->coordinate_columns[k] = ctx->rows->coordinate_columns[k];
  }
  for (size_t i = 0; i < ctx->account.count; i++)
    PUSH(ctx->arena, compiled->account, ctx->account.items[i]);

  Describer describer = {.compiler = compiler, .ctx = ctx, .compiled = compiled};
  for (size_t i = 0; i < compiler->model->symbols.count; i++)
    add_quantities(&describer, compiler->model->symbols.items[i]);
  for (Index q = 0; q < describer.symbols.count; q++) {
    describer.symbols.items[q]->mark = q + 1;
    add_parents(ctx, &compiled->quantities.items[q], describer.symbols.items[q], q + 1);
  }
  inherit_graphs(compiled);
  add_smooths_of(ctx, compiled);
  add_graphs_of(ctx, compiler->data, compiled);
  add_graphs_of(ctx, compiler->model, compiled);

  size_t *lengths = NEW(ctx->arena, size_t, compiler->sites.count);
  for (size_t v = 0; v < model->variables.count; v++)
    lengths[model->variables.items[v].statement] +=
        node_length(model, model->variables.items[v].value);
  for (size_t s = 0; s < compiler->sites.count; s++)
    PUSH(ctx->arena, compiled->sites,
         finish_site(&describer, compiler->sites.items[s], compiler->site_symbols.items[s],
                     lengths[s]));
  return compiled;
}

const char *quantity_element_name(Arena *arena, const Quantity *quantity, size_t element) {
  const char *tail = "]";
  for (size_t k = quantity->axis_count; k-- > 0; element /= quantity->axes[k].length) {
    const Axis *axis = &quantity->axes[k];
    const size_t at = element % axis->length;
    const char *lead = k > 0 ? "," : "[";
    tail = axis->labels ? arena_format(arena, "%s%s%s", lead, axis->labels[at], tail)
                        : arena_format(arena, "%s%zu%s", lead, at + 1, tail);
  }
  return quantity->axis_count > 0 ? arena_format(arena, "%s%s", quantity->name, tail)
                                  : quantity->name;
}
