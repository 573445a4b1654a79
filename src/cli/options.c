// Reads shared options, and asks the system for the defaults of --threads and --seed.
#include "src/cli/options.h"

#include "os/machine.h"
#include "src/run/workers.h"

size_t thread_count(const OptionValue *threads) {
  return whole_or(threads, processor_count());
}

uint64_t seed_or_fresh(const OptionValue *seed) {
  return seed->given ? seed->whole : os_random_bits() % 1000000000;
}

bool read_settings(const Invocation *invocation, size_t option, Settings *settings) {
  Inputs inputs = {.arena = invocation->arena, .messages = invocation->messages};
  const OptionValue *given = &invocation->options[option];
  for (size_t i = 0; i < given->list.count; i++) {
    Settings own = {0}; // so that a stray number cannot join the option before
    if (!settings_parse(&inputs, invocation->command->options[option].name, given->list.items[i],
                        &own))
      return false;
    for (size_t s = 0; s < own.count; s++)
      PUSH(inputs.arena, *settings, own.items[s]);
  }
  return true;
}
