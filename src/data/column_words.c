// Reads the words that stand for missing, true and false.
#include "src/data/columns.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static const char *const missing_words[] = {
    "na",      "n/a",  "n.a.", "n.a", "nan",    "-nan",   "null",   "none",  "nil",
    "missing", "<na>", "#n/a", "#na", "#null!", "\\n",    ".",      "..",    "...",
    "-",       "--",   "---",  "?",   ":",      "\u2013", "\u2014", "\u2026"};

// False, then true. A spreadsheet writes the first pair in its own language.
static const char *const truth_words[][2] = {
    {"false", "true"}, {"no", "yes"},          {"0", "1"}, {"falsch", "wahr"},
    {"faux", "vrai"},  {"falso", "verdadero"}, {"f", "t"}, {"n", "y"}};

static bool same_word(const char *cell, const char *word) {
  return tolower((unsigned char)*cell) == (unsigned char)*word && strcasecmp(cell, word) == 0;
}

bool spells_missing(const char *cell) {
  if (*cell >= '0' && *cell <= '9') return false;
  for (size_t i = 0; i < COUNT_OF(missing_words); i++)
    if (same_word(cell, missing_words[i])) return true;
  return false;
}

bool is_spreadsheet_error(const char *cell) {
  static const char *const others[] = {"#N/A", "#NV", "#N/D", "#N/B"};
  if (*cell != '#') return strncmp(cell, "Err:5", 5) == 0;
  for (size_t i = 0; i < COUNT_OF(others); i++)
    if (strcmp(cell, others[i]) == 0) return true;
  const size_t length = strlen(cell);
  if (length > 3 && !cell[strspn(cell, "#")]) return true; // a number too wide for its column
  return length > 3 && strchr("!?", cell[length - 1]) &&
         !strpbrk(cell, " abcdefghijklmnopqrstuvwxyz");
}

void column_drop_missing(const RawTable *raw, size_t column) {
  const char **cells = raw->cells[column];
  bool told = false;
  for (size_t row = 0; row < raw->row_count; row++) {
    if (!cells[row] || !spells_missing(cells[row])) continue;
    const bool tell = !told && !is_na(cells[row]);
    if (tell)
      report_note(raw->messages, raw_span(raw, row), "`%s` in the column `%s` is read as missing",
                  cells[row], raw->columns[column].name);
    told |= tell;
    cells[row] = NULL;
  }
}

// The position of the cell in truth_words, read row by row, so that odd means true; or -1.
static int truth_word(const char *cell) {
  for (int i = 0; i < 2 * (int)COUNT_OF(truth_words); i++)
    if (same_word(cell, truth_words[i / 2][i % 2])) return i;
  return -1;
}

// A letter counts only beside its opposite: F alone may be female, and N north.
static bool holds_truth(const char *const *cells, size_t count, bool skip_missing_words) {
  bool seen[COUNT_OF(truth_words)][2] = {{false}}, any = false;
  for (size_t row = 0; row < count; row++) {
    if (!cells[row] || (skip_missing_words && spells_missing(cells[row]))) continue;
    const int word = truth_word(cells[row]);
    if (word < 0) return false;
    any |= isalpha((unsigned char)*cells[row]) != 0;
    seen[word / 2][word % 2] = true;
  }
  for (size_t pair = 0; pair < COUNT_OF(truth_words); pair++)
    if (isalpha(*truth_words[pair][0]) && strlen(truth_words[pair][0]) == 1 &&
        seen[pair][0] != seen[pair][1])
      return false;
  return any;
}

double *truth_values(Arena *arena, const char *const *cells, size_t count) {
  if (!holds_truth(cells, count, false)) return NULL;
  double *number = NEW(arena, double, count);
  for (size_t row = 0; row < count; row++)
    number[row] = cells[row] ? (double)(truth_word(cells[row]) % 2) : NAN;
  return number;
}

bool column_read_truth(const RawTable *raw, size_t column) {
  const char **cells = raw->cells[column], *spelling[2] = {NULL, NULL};
  if (!holds_truth(cells, raw->row_count, true)) return false;
  column_drop_missing(raw, column);
  const double *number = truth_values(raw->arena, cells, raw->row_count);
  for (size_t row = 0; row < raw->row_count; row++) {
    if (!cells[row]) continue;
    const bool value = number[row] == 1;
    if (!spelling[value]) spelling[value] = cells[row];
    cells[row] = spelling[value]; // so that Yes and yes are one level
  }
  raw->columns[column].number = number;
  return true;
}
