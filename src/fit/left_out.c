// Describes the rows that a fit left out by the levels of the data's columns that cover them, the
// largest first.
#include "src/fit/left_out.h"

#include "src/compile/sites.h"
#include "src/data/labels.h"
#include "src/fit/elements.h"
#include "src/text/listing.h"

#include <string.h>

typedef enum RowFate { ROW_UNOBSERVED, ROW_USED, ROW_LEFT_OUT, ROW_EXPLAINED } RowFate;

// The levels of one column that hold no row in use, and some that is yet to be explained.
typedef struct Cover {
  const Column *column;
  Index *level; // by row
  bool *chosen; // by level
  Listing names;
  size_t rows;
} Cover;

static RowFate *row_fates(Arena *arena, const Compiled *compiled, const Laplace *fit) {
  const Variable *variables = compiled->model->variables.items;
  const Quantity *response =
      variable_quantity(compiled, &variables[fit->left_out.items[0].variable]);
  if (!compiled->rows || !response->per_row || response->axis_count != 1) return NULL;
  RowFate *fates = NEW(arena, RowFate, compiled->rows->row_count);
  for (size_t i = 0; i < compiled->rows->row_count; i++)
    fates[i] = isnan(response->data[i]) ? ROW_UNOBSERVED : ROW_USED;
  for (size_t k = 0; k < fit->left_out.count; k++) {
    const Variable *variable = &variables[fit->left_out.items[k].variable];
    if (variable_quantity(compiled, variable) != response) return NULL;
    fates[variable_position(compiled, variable, fit->left_out.items[k].element)] = ROW_LEFT_OUT;
  }
  return fates;
}

static Cover cover_by(Arena *arena, const Column *column, const RowFate *fates, size_t rows) {
  Cover cover = {column, .level = NEW(arena, Index, rows)};
  const Labels labels = labels_of(arena, column->text, rows, cover.level);
  cover.chosen = NEW(arena, bool, labels.count);
  for (size_t i = 0; i < rows; i++)
    if (cover.level[i] != NO_INDEX && fates[i] == ROW_LEFT_OUT) cover.chosen[cover.level[i]] = true;
  for (size_t i = 0; i < rows; i++)
    if (cover.level[i] != NO_INDEX && fates[i] == ROW_USED) cover.chosen[cover.level[i]] = false;
  for (size_t i = 0; i < rows; i++)
    cover.rows +=
        cover.level[i] != NO_INDEX && fates[i] == ROW_LEFT_OUT && cover.chosen[cover.level[i]];
  for (size_t l = 0; l < labels.count; l++)
    if (cover.chosen[l]) listing_add(arena, &cover.names, "%s", labels.text[l]);
  return cover;
}

// A factor's column has no more such levels than there are effects without an estimate.
static Cover best_cover(Arena *arena, const Table *table, const char *response,
                        const RowFate *fates, size_t most_levels) {
  Cover best = {0};
  for (size_t j = 0; j < table->column_count; j++) {
    if (response && strcmp(table->columns[j].name, response) == 0) continue;
    const Cover cover = cover_by(arena, &table->columns[j], fates, table->row_count);
    const bool better = cover.rows > best.rows || (cover.rows > 0 && cover.rows == best.rows &&
                                                   best.column->number && !cover.column->number);
    if (better && cover.names.count <= most_levels) best = cover;
  }
  return best;
}

// "site BD27 and BD31", or NULL.
static const char *level_names(Arena *arena, const Compiled *compiled, const Laplace *fit,
                               size_t most_levels) {
  RowFate *fates = row_fates(arena, compiled, fit);
  const Variable *observed = &compiled->model->variables.items[fit->left_out.items[0].variable];
  const char *response = variable_quantity(compiled, observed)->column, *text = NULL;
  for (size_t left = fit->left_out.count; fates && left > 0;) {
    const Cover cover = best_cover(arena, compiled->rows, response, fates, most_levels);
    if (cover.rows == 0) return NULL;
    for (size_t i = 0; i < compiled->rows->row_count; i++)
      if (fates[i] == ROW_LEFT_OUT && cover.level[i] != NO_INDEX && cover.chosen[cover.level[i]])
        fates[i] = ROW_EXPLAINED;
    left -= cover.rows;
    most_levels -= cover.names.count;
    text = arena_format(arena, "%s%s%s %s", text ? text : "", text ? ", nor for " : "",
                        cover.column->name, listing_text(arena, &cover.names));
  }
  return text;
}

bool warn_of_infinite(Arena *arena, Messages *messages, const Compiled *compiled,
                      const Laplace *fit, TextList *warnings) {
  Listing infinite = {0}, references = {0};
  for (size_t k = 0; k < fit->estimates.count; k++) {
    const Estimate *estimate = &fit->estimates.items[k];
    if (estimate->status == ESTIMATE_INFINITE)
      listing_add(arena, isnan(estimate->value) ? &infinite : &references, "%s",
                  variable_element_name(arena, compiled, estimate->variable, estimate->element));
  }
  const size_t lost = infinite.count + references.count, rows = fit->left_out.count;
  if (lost + rows == 0) return true;
  const char *effects = listing_text(arena, infinite.count > 0 ? &infinite : &references);
  const char *levels = rows > 0 ? level_names(arena, compiled, fit, lost) : NULL;
  if (!levels && !fit->levels_left_out) {
    report_error(messages, (Span){0},
                 "the fixed effects can predict %s perfectly, so %s can have no finite estimate; "
                 "drop those terms or rows, or give the effects priors and use `tgmc run`",
                 rows > 0 ? counted(arena, rows, "observation") : "which observations are 0",
                 effects);
    return false;
  }
  const char *stand_in =
      references.count > 0
          ? arena_format(arena, "; a reference level is among them, so %s is set to 0 in its place",
                         listing_text(arena, &references))
          : "";
  const char *cause =
      rows == 0
          ? "where the observations are all 0, or too few are, for that part of their law"
          : arena_format(
                arena, "where `%s` is always 0, or always at its maximum, so the fit leaves out %s",
                compiled->model->variables.items[fit->left_out.items[0].variable].name,
                counted(arena, rows, "row"));
  PUSH(arena, *warnings,
       arena_format(arena, "there is no finite estimate for %s, %s%s", levels ? levels : effects,
                    cause, stand_in));
  return true;
}
