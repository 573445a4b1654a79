// Writes HTML, with figures that are SVG documents in their own right.
#ifndef TGM_REPORT_PAGE_H
#define TGM_REPORT_PAGE_H

#include "os/memory_stream.h"
#include "src/store/files.h"
#include "src/text/text_list.h"

#define INK "#22272e"
#define MUTED "#5c6670"
#define FAINT "#dfe3e8"
#define BLUE "#0072b2"
#define PALE_BLUE "#b9d9ec"
#define ORANGE "#d55e00"

enum { NARROW_FIGURE = 300, WIDE_FIGURE = 460 };

typedef struct Page {
  Arena *arena;
  FILE *stream;
  const Folder *figure_folder; // where each figure is also saved, or NULL
  const char *prefix;          // of the figures' names
  TextList figure_names;
  size_t data_blocks;
  bool is_one_figure; // the stream takes an SVG document, and not HTML
  bool failed;        // a figure could not be saved
  // While a figure is being drawn.
  FILE *outer;
  MemoryStream figure;
} Page;

// Writes markup. Any text of the user's must have passed through `escaped`.
void put(Page *page, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Safe as the content of an element or of a quoted attribute, in HTML and XML alike.
const char *escaped(const Page *page, const char *text);

// The rest take plain text, and escape it.

// <tag class="style">text</tag>; `style` may be NULL.
void put_element(Page *page, const char *tag, const char *style, const char *text);

// Headings are divided by bars; that of a column of numbers begins with '>'.
void table_begin(Page *page, const char *headings);
void table_row(Page *page, const char *name);
void table_text(Page *page, const char *text);
void table_number(Page *page, const char *number, bool doubtful);
void table_end(Page *page);

// `name` becomes the file's name. The title is for those who cannot see it.
void figure_begin(Page *page, const char *name, const char *title, double width, double height);
void figure_title(Page *page, const char *title, const char *subtitle, double width);
void figure_end(Page *page);

typedef enum Anchor { ANCHOR_START, ANCHOR_MIDDLE, ANCHOR_END } Anchor;
void figure_text(Page *page, double x, double y, Anchor anchor, const char *text);

// Roughly, at the figures' usual size of type.
double text_width(const char *text);
// With its middle cut out, if need be, to fit that width.
const char *text_fitted(Arena *arena, const char *text, double width);

#endif
