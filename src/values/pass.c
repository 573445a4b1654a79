// Keeps a pass's remarks and its limits.
#include "src/values/pass.h"

#include "src/text/listing.h"

#include <ctype.h>
#include <string.h>

enum { QUOTE_WIDTH = 40 };

Pass *pass_new(Lasting *lasting, struct Rows *rows) {
  Arena *arena = arena_child(lasting->arena);
  Pass *pass = NEW(arena, Pass, 1);
  *pass = (Pass){.lasting = lasting, .arena = arena, .model = model_new(arena), .rows = rows};
  return pass;
}

void pass_publish(const Pass *pass) {
  Messages *messages = pass->lasting->inputs->messages;
  for (size_t i = 0; i < pass->remarks.count; i++) {
    const Remark *remark = &pass->remarks.items[i];
    if (remark->severity == SEVERITY_ERROR)
      report_error(messages, remark->span, "%s", remark->text);
    else if (remark->severity == SEVERITY_WARNING)
      report_warning(messages, remark->span, "%s", remark->text);
    else
      report_note(messages, remark->span, "%s", remark->text);
  }
}

static void add_remark(Pass *pass, Severity severity, Span span, const char *format,
                       va_list arguments) {
  PUSH(pass->arena, pass->remarks,
       (Remark){severity, span, arena_vformat(pass->arena, format, arguments)});
  pass->error_count += severity == SEVERITY_ERROR;
}

#define ADD_REMARK(severity)                                                                       \
  va_list arguments;                                                                               \
  va_start(arguments, format);                                                                     \
  add_remark(pass, severity, span, format, arguments);                                             \
  va_end(arguments)

void *fail(Pass *pass, Span span, const char *format, ...) {
  ADD_REMARK(SEVERITY_ERROR);
  return NULL;
}

bool refuse(Pass *pass, Span span, const char *format, ...) {
  ADD_REMARK(SEVERITY_ERROR);
  return false;
}

void warn(Pass *pass, Span span, const char *format, ...) {
  ADD_REMARK(SEVERITY_WARNING);
}

void note(Pass *pass, Span span, const char *format, ...) {
  ADD_REMARK(SEVERITY_NOTE);
}

void finding(Pass *pass, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char *text = arena_vformat(pass->arena, format, arguments);
  va_end(arguments);
  for (size_t i = 0; i < pass->findings.count; i++)
    if (strcmp(pass->findings.items[i], text) == 0) return;
  PUSH(pass->arena, pass->findings, text);
}

bool pass_afford(Pass *pass, Span span, double size) {
  if (pass->exhausted) return false;
  if (!(size <= MAX_ARRAY_SIZE))
    return refuse(pass, span, "this needs an array of %.15g values, and the limit is %d", size,
                  MAX_ARRAY_SIZE);
  pass->total_size += (size_t)size;
  pass->exhausted = pass->total_size > MAX_TOTAL_SIZE;
  return !pass->exhausted ||
         refuse(pass, span, "the model's arrays pass the limit of %d values in all here",
                MAX_TOTAL_SIZE);
}

bool pass_afford_parts(Pass *pass, Span span, size_t count) {
  if (pass->exhausted) return false;
  pass->part_count += count - 1;
  pass->exhausted = pass->part_count > MAX_PARTS;
  return !pass->exhausted ||
         refuse(pass, span,
                "this must be built in %zu separate steps, and the limit for a model is %d", count,
                MAX_PARTS);
}

void pass_split_all(Pass *pass, size_t batch) {
  Index *keys = NEW(pass->arena, Index, batch);
  for (size_t i = 0; i < batch; i++)
    keys[i] = (Index)i;
  pass->split = keys;
}

const char *quote(const Pass *pass, Span span) {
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
  return arena_format(pass->arena, "%.*s%s", (int)length, line, i < size ? "..." : "");
}

const char *listing(const Pass *pass, const char *const *items, size_t count) {
  Listing list = {0};
  const bool in_full = count > 1 && count <= LISTING_SHOWN;
  for (size_t i = 0; i < count - in_full; i++)
    listing_add(pass->arena, &list, "%s", items[i]);
  const char *text = listing_text(pass->arena, &list);
  return in_full ? arena_format(pass->arena, "%s and %s", text, items[count - 1]) : text;
}

const char *plural(size_t count) {
  return count == 1 ? "" : "s";
}
