// Counts and measures a column's values, and looks for words in its name.
#include "src/template/profile.h"

#include "src/data/labels.h"

#include <ctype.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

// Of the numbers that are present.
static void measure(Profile *profile, const double *numbers) {
  profile->whole = true;
  for (size_t i = 0; i < profile->present; i++) {
    profile->whole = profile->whole && numbers[i] == floor(numbers[i]);
    profile->zeros += numbers[i] == 0;
  }
  gsl_stats_minmax(&profile->least, &profile->most, numbers, 1, profile->present);
  profile->mean = gsl_stats_mean(numbers, 1, profile->present);
  if (profile->least < profile->most)
    profile->sd = gsl_stats_sd_m(numbers, 1, profile->present, profile->mean);
}

Profile profile_of(Arena *arena, const Column *column, size_t row_count) {
  Arena *scratch = arena_child(arena);
  Profile profile = {.column = column,
                     .distinct = labels_of(scratch, column->text, row_count, NULL).count,
                     .numeric = column->number != NULL};
  double *numbers = NEW(scratch, double, row_count);
  for (size_t row = 0; row < row_count; row++) {
    if (!column->text[row]) continue;
    if (profile.numeric) numbers[profile.present] = column->number[row];
    profile.present++;
  }
  if (profile.numeric && profile.present > 0) measure(&profile, numbers);
  arena_free(scratch);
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
  return a->numeric && b->numeric &&
         fabs(gsl_stats_correlation(a->column->number, 1, b->column->number, 1, a->present)) >
             0.999;
}
