// The part of `tgmc export` that writes a node's estimates, not draws.
#ifndef TGM_CLI_EXPORT_ESTIMATES_H
#define TGM_CLI_EXPORT_ESTIMATES_H

#include "src/cli/command.h"

typedef struct EstimateOptions {
  const OptionValue *format, *node, *threshold, *map, *id, *draws, *seed, *out, *force;
} EstimateOptions;

// The name may be NULL.
bool is_format_of_estimates(const char *name);
bool is_format_of_replicates(const char *name);

ExitStatus export_estimates(const Invocation *invocation, EstimateOptions options);

#endif
