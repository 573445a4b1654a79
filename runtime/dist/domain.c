// Each domain's ends, and its rule in words.
#include "runtime/dist/domain.h"

#include <math.h>

typedef struct DomainInfo {
  double lower, upper;
  bool closed, discrete; // closed: its finite ends belong to it
  const char *rule;
} DomainInfo;

static const DomainInfo domains[] = {
    [DOMAIN_REAL] = {-INFINITY, INFINITY, false, false, "a finite number"},
    [DOMAIN_POSITIVE] = {0, INFINITY, false, false, "above 0"},
    [DOMAIN_NON_NEGATIVE] = {0, INFINITY, true, false, "0 or more"},
    [DOMAIN_UNIT] = {0, 1, false, false, "above 0 and below 1"},
    [DOMAIN_PROBABILITY] = {0, 1, true, false, "from 0 to 1"},
    [DOMAIN_ONE_TO_TWO] = {1, 2, false, false, "above 1 and below 2"},
    [DOMAIN_COUNT] = {0, INFINITY, true, true, "a whole number, 0 or more"},
    [DOMAIN_BINARY] = {0, 1, true, true, "0 or 1"},
};

bool domain_contains(Domain domain, double x) {
  const DomainInfo *info = &domains[domain];
  if (!isfinite(x) || (info->discrete && x != floor(x))) return false;
  return info->closed ? x >= info->lower && x <= info->upper : x > info->lower && x < info->upper;
}

bool domain_is_discrete(Domain domain) {
  return domains[domain].discrete;
}

double domain_lower(Domain domain) {
  return domains[domain].lower;
}

double domain_upper(Domain domain) {
  return domains[domain].upper;
}

const char *domain_rule(Domain domain) {
  return domains[domain].rule;
}
