// The sets that a number may be confined to.
#ifndef TGM_DIST_DOMAIN_H
#define TGM_DIST_DOMAIN_H

#include <stdbool.h>

typedef enum Domain {
  DOMAIN_REAL,
  DOMAIN_POSITIVE,
  DOMAIN_NON_NEGATIVE,
  DOMAIN_UNIT,        // 0 < x < 1
  DOMAIN_PROBABILITY, // 0 <= x <= 1
  DOMAIN_ONE_TO_TWO,  // 1 < x < 2
  DOMAIN_COUNT,       // 0, 1, 2, ...
  DOMAIN_BINARY,
} Domain;

bool domain_contains(Domain domain, double x);
bool domain_is_discrete(Domain domain);
double domain_lower(Domain domain);
double domain_upper(Domain domain);
const char *domain_rule(Domain domain); // completes "must be ...": "a whole number, 0 or more"

#endif
