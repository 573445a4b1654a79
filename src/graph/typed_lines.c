// Neighbours as people type them: each line an area, a mark, and one or more others.
#include "src/graph/neighbour_pairs.h"

#include "src/text/text_list.h"

#include <string.h>

// A bare hyphen is last, since it is so often part of an id.
static const char *const marks[] = {"<->", "->",       "--",       "\u2192", "\u2194", ":",
                                    "=",   " \u2013 ", " \u2014 ", " - ",    "\u2013", "-"};

// The rows "area, rest"; or no rows, unless nearly every line has the mark once and after its first
// id. Those that lack it are islands or titles.
static TextGrid split_at(const PairReader *reader, const char *text, const char *mark) {
  Arena *scratch = reader->scratch;
  TextGrid grid = {.arena = scratch, .path = reader->path, .separator = ':'};
  const bool in_ids = strcmp(mark, "-") == 0 || strcmp(mark, "\u2013") == 0;
  size_t marked = 0;
  for (size_t number = 1; *text; number++, text += *text == '\n') {
    const size_t length = strcspn(text, "\n");
    char *line = arena_text(scratch, text, length), *at = strstr(line, mark);
    text += length;
    if (line[strspn(line, " \t")] == '#') continue;
    if (at) *at = '\0', at += strlen(mark), marked++;
    const char *area = cell_trimmed(line), *rest = at ? cell_trimmed(at) : "";
    const bool plain =
        !strpbrk(area, ",;|\t\"") && !strstr(rest, mark) && !(in_ids && strpbrk(rest, ",;|\t "));
    if (!plain && (at || marked > 0 || number > 3)) return (TextGrid){0};
    grid_add_cell(&grid, text_trimmed(reader->inputs->arena, area, strlen(area)));
    grid_add_cell(&grid, text_trimmed(reader->inputs->arena, rest, strlen(rest)));
    grid_end_row(&grid, number, false);
    if (grid.rows.count > 2 * marked + 20) break;
  }
  return 2 * marked > grid.rows.count ? grid : (TextGrid){0};
}

ReadStatus read_typed_lines(PairReader *reader, const Source *source) {
  for (size_t m = 0; m < COUNT_OF(marks); m++) {
    const TextGrid grid = split_at(reader, source->text, marks[m]);
    if (grid.rows.count > 0) return read_neighbour_rows(reader, &grid, true);
  }
  return READ_OTHER_FORMAT;
}
