// Follows names through the statements that define them.
#include "src/predict/model_text.h"

#include "src/run/quantities.h"
#include "src/syntax/parse.h"

#include <string.h>

// A statement, with the ranges of the loops round it.
typedef struct Assignment {
  const char *name;
  const Statement *statement;
  ArgumentList ranges;
  bool in_data;
} Assignment;

struct ModelText {
  Arena *arena;
  const Compiled *compiled;
  LIST(Assignment) assignments;
};

// `mu` in `log(mu[i])`.
static const char *defined_name(const Expr *target) {
  while (target->kind != EXPR_NAME && target->arguments.count > 0)
    target = expr_operand(target, 0);
  return target->kind == EXPR_NAME ? target->text : "";
}

static void add_statements(ModelText *text, StatementList statements, ArgumentList ranges,
                           bool in_data) {
  for (size_t k = 0; k < statements.count; k++) {
    const Statement *statement = statements.items[k];
    if (statement->kind == STATEMENT_LOOP) {
      ArgumentList inner = {0};
      for (size_t r = 0; r < ranges.count; r++)
        PUSH(text->arena, inner, ranges.items[r]);
      arguments_add(text->arena, &inner, statement->value);
      add_statements(text, statement->body, inner, in_data);
    } else if (statement->target) {
      PUSH(text->arena, text->assignments,
           {defined_name(statement->target), statement, ranges, in_data});
    }
  }
}

const ModelText *model_text_new(Arena *arena, const Posterior *posterior) {
  // All this has succeeded before, and has given its messages.
  Inputs inputs = *posterior->inputs;
  inputs.messages = messages_new(arena);
  const InputFile *file = inputs_read(&inputs, posterior->options.model_path, NULL, 0, (Span){0});
  const Program *program = parse_program(arena, inputs.messages, inputs_text(&inputs, file));
  ModelText *text = NEW(arena, ModelText, 1);
  *text = (ModelText){arena, .compiled = posterior->compiled};
  for (size_t k = 0; k < program->data.count; k++)
    add_statements(text, program->data.items[k].statements, (ArgumentList){0}, true);
  for (size_t k = 0; k < program->model.count; k++)
    add_statements(text, program->model.items[k].statements, (ArgumentList){0}, false);
  return text;
}

static void add_name(Arena *arena, TextList *names, const char *name) {
  if (!text_list_has(*names, name)) PUSH(arena, *names, name);
}

static void add_names(Arena *arena, TextList *names, const Expr *expr) {
  if (expr->kind == EXPR_NAME || expr->kind == EXPR_TEXT) add_name(arena, names, expr->text);
  for (size_t k = 0; k < expr->arguments.count; k++)
    add_names(arena, names, expr_operand(expr, k));
}

// A row finds its element of a quantity by the columns that label it, which the text need not name.
static void add_labelling_columns(const ModelText *text, TextList *names, const char *name) {
  const Quantity *quantity;
  TextList columns = {0};
  for (size_t q = 0; (quantity = quantity_or_graph_at(text->compiled, q)); q++)
    for (size_t k = 0; strcmp(quantity->name, name) == 0 && k < quantity->axis_count; k++)
      if (quantity->axes[k].name) text_list_split(text->arena, &columns, quantity->axes[k].name);
  for (size_t k = 0; k < columns.count; k++)
    add_name(text->arena, names, columns.items[k]);
}

// `phi.spatial` and `Y[a]` are parts of `phi` and `Y`.
static bool is_part_of(const char *name, const char *whole) {
  const size_t length = strlen(whole);
  return strncmp(name, whole, length) == 0 && strchr(".[", name[length]);
}

static TextList follow(const ModelText *text, TextList first, bool only_data) {
  TextList names = {0};
  for (size_t k = 0; k < first.count; k++)
    add_name(text->arena, &names, first.items[k]);
  for (size_t k = 0; k < names.count; k++) {
    if (!only_data) add_labelling_columns(text, &names, names.items[k]);
    for (size_t a = 0; a < text->assignments.count; a++) {
      const Assignment *own = &text->assignments.items[a];
      if (!is_part_of(names.items[k], own->name) || (only_data && !own->in_data)) continue;
      add_names(text->arena, &names, own->statement->target);
      add_names(text->arena, &names, own->statement->value);
      for (size_t r = 0; r < own->ranges.count; r++)
        add_names(text->arena, &names, own->ranges.items[r].value);
    }
  }
  return names;
}

TextList names_read(const ModelText *text, TextList names) {
  return follow(text, names, false);
}

TextList names_read_as_data(const ModelText *text, TextList names) {
  return follow(text, names, true);
}

static bool is_random(const ModelText *text, const Expr *expr) {
  TextList names = {0};
  add_names(text->arena, &names, expr);
  names = names_read(text, names);
  for (size_t k = 0; k < names.count; k++) {
    const Quantity *quantity = quantity_named(text->compiled, names.items[k]);
    if (quantity && quantity_is_sampled(text->compiled->model, quantity)) return true;
  }
  return false;
}

// In an array, a sum without groups is only a part, such as the total that a share divides by.
static bool has_sum(const ModelText *text, const Expr *expr, bool is_scalar) {
  if ((expr_calls(expr, "sum") || expr_calls(expr, "mean")) &&
      (is_scalar || expr->arguments.count > 1) && is_random(text, expr_operand(expr, 0)))
    return true;
  for (size_t k = 0; k < expr->arguments.count; k++)
    if (has_sum(text, expr_operand(expr, k), is_scalar)) return true;
  return false;
}

bool sums_over_rows(const ModelText *text, const Quantity *quantity) {
  if (quantity->law_name) return false;
  const TextList names = names_read(text, (TextList){(const char *[]){quantity->name}, 1, 1});
  for (size_t a = 0; a < text->assignments.count; a++) {
    const Assignment *own = &text->assignments.items[a];
    if (text_list_has(names, own->name) &&
        has_sum(text, own->statement->value, quantity->axis_count == 0))
      return true;
  }
  return false;
}
