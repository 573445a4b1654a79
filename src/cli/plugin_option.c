// The one place from which native code is loaded.
#include "src/cli/plugin_option.h"

#include "src/plugin/libraries.h"

#include <string.h>

static const Option plugin_option = {"--plugin", OPTION_LIST, "LIBRARY",
                                     .help = "native code for the model's `extern` declarations"};

static bool takes_plugins(const Command *command) {
  return strstr(command->operands, "MODEL") || strstr(command->operands, "RUN");
}

const Command *with_plugin_option(Arena *arena, const Command *command) {
  if (!command || !takes_plugins(command)) return command;
  Command *extended = COPY(arena, Command, command, 1);
  Option *options = NEW(arena, Option, ++extended->option_count);
  for (size_t i = 0; i < extended->option_count; i++)
    options[i] = i < command->option_count ? command->options[i] : plugin_option;
  extended->options = options;
  return extended;
}

bool load_plugins(const Invocation *invocation) {
  if (!takes_plugins(invocation->command)) return true;
  const OptionValue *paths = &invocation->options[invocation->command->option_count - 1];
  for (size_t i = 0; i < paths->list.count; i++)
    if (!plugin_load(invocation->arena, invocation->messages, paths->list.items[i])) return false;
  return true;
}
