// What a column looks like: its values, and its name.
#ifndef TGM_TEMPLATE_PROFILE_H
#define TGM_TEMPLATE_PROFILE_H

#include "src/data/table.h"

typedef struct Profile {
  const Column *column;
  size_t present, distinct, zeros;
  bool numeric, whole;
  double least, most, mean, sd; // of a numeric column
  bool taken;                   // it has been given a role
} Profile;

Profile profile_of(Arena *arena, const Column *column, size_t row_count);

// Which of the space-separated `words` the column's name is, counting from 0; or else, ranking
// after all those, which one it has as a part ("deaths" in "Deaths_1974"); or else SIZE_MAX.
size_t profile_name_rank(const Profile *profile, const char *words);

// Whether the whole name, in any letter case, is one of the `words`.
bool profile_is_named(const Profile *profile, const char *words);

// Whether two columns, with no missing values, are numbers that lie on a line.
bool profiles_are_collinear(const Profile *a, const Profile *b);

#endif
