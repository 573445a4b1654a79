// Collects the diagnostics of one attempt at compiling, and enforces its limits.
#include "src/values/context.h"

#include "src/text/listing.h"

#include <ctype.h>
#include <string.h>

enum { QUOTE_WIDTH = 40 };

CompileContext *context_new(Session *session, struct Rows *rows) {
  Arena *arena = arena_child(session->arena);
  CompileContext *ctx = NEW(arena, CompileContext, 1);
  *ctx =
      (CompileContext){.session = session, .arena = arena, .model = model_new(arena), .rows = rows};
  return ctx;
}

void context_publish(const CompileContext *ctx) {
  Messages *messages = ctx->session->inputs->messages;
  for (size_t i = 0; i < ctx->diagnostics.count; i++) {
    const Diagnostic *diagnostic = &ctx->diagnostics.items[i];
    if (diagnostic->severity == SEVERITY_ERROR)
      report_error(messages, diagnostic->span, "%s", diagnostic->text);
    else if (diagnostic->severity == SEVERITY_WARNING)
      report_warning(messages, diagnostic->span, "%s", diagnostic->text);
    else
      report_note(messages, diagnostic->span, "%s", diagnostic->text);
  }
}

static void add_diagnostic(CompileContext *ctx, Severity severity, Span span, const char *format,
                           va_list arguments) {
  PUSH(ctx->arena, ctx->diagnostics,
       (Diagnostic){severity, span, arena_vformat(ctx->arena, format, arguments)});
  ctx->error_count += severity == SEVERITY_ERROR;
}

#define ADD_DIAGNOSTIC(severity)                                                                   \
  va_list arguments;                                                                               \
  va_start(arguments, format);                                                                     \
  add_diagnostic(ctx, severity, span, format, arguments);                                          \
  va_end(arguments)

void *error_null(CompileContext *ctx, Span span, const char *format, ...) {
  ADD_DIAGNOSTIC(SEVERITY_ERROR);
  return NULL;
}

bool error_false(CompileContext *ctx, Span span, const char *format, ...) {
  ADD_DIAGNOSTIC(SEVERITY_ERROR);
  return false;
}

void warn(CompileContext *ctx, Span span, const char *format, ...) {
  ADD_DIAGNOSTIC(SEVERITY_WARNING);
}

void note(CompileContext *ctx, Span span, const char *format, ...) {
  ADD_DIAGNOSTIC(SEVERITY_NOTE);
}

void account_add(CompileContext *ctx, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char *text = arena_vformat(ctx->arena, format, arguments);
  va_end(arguments);
  for (size_t i = 0; i < ctx->account.count; i++)
    if (strcmp(ctx->account.items[i], text) == 0) return;
  PUSH(ctx->arena, ctx->account, text);
}

bool context_afford(CompileContext *ctx, Span span, double size) {
  if (ctx->exhausted) return false;
  if (!(size <= MAX_ARRAY_SIZE))
    return error_false(ctx, span, "this needs an array of %.15g values, and the limit is %d", size,
                       MAX_ARRAY_SIZE);
  ctx->total_size += (size_t)size;
  ctx->exhausted = ctx->total_size > MAX_TOTAL_SIZE;
  return !ctx->exhausted ||
         error_false(ctx, span, "the model's arrays pass the limit of %d values in all here",
                     MAX_TOTAL_SIZE);
}

bool context_afford_parts(CompileContext *ctx, Span span, size_t count) {
  if (ctx->exhausted) return false;
  ctx->part_count += count - 1;
  ctx->exhausted = ctx->part_count > MAX_PARTS;
  return !ctx->exhausted ||
         error_false(ctx, span,
                     "this must be built in %zu separate steps, and the limit for a model is %d",
                     count, MAX_PARTS);
}

void context_split_all(CompileContext *ctx, size_t batch) {
  Index *keys = NEW(ctx->arena, Index, batch);
  for (size_t i = 0; i < batch; i++)
    keys[i] = (Index)i;
  ctx->split = keys;
}

const char *quote(const CompileContext *ctx, Span span) {
  if (!span.source) return "";
  const char *text = span.source->text + span.offset;
  size_t size = span.length;
  if (size > 2 && text[0] == '`' && memchr(text + 1, '`', size - 1) == text + size - 1)
    text++, size -= 2;
  char line[QUOTE_WIDTH + 8];
  size_t length = 0, i = 0;
  for (; i < size && length < sizeof line - 1; i++) {
    const unsigned char byte = (unsigned char)text[i];
    if (length >= QUOTE_WIDTH && (byte & 0xC0) != 0x80) break;
    if (!isspace(byte))
      line[length++] = text[i];
    else if (length > 0 && line[length - 1] != ' ')
      line[length++] = ' ';
  }
  return arena_format(ctx->arena, "%.*s%s", (int)length, line, i < size ? "..." : "");
}

const char *listing(const CompileContext *ctx, const char *const *items, size_t count) {
  Listing list = {0};
  const bool in_full = count > 1 && count <= LISTING_SHOWN;
  for (size_t i = 0; i < count - in_full && i < LISTING_SHOWN; i++)
    listing_add(ctx->arena, &list, "%s", items[i]);
  list.count = count - in_full;
  const char *text = listing_text(ctx->arena, &list);
  return in_full ? arena_format(ctx->arena, "%s and %s", text, items[count - 1]) : text;
}

const char *plural(size_t count) {
  return count == 1 ? "" : "s";
}
