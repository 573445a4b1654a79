// Writes escaped HTML, tables and SVG figures, each of which may also be saved as a file.
#include "src/report/page.h"

#include "src/text/escape.h"
#include "src/text/utf8.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_FILE_NAME = 80 };
static const double letter_width = 6.6;

void put(Page *page, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  (void)vfprintf(page->stream, format, arguments);
  va_end(arguments);
}

const char *escaped(const Page *page, const char *text) {
  text = escape_printable(page->arena, text);
  char *safe = NEW(page->arena, char, strlen(text) * 5 + 1), *end = safe;
  for (; *text; text++) {
    if (strchr("<>&\"'", *text))
      end += sprintf(end, "&#%d;", *text);
    else if (strncmp(text, "\uFFFE", 3) == 0 || strncmp(text, "\uFFFF", 3) == 0) // not in XML
      end = stpcpy(end, "\uFFFD"), text += 2;
    else
      *end++ = *text;
  }
  return safe;
}

void put_element(Page *page, const char *tag, const char *style, const char *text) {
  if (style)
    put(page, "<%s class=\"%s\">", tag, style);
  else
    put(page, "<%s>", tag);
  put(page, "%s</%s>\n", escaped(page, text), tag);
}

void table_begin(Page *page, const char *headings) {
  put(page, "<div class=\"scroll\"><table><thead><tr>");
  for (const char *at = headings;; at++) {
    const bool numeric = *at == '>';
    at += numeric;
    const size_t length = strcspn(at, "|");
    put_element(page, "th", numeric ? "number" : NULL, arena_text(page->arena, at, length));
    if (!*(at += length)) break;
  }
  put(page, "<tbody>");
}

void table_row(Page *page, const char *name) {
  put(page, "<tr><th scope=\"row\">%s</th>", escaped(page, name));
}

void table_text(Page *page, const char *text) {
  put_element(page, "td", NULL, text);
}

void table_number(Page *page, const char *number, bool doubtful) {
  put_element(page, "td", doubtful ? "number doubt" : "number", number);
}

void table_end(Page *page) {
  put(page, "</table></div>\n");
}

// Lower-case letters, digits, underscores and single hyphens; unlike any earlier name.
static const char *file_name(Page *page, const char *name) {
  char *plain = arena_format(page->arena, "%s %s", page->prefix ? page->prefix : "", name);
  size_t length = 0;
  for (const char *at = plain; *at && length < LONGEST_FILE_NAME; at++)
    if (isalnum((unsigned char)*at) || *at == '_')
      plain[length++] = (char)tolower((unsigned char)*at);
    else if (length > 0 && plain[length - 1] != '-')
      plain[length++] = '-';
  plain[length - (length > 0 && plain[length - 1] == '-')] = '\0';
  const char *unique = arena_format(page->arena, "%s.svg", plain);
  for (int copy = 2; text_list_has(page->figure_names, unique); copy++)
    unique = arena_format(page->arena, "%s-%d.svg", plain, copy);
  return unique;
}

void figure_begin(Page *page, const char *name, const char *title, double width, double height) {
  PUSH(page->arena, page->figure_names, file_name(page, name));
  page->outer = page->stream;
  if (!os_memory_stream_open(&page->figure)) arena_exhausted(page->arena);
  page->stream = page->figure.stream;
  put(page,
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%.0f\" height=\"%.0f\" "
      "viewBox=\"0 0 %.0f %.0f\" role=\"img\" aria-label=\"%s\" font-size=\"12\" fill=\"" INK "\" "
      "font-family=\"Helvetica, Arial, sans-serif\" stroke-linejoin=\"round\">\n"
      "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
      width, height, width, height, escaped(page, title));
}

void figure_title(Page *page, const char *title, const char *subtitle, double width) {
  put(page, "<text x=\"6\" y=\"16\" font-size=\"13\" font-weight=\"bold\">%s",
      escaped(page, text_fitted(page->arena, title, (width - 12) * 0.9)));
  if (subtitle && text_width(title) * 1.1 + text_width(subtitle) < width - 12)
    put(page,
        "<tspan dx=\"7\" font-size=\"12\" font-weight=\"normal\" fill=\"" MUTED "\">%s</tspan>",
        escaped(page, subtitle));
  put(page, "</text>\n");
}

void figure_end(Page *page) {
  put(page, "</svg>\n");
  const bool whole = os_memory_stream_flush(&page->figure);
  page->stream = page->outer;
  const Bytes svg = {(const unsigned char *)page->figure.text, page->figure.size};
  const char *name = page->figure_names.items[page->figure_names.count - 1];
  if (whole && page->is_one_figure)
    put(page, "%s", page->figure.text);
  else if (whole)
    put(page, "<figure data-file=\"%s\">%s</figure>\n", name, page->figure.text);
  if (whole && page->figure_folder && !page->failed)
    page->failed = !folder_write(page->figure_folder, name, svg);
  os_memory_stream_close(&page->figure);
  if (!whole) arena_exhausted(page->arena);
}

void figure_text(Page *page, double x, double y, Anchor anchor, const char *text) {
  static const char *const anchors[] = {"", " text-anchor=\"middle\"", " text-anchor=\"end\""};
  put(page, "<text x=\"%.1f\" y=\"%.1f\"%s>%s</text>\n", x, y, anchors[anchor],
      escaped(page, text));
}

double text_width(const char *text) {
  return letter_width * (double)utf8_count(text, strlen(text));
}

static bool continues_character(char byte) {
  return ((unsigned char)byte & 0xC0) == 0x80;
}

const char *text_fitted(Arena *arena, const char *text, double width) {
  if (text_width(text) <= width + 0.01) return text;
  const char *head = text, *tail = text + strlen(text);
  for (int kept = 2; kept * letter_width < width - letter_width; kept += 2) {
    for (head++; continues_character(*head); head++) {
    }
    for (tail--; tail > head && continues_character(*tail); tail--) {
    }
  }
  return arena_format(arena, "%.*s…%s", (int)(head - text), text, tail);
}
