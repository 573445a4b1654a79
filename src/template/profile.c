// Counts and measures a column's values, and looks for words in its name.
#include "src/template/profile.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static int compare_texts(const void *a, const void *b) {
  return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static void measure(Profile *profile, size_t row_count) {
  double squares = 0, seen = 0;
  profile->whole = true;
  profile->least = INFINITY;
  profile->most = -INFINITY;
  for (size_t row = 0; row < row_count; row++) {
    const double x = profile->column->number[row], step = x - profile->mean;
    if (isnan(x)) continue;
    profile->whole = profile->whole && x == floor(x);
    profile->zeros += x == 0;
    profile->least = fmin(profile->least, x);
    profile->most = fmax(profile->most, x);
    profile->mean += step / ++seen;
    squares += step * (x - profile->mean);
  }
  profile->sd = seen > 1 ? sqrt(squares / (seen - 1)) : 0;
}

Profile profile_of(Arena *arena, const Column *column, size_t row_count) {
  Profile profile = {.column = column, .numeric = column->number != NULL};
  Arena *scratch = arena_child(arena);
  const char **cells = NEW(scratch, const char *, row_count);
  for (size_t row = 0; row < row_count; row++)
    if (column->text[row]) cells[profile.present++] = column->text[row];
  qsort(cells, profile.present, sizeof *cells, compare_texts);
  for (size_t i = 0; i < profile.present; i++)
    profile.distinct += i == 0 || strcmp(cells[i - 1], cells[i]) != 0;
  arena_free(scratch);
  if (profile.numeric) measure(&profile, row_count);
  return profile;
}

static size_t word_position(const char *words, const char *text, size_t length) {
  for (size_t position = 0; *words; position++) {
    const size_t span = strcspn(words, " ");
    if (span == length && strncasecmp(words, text, length) == 0) return position;
    words += span + (words[span] == ' ');
  }
  return SIZE_MAX;
}

bool profile_is_named(const Profile *profile, const char *words) {
  return word_position(words, profile->column->name, strlen(profile->column->name)) != SIZE_MAX;
}

size_t profile_name_rank(const Profile *profile, const char *words) {
  const char *name = profile->column->name;
  size_t best = word_position(words, name, strlen(name));
  while (*name) {
    size_t length = 0;
    while (isalpha((unsigned char)name[length]))
      length++;
    const size_t position = word_position(words, name, length);
    if (position != SIZE_MAX && position + strlen(words) < best) best = position + strlen(words);
    name += length > 0 ? length : 1;
  }
  return best;
}

bool profiles_are_collinear(const Profile *a, const Profile *b) {
  if (!a->numeric || !b->numeric) return false;
  double products = 0;
  for (size_t row = 0; row < a->present; row++)
    products += (a->column->number[row] - a->mean) * (b->column->number[row] - b->mean);
  return fabs(products) > 0.999 * (double)(a->present - 1) * a->sd * b->sd;
}
