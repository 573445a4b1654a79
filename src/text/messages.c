// Keeps the first few messages of each severity, and lays them out as compilers do.
#include "src/text/messages.h"

#include "src/text/escape.h"
#include "src/text/utf8.h"

#include <string.h>

typedef enum Severity { ERROR, WARNING, NOTE, SEVERITY_COUNT } Severity;

static const struct {
  const char *name;
  size_t limit;
} severities[SEVERITY_COUNT] = {{"error", 20}, {"warning", 30}, {"note", 100}};

// In bytes: a message's text, and the source shown before and from the start of a place.
enum { LONGEST_TEXT = 2000, WIDEST_LINE = 120, SHOWN_BEFORE = 50, SHOWN_AFTER = 60 };

typedef struct Message {
  Severity severity;
  Span span;
  const char *text, *rendered;
} Message;

struct Messages {
  Arena *arena;
  LIST(Message) kept;
  size_t printed, error_count;
  size_t shown[SEVERITY_COUNT], withheld[SEVERITY_COUNT];
  bool error_withheld; // the latest error was, and so are its notes
};

Messages *messages_new(Arena *arena) {
  Messages *messages = NEW(arena, Messages, 1);
  messages->arena = arena;
  return messages;
}

static size_t character_start(const char *text, size_t offset) {
  while (offset > 0 && ((unsigned char)text[offset] & 0xC0) == 0x80)
    offset--;
  return offset;
}

static const char *shown_part(Arena *arena, const char *text, size_t from, size_t to) {
  char *part = arena_text(arena, text + from, to - from);
  for (char *tab = part; (tab = strchr(tab, '\t'));)
    *tab = ' ';
  return escape_printable(arena, part);
}

// The line from `start` to `end`, unindented and clipped, over a mark under `length` bytes at `at`.
static const char *excerpt(Arena *arena, const char *text, size_t start, size_t end, size_t at,
                           size_t length) {
  while (start < at && (text[start] == ' ' || text[start] == '\t'))
    start++;
  size_t from = start, to = end;
  if (end - start > WIDEST_LINE) {
    if (at - start > SHOWN_BEFORE) from = character_start(text, at - SHOWN_BEFORE);
    if (end - at > SHOWN_AFTER) to = character_start(text, at + SHOWN_AFTER);
    if (to < at) to = at;
  }
  const size_t marked_end = length < to - at ? at + length : to;
  const char *before =
      arena_format(arena, "%s%s", from > start ? "..." : "", shown_part(arena, text, from, at));
  const char *marked = shown_part(arena, text, at, marked_end);
  const size_t width = utf8_count(marked, strlen(marked));
  char *mark = memset(NEW(arena, char, width + 2), '~', width);
  mark[0] = '^';
  return arena_format(arena, "    %s%s%s%s\n    %*s%s\n", before, marked,
                      shown_part(arena, text, marked_end, to), to < end ? "..." : "",
                      (int)utf8_count(before, strlen(before)), "", mark);
}

static const char *render_in_source(Arena *arena, Span span, const char *said) {
  const Source *source = span.source;
  const size_t at = span.offset < source->length ? span.offset : source->length;
  size_t line = 1, start = 0, end = at;
  for (size_t i = 0; i < at; i++)
    if (source->text[i] == '\n') {
      line++;
      start = i + 1;
    }
  while (end < source->length && source->text[end] != '\n')
    end++;
  return arena_format(arena, "%s:%zu:%zu: %s%s", escape_printable(arena, source->path), line,
                      utf8_count(source->text + start, at - start) + 1, said,
                      end > start ? excerpt(arena, source->text, start, end, at, span.length) : "");
}

static const char *render(Arena *arena, const Message *message) {
  const Span span = message->span;
  const char *said = arena_format(arena, "%s: %s\n", severities[message->severity].name,
                                  escape_printable(arena, message->text));
  if (span.source) return render_in_source(arena, span, said);
  if (!span.path) return said;
  const char *path = escape_printable(arena, span.path);
  return span.line ? arena_format(arena, "%s:%zu: %s", path, span.line, said)
                   : arena_format(arena, "%s: %s", path, said);
}

static bool same_span(Span a, Span b) {
  if (a.source || b.source) return a.source == b.source && a.offset == b.offset;
  return a.line == b.line && strcmp(a.path ? a.path : "", b.path ? b.path : "") == 0;
}

static bool is_repeat(const Messages *messages, Severity severity, Span span, const char *text) {
  for (size_t i = 0; i < messages->kept.count; i++) {
    const Message *old = &messages->kept.items[i];
    if (old->severity == severity && same_span(old->span, span) && strcmp(old->text, text) == 0)
      return true;
  }
  return false;
}

__attribute__((format(printf, 4, 0))) static void
report(Messages *messages, Severity severity, Span span, const char *format, va_list arguments) {
  char text[LONGEST_TEXT + sizeof "..."] = "";
  if (vsnprintf(text, LONGEST_TEXT + 2, format, arguments) > LONGEST_TEXT)
    memcpy(text + character_start(text, LONGEST_TEXT), "...", sizeof "...");
  messages->error_count += severity == ERROR;
  if (severity == NOTE && messages->error_withheld) return;
  if (is_repeat(messages, severity, span, text)) return;
  const bool full = messages->shown[severity] == severities[severity].limit;
  messages->error_withheld = full && severity == ERROR;
  if (full) {
    messages->withheld[severity]++;
    return;
  }
  messages->shown[severity]++;
  Arena *arena = messages->arena;
  if (span.path) span.path = arena_text(arena, span.path, strlen(span.path));
  Message message = {severity, span, arena_text(arena, text, strlen(text)), NULL};
  message.rendered = render(arena, &message);
  PUSH(arena, messages->kept, message);
}

void report_error(Messages *messages, Span span, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  report(messages, ERROR, span, format, arguments);
  va_end(arguments);
}

void report_warning(Messages *messages, Span span, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  report(messages, WARNING, span, format, arguments);
  va_end(arguments);
}

void report_note(Messages *messages, Span span, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  report(messages, NOTE, span, format, arguments);
  va_end(arguments);
}

size_t messages_error_count(const Messages *messages) {
  return messages->error_count;
}

void messages_flush(Messages *messages, FILE *stream) {
  for (; messages->printed < messages->kept.count; messages->printed++)
    (void)fputs(messages->kept.items[messages->printed].rendered, stream);
  for (size_t severity = 0; severity < SEVERITY_COUNT; severity++) {
    const size_t count = messages->withheld[severity];
    if (count > 0)
      (void)fprintf(stream, "... and %zu more %s%s\n", count, severities[severity].name,
                    count == 1 ? "" : "s");
    messages->withheld[severity] = 0;
  }
}
