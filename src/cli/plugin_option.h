// `--plugin`, which every command takes that may compile a model.
#ifndef TGM_CLI_PLUGIN_OPTION_H
#define TGM_CLI_PLUGIN_OPTION_H

#include "src/cli/command.h"

// The command with `--plugin` as its last option, if its operands are a model or a run.
const Command *with_plugin_option(Arena *arena, const Command *command);

// Loads what the command line names. On failure: an error, and false.
bool load_plugins(const Invocation *invocation);

#endif
