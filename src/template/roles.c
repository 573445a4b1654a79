// Assigns columns to roles: first as the user named them, then by name, then by values alone.
#include "src/template/roles.h"

#include "src/template/template.h"
#include "src/text/listing.h"

#include <stdint.h>
#include <string.h>
#include <strings.h>

enum { MOST_LEVELS = 12, MOST_COVARIATES = 12, ROWS_PER_COVARIATE = 5 };

const RoleName role_names[ROLE_COUNT] = {
    [ROLE_RESPONSE] = {"response", "--response"},
    [ROLE_EXPOSURE] = {"exposure", "--exposure"},
    [ROLE_TRIALS] = {"number of trials", "--trials"},
    [ROLE_ID] = {"group or area", "--id"},
    [ROLE_TIME] = {"time", "--time"},
    [ROLE_VARIABLE] = {"variable that each row measures", "--variable"},
    [ROLE_EAST] = {"east-west position", "--east"},
    [ROLE_NORTH] = {"north-south position", "--north"},
};

// The likeliest names come first.
static const char *const role_words[ROLE_COUNT] = {
    [ROLE_RESPONSE] = "response outcome cases deaths count counts observed obs catch events "
                      "positive positives successes present presence abundance biomass yield",
    [ROLE_EXPOSURE] = "expected exposure e effort swept person_years population pop births",
    [ROLE_TRIALS] = "trials tested examined sampled total n",
    [ROLE_ID] = "fips geoid district county region tract stratum site plot station school "
                "hospital group area state code id name fid objectid",
    [ROLE_TIME] = "time date year month week day period",
    [ROLE_VARIABLE] = "variable disease cause species type sex period year",
    [ROLE_EAST] = "easting east longitude lon long lng geometry_x x",
    [ROLE_NORTH] = "northing north latitude lat geometry_y y",
};

static const char *const role_rules[ROLE_COUNT] = {
    [ROLE_RESPONSE] = "numbers that vary",
    [ROLE_EXPOSURE] = "numbers above 0, with none missing",
    [ROLE_TRIALS] = "whole numbers that are never below the response, with none missing",
    [ROLE_ID] = "text or whole numbers that vary, with none missing",
    [ROLE_TIME] = "numbers or dates that vary, with none missing",
    [ROLE_VARIABLE] = "from 2 to 12 different values, with none missing",
    [ROLE_EAST] = "numbers that vary, with none missing",
    [ROLE_NORTH] = "numbers that vary, with none missing",
};

typedef struct Assigner {
  Arena *arena;
  Messages *messages;
  const Table *table;
  Profile *profiles;
  Roles *roles;
} Assigner;

static bool bounds_response(const Roles *roles, const Profile *trials) {
  const Profile *response = roles->of[ROLE_RESPONSE];
  if (!response || !response->whole || response->least < 0) return false;
  for (size_t row = 0; row < roles->row_count; row++)
    if (response->column->number[row] > trials->column->number[row]) return false;
  return true;
}

static bool suits(const Roles *roles, const Profile *profile, ColumnRole role) {
  const bool complete = profile->present == roles->row_count, varies = profile->distinct > 1;
  switch (role) {
  case ROLE_RESPONSE:
    return profile->numeric && profile->sd > 0 && !profile->column->is_date;
  case ROLE_EXPOSURE:
    return complete && profile->numeric && profile->least > 0;
  case ROLE_TRIALS:
    return complete && profile->whole && bounds_response(roles, profile);
  case ROLE_ID:
    return complete && varies && (!profile->numeric || profile->whole);
  case ROLE_VARIABLE:
    return complete && varies && profile->distinct <= MOST_LEVELS;
  default:
    return complete && varies && profile->numeric;
  }
}

static void give(Assigner *assigner, ColumnRole role, Profile *profile) {
  if (!profile) return;
  profile->taken = true;
  assigner->roles->of[role] = profile;
}

static const char *column_names(const Assigner *assigner) {
  Listing names = {0};
  for (size_t c = 0; c < assigner->table->column_count; c++)
    listing_add(assigner->arena, &names, "%s", assigner->table->columns[c].name);
  return listing_text(assigner->arena, &names);
}

