// Checks what can be said of a model only once all its names are built: that it has nothing random,
// say, or observes nothing. A check is skipped after an error, so that one fault is told once.
#include "src/compile/bugs/bugs.h"
#include "src/text/suggest.h"
#include "src/values/look_alikes.h"

#include <string.h>

static bool has_random(const Symbol *symbol, const char *name) {
  bool found = symbol->random && (!name || strcmp(symbol->full_name, name) == 0);
  for (size_t k = 0; k < symbol->parts.count && !found; k++)
    found = has_random(symbol->parts.items[k], name);
  return found;
}

// With no name, whether it has any.
static bool model_has_random(const Compiler *compiler, const char *name) {
  for (size_t i = 0; i < compiler->model->symbols.count; i++)
    if (has_random(compiler->model->symbols.items[i], name)) return true;
  return false;
}

static void refuse_unobserved(Compiler *compiler) {
  CompileContext *ctx = compiler->ctx;
  const Table *table = &ctx->rows->table;
  const Symbol *last = NULL;
  const char *similar = NULL;
  for (size_t i = 0; i < compiler->model->symbols.count && !similar; i++) {
    const Symbol *symbol = compiler->model->symbols.items[i];
    if (!symbol->random || (symbol->feeds_random && !symbol->scc)) continue;
    Suggestion suggestion = {.typed = symbol->name};
    for (size_t j = 0; j < table->column_count; j++)
      suggestion_offer(&suggestion, table->columns[j].name);
    if ((similar = suggestion.best) || !last) last = symbol;
  }
  const Span span = last ? last->span : span_in_file(compiler->options->model_path, 0);
  if (similar)
    error_null(ctx, span, "the data observe nothing, as `%s` is not a column; did you mean `%s`?",
               last->name, similar);
  else
    error_null(ctx, span,
               "the data observe nothing: put a column's name before `~`, or ask for the prior "
               "alone with --prior");
  if (!similar)
    note(ctx, span_in_file(table->path, 0), "the columns are %s", column_listing(ctx, NULL));
}

// Data that serve as constants may be meant for a draw from the prior, unless one that is left over
// has a name of the model in another letter case.
static void report_unobserved_arrays(Compiler *compiler, Span file) {
  bool any_used = false, misspelt = false;
  for (size_t i = 0; i < compiler->given->symbols.count; i++) {
    const Symbol *array = compiler->given->symbols.items[i];
    any_used |= array->is_read;
    for (size_t k = 0; !array->is_read && k < compiler->model->symbols.count; k++)
      misspelt |= names_match_loosely(compiler->model->symbols.items[k]->name, array->name);
  }
  if ((any_used && !misspelt) || bugs_accept_unobserved(compiler))
    warn(compiler->ctx, file,
         "the data have none of the names before `~`, so this samples the prior");
  else
    error_null(compiler->ctx, file,
               "the data observe nothing: put one of their names before `~`, or ask for the prior "
               "alone with --prior");
}

void check_model(Compiler *compiler) {
  CompileContext *ctx = compiler->ctx;
  const CompileOptions *options = compiler->options;
  const Span file = span_in_file(options->model_path, 0);
  for (size_t i = 0; i < compiler->inferred->list.count; i++)
    if (compiler->inferred->list.items[i]->free)
      shape_check_gaps(ctx, compiler->inferred->list.items[i]);
  if (ctx->error_count > 0) return;
  for (size_t k = 0; k < options->fixed_count; k++)
    if (!model_has_random(compiler, options->fixed[k].name))
      error_null(ctx, file, "`%s` cannot be fixed, as the model draws no such name",
                 options->fixed[k].name);
  bool observed = compiler->potentials.count > 0; // which may be how the data enter
  for (size_t i = 0; i < compiler->model->symbols.count; i++) {
    const Symbol *symbol = compiler->model->symbols.items[i];
    observed |= symbol->observed || symbol->is_censored;
    if (symbol->value && symbol->value->kind == VALUE_LAW && !symbol->is_read &&
        ctx->error_count == 0)
      error_null(ctx, symbol->span,
                 "`=` only names this distribution, and nothing uses it: to draw `%s` "
                 "from it, write `~`",
                 symbol->name);
    if (!symbol->value && ctx->error_count == 0)
      error_null(ctx, symbol->span, "`%s` could not be built; this is a fault in tgmc",
                 symbol->name);
  }
  if (ctx->error_count > 0) return;
  if (!model_has_random(compiler, NULL))
    error_null(ctx, file,
               "the model has nothing random: it needs `model { }` with a statement such as "
               "`y ~ normal(mu, sigma)`");
  else if (ctx->rows && !observed && !options->ignore_observations)
    refuse_unobserved(compiler);
  else if (ctx->session->arrays.count > 0 && !observed && !options->ignore_observations)
    report_unobserved_arrays(compiler, file);
  if (ctx->error_count > 0) return;
  warn_of_look_alikes(ctx);
  warn_of_stray_labels(ctx);
  warn_of_no_effect(compiler);
  finish_account(compiler);
}
