// Finds the name that a misspelt one was meant to be.
#ifndef TGM_TEXT_SUGGEST_H
#define TGM_TEXT_SUGGEST_H

#include <stddef.h>

// Start from {.typed = name}, and offer every candidate.
typedef struct Suggestion {
  const char *typed;
  const char *best; // NULL while nothing is close enough
  size_t distance;
} Suggestion;

void suggestion_offer(Suggestion *suggestion, const char *candidate);

#endif