static bool error_unsuited(const Assigner *assigner, ColumnRole role, const char *name) {
  report_error(assigner->messages, span_in_file(assigner->table->path, 0),
               "`%s` cannot be the %s, which must have %s", name, role_names[role].noun,
               role_rules[role]);
  return false;
}

// A column named as the trials is checked later, since the response may yet have to be guessed.
static bool give_as_named(Assigner *assigner, ColumnRole role, const char *name) {
  const Span span = span_in_file(assigner->table->path, 0);
  Profile *found = NULL;
  for (size_t c = 0; c < assigner->table->column_count; c++) {
    const char *candidate = assigner->table->columns[c].name;
    if ((found ? strcmp : strcasecmp)(candidate, name) == 0) found = &assigner->profiles[c];
  }
  if (!found)
    report_error(assigner->messages, span, "%s names `%s`, but the columns are %s",
                 role_names[role].option, name, column_names(assigner));
  else if (found->taken)
    report_error(assigner->messages, span, "`%s` is given two roles; choose one", name);
  else if (role != ROLE_TRIALS && !suits(assigner->roles, found, role))
    return error_unsuited(assigner, role, name);
  else
    give(assigner, role, found);
  return assigner->roles->of[role] != NULL;
}

static void give_by_name(Assigner *assigner, ColumnRole role, const char *words) {
  if (assigner->roles->of[role]) return;
  // `pop_density` is no exposure, and `y_km` is no response.
  const bool whole_name = role == ROLE_EXPOSURE || role == ROLE_TRIALS || strlen(words) == 1;
  Profile *best = NULL;
  size_t best_rank = SIZE_MAX;
  for (size_t c = 0; c < assigner->table->column_count; c++) {
    Profile *profile = &assigner->profiles[c];
    const size_t rank = profile_name_rank(profile, words);
    if (whole_name && !profile_is_named(profile, words)) continue;
    if (profile->taken || rank >= best_rank || !suits(assigner->roles, profile, role)) continue;
    best = profile;
    best_rank = rank;
  }
  give(assigner, role, best);
}

static bool looks_like_id(const Profile *profile) {
  const bool counts_rows = profile->distinct == profile->present && profile->least == 1 &&
                           profile->most == (double)profile->present;
  return profile->whole && (counts_rows || profile_is_named(profile, role_words[ROLE_ID]) ||
                            profile_name_rank(profile, "id code fips geoid") != SIZE_MAX);
}

// A plain x or y is as often something else.
static bool looks_like_position(const Profile *profile) {
  return profile_is_named(profile,
                          "easting northing east north longitude latitude lon long lng lat") ||
         (profile_name_rank(profile, "x y") != SIZE_MAX && !profile_is_named(profile, "x y"));
}

static bool may_be_response(const Profile *profile) {
  for (ColumnRole role = ROLE_EXPOSURE; role <= ROLE_TIME; role++)
    if (profile_is_named(profile, role_words[role])) return false;
  return !looks_like_id(profile) && !looks_like_position(profile);
}

// Failing a telling name: the last column of numbers, the first of dates, or the first of text.
static void give_by_values(Assigner *assigner, ColumnRole role) {
  const size_t count = assigner->table->column_count;
  for (size_t i = 0; i < count && !assigner->roles->of[role]; i++) {
    Profile *profile = &assigner->profiles[role == ROLE_RESPONSE ? count - 1 - i : i];
    const bool likely = role == ROLE_RESPONSE ? may_be_response(profile)
                        : role == ROLE_TIME   ? profile->column->is_date
                                              : !profile->numeric;
    if (likely && !profile->taken && suits(assigner->roles, profile, role))
      give(assigner, role, profile);
  }
}

bool role_is_needed(ColumnRole role, unsigned needs) {
  static const unsigned need_of[ROLE_COUNT] = {[ROLE_ID] = NEEDS_GROUP,
                                               [ROLE_TIME] = NEEDS_TIME,
                                               [ROLE_VARIABLE] = NEEDS_VARIABLE,
                                               [ROLE_EAST] = NEEDS_POSITION,
                                               [ROLE_NORTH] = NEEDS_POSITION};
  return role == ROLE_RESPONSE || (needs & need_of[role]) != 0;
}

