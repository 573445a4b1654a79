// Guesses what each column of a user's table is for, from its name and its values.
#ifndef TGM_TEMPLATE_ROLES_H
#define TGM_TEMPLATE_ROLES_H

#include "src/template/profile.h"

typedef enum ColumnRole {
  ROLE_RESPONSE,
  ROLE_EXPOSURE,
  ROLE_TRIALS,
  ROLE_ID,
  ROLE_TIME,
  ROLE_VARIABLE,
  ROLE_EAST,
  ROLE_NORTH,
  ROLE_COUNT,
} ColumnRole;

typedef struct RoleName {
  const char *noun, *option;
} RoleName;

extern const RoleName role_names[ROLE_COUNT];

typedef struct Omission {
  const char *name, *reason;
} Omission;

typedef struct Roles {
  size_t row_count;
  const Profile *of[ROLE_COUNT]; // NULL where no column has the role
  bool in_degrees;               // east and north are longitude and latitude
  LIST(const Profile *) covariates;
  LIST(Omission) omissions;
} Roles;

// `needs` is a set of Needs. Every model needs a response; none needs an exposure or trials.
bool role_is_needed(ColumnRole role, unsigned needs);

// `named` has the column that the user gave each role, or NULL. On failure: an error, and false.
bool roles_assign(Inputs *inputs, const Table *table, const char *const named[ROLE_COUNT],
                  unsigned needs, Roles *roles);

#endif
