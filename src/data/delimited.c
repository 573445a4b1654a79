// Splits text into cells with libcsv, after finding out what separates them.
#include "src/data/text_grid.h"

#include "src/data/limits.h"

#include <csv.h>
#include <string.h>

enum { SAMPLE_LINES = 200, SAMPLE_BYTES = 1 << 18 };

// In order of preference. A space stands for any run of spaces and tabs.
static const char separators[] = "\t;|, ";

const char QUOTED_NA[] = "NA";

typedef struct Splitter {
  struct csv_parser parser;
  TextGrid *grid;
  char *pool; // the next free byte, of as many as the text has and one more
  size_t line, row_line;
  bool in_row, row_quoted;
  bool after_quoted_na; // the text so far ends in "NA", and its cell is not yet taken
} Splitter;

static void release_parser(void *parser) {
  csv_free(parser);
}

static void take_cell(void *bytes, size_t length, void *context) {
  Splitter *splitter = context;
  if (!bytes && splitter->grid->separator == ' ') return;
  if (bytes) memcpy(splitter->pool, bytes, length);
  splitter->pool[length] = '\0';
  const TextGrid *grid = splitter->grid;
  if (grid->separator == ' ' && grid->cells.count == grid->closed + 1 && !splitter->row_quoted &&
      strcmp(grid->cells.items[grid->closed], "#") == 0)
    splitter->pool[-1] = ' '; // a comment's mark is no cell of its own
  else if (splitter->after_quoted_na && strcmp(splitter->pool, QUOTED_NA) == 0)
    grid_add_cell(splitter->grid, QUOTED_NA);
  else
    grid_add_cell(splitter->grid, cell_trimmed(splitter->pool));
  splitter->after_quoted_na = false;
  splitter->pool += length + 1;
}

static void take_row(int terminator __attribute__((unused)), void *context) {
  Splitter *splitter = context;
  grid_end_row(splitter->grid, splitter->row_line, splitter->row_quoted);
  splitter->in_row = false;
}

static int is_never_space(unsigned char byte __attribute__((unused))) {
  return 0;
}

static int is_plain_space(unsigned char byte) {
  return byte == ' ';
}

static Splitter *splitter_new(TextGrid *grid, char *pool, size_t length, bool strict) {
  Splitter *splitter = NEW(grid->arena, Splitter, 1);
  splitter->grid = grid;
  splitter->pool = pool;
  struct csv_parser *parser = &splitter->parser;
  csv_init(parser, CSV_REPALL_NL | CSV_EMPTY_IS_NULL | (strict ? CSV_STRICT : 0));
  arena_defer(grid->arena, release_parser, parser);
  csv_set_delim(parser, (unsigned char)grid->separator);
  csv_set_blk_size(parser, 256 + length / 64); // it grows its buffer by this much at a time
  if (grid->separator == ' ') csv_set_space_func(parser, is_never_space);
  if (grid->separator == '\t') csv_set_space_func(parser, is_plain_space);
  grid->rows.count = grid->cells.count = grid->closed = 0;
  return splitter;
}

static bool feed_piece(Splitter *splitter, const char *text, size_t length) {
  if (csv_parse(&splitter->parser, text, length, take_cell, take_row, splitter) == length)
    return true;
  if (csv_error(&splitter->parser) != CSV_EPARSE) arena_exhausted(splitter->grid->arena);
  return false;
}

// libcsv does not say whether a cell was quoted, so it is stopped after each "NA".
static bool feed(Splitter *splitter, const char *text, size_t length) {
  const char *const end = text + length;
  for (const char *at = text; (at = memchr(at, '"', (size_t)(end - at))); at++) {
    if (end - at < 4 || memcmp(at, "\"NA\"", 4) != 0) continue;
    at += 3;
    if (!feed_piece(splitter, text, (size_t)(at + 1 - text))) return false;
    splitter->after_quoted_na = true;
    text = at + 1;
  }
  return feed_piece(splitter, text, (size_t)(end - text));
}

// Splits the line at *at and moves past it. False if it breaks the rules of quoting.
static bool split_line(Splitter *splitter, const char **at) {
  const char *text = *at, *end = text + strcspn(text, "\n");
  *at = end + (*end == '\n');
  splitter->line++;
  if (!splitter->in_row) {
    splitter->row_line = splitter->line;
    splitter->row_quoted = text[strspn(text, " ")] == '"';
    splitter->in_row = true;
  }
  for (const char *tab;
       splitter->grid->separator == ' ' && (tab = memchr(text, '\t', (size_t)(end - text)));
       text = tab + 1)
    if (!feed(splitter, text, (size_t)(tab - text)) || !feed(splitter, " ", 1)) return false;
  return feed(splitter, text, (size_t)(end - text)) && feed(splitter, "\n", 1);
}

// Whether the cells suggest that a space was only padding, or part of a name.
static bool spaces_mislead(const TextGrid *grid) {
  bool digits = false;
  const Row last = grid->rows.items[grid->rows.count - 1];
  for (size_t j = 0; j < last.count; j++) {
    const char *cell = grid->cells.items[last.first + j];
    if (*cell && strchr(",;|", cell[strlen(cell) - 1]) && !last.quoted) return true;
    digits |= strpbrk(cell, "0123456789") != NULL;
  }
  return grid->rows.items[0].count == 1 && !digits;
}

