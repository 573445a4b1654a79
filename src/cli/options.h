// Options that several commands share, and their defaults.
#ifndef TGM_CLI_OPTIONS_H
#define TGM_CLI_OPTIONS_H

#include "src/cli/command.h"
#include "src/run/settings.h"

#define THREADS_OPTION                                                                             \
  { "--threads", OPTION_WHOLE, "N", "never changes the results (one per processor)", 1, 1000 }
#define FORCE_OPTION                                                                               \
  { "--force", OPTION_SWITCH, .help = "replace an earlier run in --out" }

static inline uint64_t whole_or(const OptionValue *value, uint64_t usual) {
  return value->given ? value->whole : usual;
}

size_t thread_count(const OptionValue *threads);

// A fresh seed has nine digits at most, so that it is easy to type again.
uint64_t seed_or_fresh(const OptionValue *seed);

// The names and values of an option such as --fix, which may be repeated. On failure: an error, and
// false.
bool read_settings(const Invocation *invocation, size_t option, Settings *settings);

#endif
