// Tells the user how the data were taken, as far as that is known only once the model is built.
#include "src/compile/resolve/resolve.h"
#include "src/text/listing.h"

void report_column_notes(CompileContext *ctx) {
  for (size_t j = 0; ctx->rows && j < ctx->rows->table.column_count; j++) {
    const DataColumn *column = &ctx->rows->columns[j];
    const ColumnNote *said = column->is_used ? column->cells->note : NULL;
    if (said) (said->is_warning ? warn : note)(ctx, said->span, "%s", said->text);
  }
}

// A graph's ids have a line of their own, and so have levels whose order matters.
static void account_for_labels(CompileContext *ctx) {
  Listing labels = {0};
  for (size_t j = 0; ctx->rows && j < ctx->rows->table.column_count; j++) {
    const DataColumn *column = &ctx->rows->columns[j];
    if (column->levels && !column->cells->number && !column->holds_bounds &&
        !(column->nodes && column->nodes->graph) && !account_has_order(ctx, column->levels))
      listing_add(ctx->arena, &labels, "%s (%zu)", column->cells->name, column->levels->length);
  }
  if (labels.count > 0) account_add(ctx, "read as labels: %s", listing_text(ctx->arena, &labels));
}

static void warn_of_other_case(Compiler *compiler, const Symbol *array) {
  for (size_t i = 0; i < compiler->model->symbols.count; i++) {
    const Symbol *symbol = compiler->model->symbols.items[i];
    if (symbol->random && !symbol->data && !symbol->feeds_random &&
        names_match_loosely(symbol->name, array->name))
      warn(compiler->ctx, symbol->span,
           "`%s` is not observed, and the data's `%s` is not used: the names of arrays must match "
           "in letter case too",
           symbol->name, array->name);
  }
}

// keep() is evaluated apart, so what only it reads would count as unused.
static void account_for_arrays(Compiler *compiler) {
  Arena *arena = compiler->ctx->arena;
  Listing unused = {0};
  for (size_t i = 0; i < compiler->given->symbols.count; i++) {
    const Symbol *array = compiler->given->symbols.items[i];
    if (array->is_read || compiler->filters.count > 0) continue;
    listing_add(arena, &unused, "%s", array->name);
    warn_of_other_case(compiler, array);
  }
  if (unused.count > 0)
    account_add(compiler->ctx, "given, but not used by the model: %s",
                listing_text(arena, &unused));
}

void finish_account(Compiler *compiler) {
  account_for_labels(compiler->ctx);
  account_for_arrays(compiler);
}