// "x", "1,5", "2,25" is one column with decimal commas.
static bool commas_are_decimal(const TextGrid *grid) {
  for (size_t i = 1; i < grid->rows.count; i++) {
    const char *whole = grid_cell(grid, i, 0), *decimals = grid_cell(grid, i, 1);
    if (grid->rows.items[i].count == 1) continue;
    if (grid->rows.items[i].count > 2 || grid->rows.items[i].quoted ||
        whole[strspn(whole, "-0123456789")] || decimals[strspn(decimals, "0123456789")])
      return false;
  }
  return grid->rows.items[0].count == 1;
}

// Whether the separator has cut into another's quoted cell, as `;` cuts A,"B;C" after the B.
static bool cuts_quoted_cell(const TextGrid *grid) {
  for (size_t k = 0; k < grid->cells.count; k++) {
    const char *cell = grid->cells.items[k], *quote = strchr(cell, '"');
    if (quote && quote > cell && quote[-1] != ' ' && strchr(separators, quote[-1]) &&
        !strchr(quote + 1, '"'))
      return true;
  }
  return false;
}

// How well the separator explains the rows: the share that have its commonest width above one.
static double regularity(const TextGrid *grid) {
  size_t most = 0, rows = 0;
  for (size_t i = 0; i < grid->rows.count; i++) {
    const size_t width = grid->rows.items[i].count;
    size_t agreeing = 0;
    for (size_t j = 0; width > 1 && j < grid->rows.count; j++)
      agreeing += grid->rows.items[j].count == width;
    if (agreeing > most) most = agreeing;
    rows += width > 1 || grid_cell(grid, i, 0)[0] != '#';
  }
  if (most == 0 || (most == 1 && rows > 2 && grid->rows.items[0].count == 1)) return 0;
  if (grid->separator == ' ' && spaces_mislead(grid)) return 0;
  if (grid->separator == ',' && commas_are_decimal(grid)) return 0;
  return (cuts_quoted_cell(grid) ? 0.9 : 1) * (double)most / (double)rows;
}

// A space must do clearly better than a rival, since titles and names are full of spaces.
static char detect_separator(Arena *arena, const char *text) {
  Arena *scratch = arena_child(arena);
  const size_t length = strnlen(text, SAMPLE_BYTES);
  const char *sample = arena_text(scratch, text, length);
  char *pool = NEW(scratch, char, length + 2), best = separators[0];
  double best_share = 0;
  for (const char *separator = separators; *separator; separator++) {
    TextGrid grid = {.arena = scratch, .separator = *separator};
    Splitter *splitter = splitter_new(&grid, pool, length, false);
    for (const char *at = sample; *at && splitter->line < SAMPLE_LINES;) {
      if (*at == '#' && splitter->line > 0 && !splitter->in_row)
        at += strcspn(at, "\n");
      else
        split_line(splitter, &at);
    }
    const double share = regularity(&grid);
    const bool first_line_agrees = grid.rows.count > 1 && grid.rows.items[0].count > 1;
    if (share > best_share &&
        (*separator != ' ' || best_share < 0.4 || (share == 1 && first_line_agrees))) {
      best_share = share;
      best = *separator;
    }
  }
  arena_free(scratch);
  return best;
}

typedef enum Outcome { SPLIT, BAD_QUOTE, TOO_LARGE } Outcome;

static Outcome split(Messages *messages, Splitter *splitter, const char *text, bool strict) {
  while (*text) {
    if (!split_line(splitter, &text) || (splitter->in_row && !strict)) return BAD_QUOTE;
    if (!grid_fits_limits(splitter->grid, messages)) return TOO_LARGE;
  }
  return splitter->in_row ? BAD_QUOTE : SPLIT;
}

// A run of spaces counts once. Quotes may hide any number of them, so then none counts.
static size_t count_gaps(const Source *source) {
  const char *text = source->text;
  if (source->length <= MAX_CELLS || memchr(text, '"', source->length)) return 0;
  unsigned gaps = 0;
  for (size_t i = 1; i < source->length; i++)
    gaps += (text[i - 1] == ' ' || text[i - 1] == '\t') & ((unsigned char)text[i] > ' ');
  return gaps;
}

static bool fits_limits(Messages *messages, const Source *source, char separator) {
  const size_t lines = count_byte(source->text, source->length, '\n');
  const size_t cells = separator == ' '
                           ? count_gaps(source)
                           : lines + count_byte(source->text, source->length, separator);
  if (lines <= MAX_ROWS && cells <= MAX_CELLS) return true;
  grid_report_too_large(messages, span_in_file(source->path, 0));
  return false;
}

bool grid_from_text(Inputs *inputs, const Source *source, TextGrid *grid) {
  const char *text = source->text;
  const bool declared = strncmp(text, "sep=", 4) == 0 && text[4] && strchr(separators, text[4]);
  if (declared) {
    grid->separator = text[4];
    text += strcspn(text, "\n");
  } else {
    grid->separator = detect_separator(grid->arena, text);
  }
  if (!fits_limits(inputs->messages, source, grid->separator)) return false;
  char *pool = NEW(inputs->arena, char, source->length + 2);
  Outcome outcome =
      split(inputs->messages, splitter_new(grid, pool, source->length, true), text, true);
  if (outcome != BAD_QUOTE) return outcome == SPLIT;
  // A loose quote, as in 5" pot, is harmless as long as no cell runs on to the next line.
  Splitter *lenient = splitter_new(grid, pool, source->length, false);
  outcome = split(inputs->messages, lenient, text, false);
  if (outcome == BAD_QUOTE)
    report_error(inputs->messages, span_in_file(source->path, lenient->row_line),
                 "a quote opens on this line and is not properly closed; close it, and write a "
                 "quote inside a cell as \"\"");
  return outcome == SPLIT;
}
