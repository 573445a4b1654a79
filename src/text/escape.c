// Each format's escapes, on top of one notion of what is printable.
#include "src/text/escape.h"

#include "src/text/number.h"
#include "src/text/utf8.h"

#include <string.h>

typedef struct Character {
  uint32_t code; // U+FFFD for a malformed byte
  bool printable;
  char shown[8];
} Character;

// C0 and C1 controls, line separators, and the marks that reverse the direction of text.
static bool is_control(uint32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

static Character take_character(const char **text) {
  Character c = {0};
  const size_t size = utf8_decode(*text, strnlen(*text, 4), &c.code);
  c.printable = size > 0 && !is_control(c.code);
  if (c.printable)
    memcpy(c.shown, *text, size);
  else if (c.code == '\n' || c.code == '\t')
    memcpy(c.shown, c.code == '\n' ? "\\n" : "\\t", 2);
  else
    (void)snprintf(c.shown, sizeof c.shown, size > 1 ? "\\u%04x" : "\\x%02x", c.code & 0xFFFF);
  if (size == 0) c.code = 0xFFFD;
  *text += size ? size : 1;
  return c;
}

const char *escape_printable(Arena *arena, const char *text) {
  size_t length = 0;
  for (const char *at = text; *at;) {
    const Character c = take_character(&at);
    length += strlen(c.shown);
  }
  char *escaped = NEW(arena, char, length + 1);
  for (char *end = escaped; *text;) {
    const Character c = take_character(&text);
    end = stpcpy(end, c.shown);
  }
  return escaped;
}

void write_printable(FILE *stream, const char *text) {
  while (*text) {
    const Character c = take_character(&text);
    (void)fputs(c.shown, stream);
  }
}

// Looking past apostrophes makes the guard reversible for labels that begin with one.
static bool needs_guard(const char *text) {
  const char first = text[strspn(text, "' \t\n")];
  return first && strchr("=+-@", first);
}

void write_csv_cell(FILE *stream, const char *text) {
  double number;
  const bool guarded = needs_guard(text) && !number_parse(text, &number);
  const bool quoted = guarded || text[0] == '#' || strpbrk(text, "\",;|\t\n ");
  if (quoted) (void)fputs(guarded ? "\"'" : "\"", stream);
  while (*text) {
    const Character c = take_character(&text);
    if (c.code == '"') (void)fputc('"', stream);
    if (c.code == '\n' || c.code == '\t')
      (void)fputc((int)c.code, stream);
    else
      (void)fputs(c.shown, stream);
  }
  if (quoted) (void)fputc('"', stream);
}

void write_tsv_cell(FILE *stream, const char *text) {
  if (needs_guard(text)) (void)fputc('\'', stream);
  write_printable(stream, text);
}

const char *csv_cell_unguarded(const char *cell) {
  return cell + (cell[0] == '\'' && needs_guard(cell));
}

void write_json_string(FILE *stream, const char *text) {
  (void)fputc('"', stream);
  while (*text) {
    const Character c = take_character(&text);
    if (c.code == '"' || c.code == '\\') (void)fputc('\\', stream);
    if (c.printable && c.code != '<')
      (void)fputs(c.shown, stream);
    else
      (void)fprintf(stream, "\\u%04x", c.code);
  }
  (void)fputc('"', stream);
}

void write_dot_string(FILE *stream, const char *text) {
  (void)fputc('"', stream);
  while (*text) {
    const Character c = take_character(&text);
    if (c.code == '"' || c.shown[0] == '\\') (void)fputc('\\', stream);
    (void)fputs(c.code == '&' ? "&amp;" : c.shown, stream);
  }
  (void)fputc('"', stream);
}
