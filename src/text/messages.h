// Collects errors, warnings and notes about the user's input, each with its place.
#ifndef TGM_TEXT_MESSAGES_H
#define TGM_TEXT_MESSAGES_H

#include "runtime/base/arena.h"

#include <stdio.h>

// A text in UTF-8 with "\n" line ends.
typedef struct Source {
  const char *path;
  const char *text;
  size_t length;
} Source;

// Bytes of a source, shown with a caret; or a line of a file; or a file; or, zeroed, no place.
typedef struct Span {
  const Source *source;
  size_t offset, length;
  const char *path;
  size_t line;
} Span;

static inline Span span_in_file(const char *path, size_t line) {
  return (Span){.path = path, .line = line};
}

typedef struct Messages Messages;

Messages *messages_new(Arena *arena);

#define MESSAGE_FORMAT __attribute__((format(printf, 3, 4)))
void report_error(Messages *messages, Span span, const char *format, ...) MESSAGE_FORMAT;
void report_warning(Messages *messages, Span span, const char *format, ...) MESSAGE_FORMAT;
void report_note(Messages *messages, Span span, const char *format, ...) MESSAGE_FORMAT;

size_t messages_error_count(const Messages *messages);

// Prints what has not been printed yet, without repeats, and with control characters escaped.
void messages_flush(Messages *messages, FILE *stream);

#endif
