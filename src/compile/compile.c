// Reads the files, filters the rows, and compiles the model again and again until its shapes
// settle.
#include "src/compile/compile.h"

#include "src/compile/bugs/bugs.h"
#include "src/syntax/parse.h"
#include "src/text/listing.h"
#include "src/values/look_alikes.h"
#include "src/values/new_rows.h"
#include "src/values/row_positions.h"

#include <math.h>

enum { MAX_ATTEMPTS = 100 };

typedef struct Compilation {
  Session *session;
  const CompileOptions *options;
  const Program *program;
  const Library *library;
  Inferred inferred;
  Rows *rows;
  const CompileContext *reading; // what was said and found while joining and filtering the rows
} Compilation;

static Compiler start_attempt(Compilation *compilation) {
  Compiler compiler = {.ctx = context_new(compilation->session, compilation->rows),
                       .options = compilation->options,
                       .program = compilation->program,
                       .library = compilation->library,
                       .inferred = &compilation->inferred,
                       .is_bugs =
                           is_bugs_model(compilation->options->model_path, compilation->session)};
  declare_blocks(&compiler);
  return compiler;
}

// Clears `keep` for the rows that fail a test, or for which it is missing.
static bool apply_test(Compiler *compiler, Scope *scope, const Argument *argument, bool *keep) {
  CompileContext *ctx = compiler->ctx;
  if (argument->name)
    return error_false(ctx, argument->span, "keep() takes a test: compare with `==`, not `=`");
  if (!ctx->rows)
    return error_false(ctx, argument->value->span, "keep() needs the rows of a data file");
  const Value *test = as_numbers(ctx, evaluate(compiler, scope, argument->value));
  if (!test) return false;
  const double *known = value_known(ctx, test);
  bool valid = known && shape_is_rows(&test->shape);
  size_t unknown = 0;
  for (size_t i = 0; valid && i < ctx->rows->table.row_count; i++) {
    valid = known[i] == 0 || known[i] == 1 || isnan(known[i]);
    unknown += keep[i] && isnan(known[i]);
    keep[i] &= known[i] == 1;
  }
  if (valid && unknown > 0)
    note(ctx, test->span, "this test is missing for %zu row%s, which keep() drops", unknown,
         plural(unknown));
  return valid || error_false(ctx, test->span,
                              "keep() takes a test of each row's data, such as year <= 2016");
}

// The tests are evaluated on all the rows, in a context of their own.
static bool filter_rows(Compilation *compilation, CompileContext *reading) {
  Compiler compiler = start_attempt(compilation);
  CompileContext *ctx = compiler.ctx;
  const size_t count = compilation->rows ? compilation->rows->table.row_count : 0;
  bool *keep = NEW(ctx->arena, bool, count), valid = true;
  for (size_t i = 0; i < count; i++)
    keep[i] = true;
  compiler.filtering = true;

  for (size_t f = 0; f < compiler.filters.count; f++) {
    const Expr *call = compiler.filters.items[f].value;
    for (size_t k = 0; k < call->arguments.count; k++)
      valid &=
          apply_test(&compiler, compiler.filters.items[f].scope, &call->arguments.items[k], keep);
  }
  IndexList kept = {0};
  for (Index i = 0; i < count; i++)
    if (keep[i]) PUSH(ctx->arena, kept, i);
  if (valid && compiler.filters.count > 0 && kept.count == 0)
    valid = error_false(ctx, compiler.filters.items[0].value->span,
                        "this keeps none of the %zu rows", count);
  if (valid && compiler.filters.count > 0) {
    warn_of_look_alikes(ctx);
    compilation->rows = rows_subset(ctx, compilation->rows, &kept);
    account_add(reading, "keep() drops %zu of the %zu rows, and keeps %zu", count - kept.count,
                count, kept.count);
  }
  if (compiler.filters.count > 0) context_publish(ctx);
  arena_free(ctx->arena);
  return valid;
}

static bool read_rows(Compilation *compilation) {
  Inputs *inputs = compilation->session->inputs;
  size_t count = 0;
  CompileContext *ctx = context_new(compilation->session, NULL);
  compilation->reading = ctx;
  const Table **tables = NEW(ctx->arena, const Table *, compilation->options->data_count);
  bool valid = true;
  for (size_t k = 0; k < compilation->options->data_count; k++) {
    const InputFile *file =
        inputs_read(inputs, compilation->options->data_paths[k], NULL, 0, (Span){0});
    if (file && file_holds_arrays(file)) {
      valid &= arrays_read(inputs, file, &compilation->session->arrays);
      continue;
    }
    const Table *table = tables[count++] = file ? table_read(inputs, file) : NULL;
    valid &= table != NULL;
    if (table)
      account_add(ctx, "%s read from %s", counted(ctx->arena, table->row_count, "row"),
                  table->path);
    if (table && table->row_count == 0)
      valid = error_false(ctx, span_in_file(table->path, 0), "this table has no rows");
  }
  valid &=
      bugs_check_end(compilation->program, compilation->options->model_path, compilation->session);
  if (valid && count > 0) valid = (compilation->rows = rows_join(ctx, tables, count)) != NULL;
  valid = valid && filter_rows(compilation, ctx) &&
          (!compilation->rows || rows_all_joined(ctx, compilation->rows));
  const NewRows *added = &compilation->options->new_rows;
  if (valid && compilation->rows && added->table)
    valid = (compilation->rows = rows_append(ctx, compilation->rows, added->table, added->groups,
                                             added->group_count)) != NULL;
  context_publish(ctx);
  return valid;
}

static const Compiled *build_until_settled(Compilation *compilation) {
  for (size_t count = 1;; count++) {
    Compiler compiler = start_attempt(compilation);
    CompileContext *ctx = compiler.ctx;
    for (size_t i = 0; i < compilation->reading->account.count; i++)
      account_add(ctx, "%s", compilation->reading->account.items[i]);
    scope_build(&compiler, compiler.data);
    scope_build(&compiler, compiler.model);
    constrain_orders(&compiler);
    lower_potentials(&compiler);
    if (!ctx->stale) review_row_subscripts(ctx);
    if (ctx->stale && !ctx->exhausted && count < MAX_ATTEMPTS) {
      arena_free(ctx->arena);
      continue;
    }
    if (ctx->stale && !ctx->exhausted)
      error_null(ctx, span_in_file(compilation->options->model_path, 0),
                 "the sizes of the parameters do not settle: give them, as in `b[1:3] ~ ...`");
    report_column_notes(ctx);
    if (!ctx->exhausted) check_model(&compiler);
    context_publish(ctx);
    return ctx->error_count == 0 ? describe_model(&compiler) : NULL;
  }
}

const Compiled *compile(Inputs *inputs, const CompileOptions *options) {
  const InputFile *file = inputs_read(inputs, options->model_path, NULL, 0, (Span){0});
  const Source *source = file ? inputs_text(inputs, file) : NULL;
  Compilation compilation = {.session = NEW(inputs->arena, Session, 1), .options = options};
  if (!source || !(compilation.program = parse_program(inputs->arena, inputs->messages, source)))
    return NULL;
  *compilation.session = (Session){.inputs = inputs,
                                   .arena = inputs->arena,
                                   .beside = {source->path},
                                   .beside_count = 1,
                                   .simulating = options->simulating};
  if (options->data_count > 0)
    compilation.session->beside[compilation.session->beside_count++] = options->data_paths[0];
  compilation.library = library_load(compilation.session, compilation.program);
  return compilation.library && read_rows(&compilation) ? build_until_settled(&compilation) : NULL;
}