static void guess(Assigner *assigner, unsigned needs) {
  const Roles *roles = assigner->roles;
  for (ColumnRole role = 0; role < ROLE_COUNT; role++)
    if (role_is_needed(role, needs)) give_by_name(assigner, role, role_words[role]);
  give_by_name(assigner, ROLE_RESPONSE, "y");
  for (ColumnRole role = 0; role < ROLE_EAST; role++)
    if (role_is_needed(role, needs)) give_by_values(assigner, role);
  const Profile *response = roles->of[ROLE_RESPONSE];
  if (!response || response->least < 0) return;
  if (!roles->of[ROLE_EXPOSURE]) give_by_name(assigner, ROLE_TRIALS, role_words[ROLE_TRIALS]);
  const bool is_amount = response->whole ? response->most > 1 : response->zeros > 0;
  if (!roles->of[ROLE_TRIALS] && is_amount)
    give_by_name(assigner, ROLE_EXPOSURE, role_words[ROLE_EXPOSURE]);
}

// Why a column is no covariate, or NULL.
static const char *objection(const Roles *roles, const Profile *profile) {
  const size_t rows = roles->row_count;
  if (profile->distinct < 2) return "it does not vary";
  if (profile->present < rows) return "it has missing values";
  if (profile->column->stray_row != SIZE_MAX) return "it has text among its numbers";
  if (!profile->numeric && (profile->distinct > MOST_LEVELS || 2 * profile->distinct > rows))
    return "it has many different labels";
  if (looks_like_id(profile)) return "it looks like an id";
  if (looks_like_position(profile)) return "it looks like a position";
  if (roles->of[ROLE_TIME] && profiles_are_collinear(profile, roles->of[ROLE_TIME]))
    return "it repeats the time";
  for (size_t i = 0; i < roles->covariates.count; i++)
    if (profiles_are_collinear(profile, roles->covariates.items[i]))
      return "it repeats an earlier covariate";
  if (roles->covariates.count >= MOST_COVARIATES ||
      roles->covariates.count * ROWS_PER_COVARIATE >= rows)
    return "there are enough covariates for a first model";
  return NULL;
}

static void choose_covariates(Assigner *assigner) {
  Roles *roles = assigner->roles;
  for (size_t c = 0; c < assigner->table->column_count; c++) {
    const Profile *profile = &assigner->profiles[c];
    if (profile->taken) continue;
    const char *reason = objection(roles, profile);
    if (reason)
      PUSH(assigner->arena, roles->omissions, {profile->column->name, reason});
    else
      PUSH(assigner->arena, roles->covariates, profile);
  }
}

static bool error_unassigned(const Assigner *assigner, ColumnRole role) {
  report_error(assigner->messages, span_in_file(assigner->table->path, 0),
               "cannot tell which column is the %s (%s); name it with %s. The columns are %s",
               role_names[role].noun, role_rules[role], role_names[role].option,
               column_names(assigner));
  return false;
}

bool roles_assign(Inputs *inputs, const Table *table, const char *const named[ROLE_COUNT],
                  unsigned needs, Roles *roles) {
  Arena *arena = inputs->arena;
  *roles = (Roles){.row_count = table->row_count};
  Assigner assigner = {arena, inputs->messages, table, NEW(arena, Profile, table->column_count),
                       roles};
  for (size_t c = 0; c < table->column_count; c++)
    assigner.profiles[c] = profile_of(arena, &table->columns[c], table->row_count);

  for (ColumnRole role = 0; role < ROLE_COUNT; role++)
    if (named[role] && !give_as_named(&assigner, role, named[role])) return false;
  guess(&assigner, needs);
  for (ColumnRole role = 0; role < ROLE_COUNT; role++)
    if (role_is_needed(role, needs) && !roles->of[role]) return error_unassigned(&assigner, role);
  const Profile *trials = roles->of[ROLE_TRIALS];
  if (trials && !suits(roles, trials, ROLE_TRIALS))
    return error_unsuited(&assigner, ROLE_TRIALS, trials->column->name);
  roles->in_degrees = roles->of[ROLE_EAST] &&
                      profile_name_rank(roles->of[ROLE_EAST], "longitude lon long lng") != SIZE_MAX;
  choose_covariates(&assigner);
  return true;
}
