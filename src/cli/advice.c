// Guesses what was meant: another program's word for it, a misspelling, or an abbreviation.
#include "src/cli/advice.h"

#include "os/files.h"
#include "src/text/suggest.h"

#include <string.h>

typedef struct Synonym {
  const char *theirs, *ours;
} Synonym;

static const Synonym synonyms[] = {
    {"sample", "run"},          {"plot", "report"},
    {"map", "report"},          {"init", "new"},
    {"--iter", "--draws"},      {"--iterations", "--draws"},
    {"--samples", "--draws"},   {"--burnin", "--warmup"},
    {"--burn-in", "--warmup"},  {"--adapt", "--warmup"},
    {"--cores", "--threads"},   {"--output", "--out"},
    {"--overwrite", "--force"},
};

static bool is_synonym(const char *typed, const char *ours) {
  for (size_t i = 0; i < COUNT_OF(synonyms); i++)
    if (strcmp(synonyms[i].theirs, typed) == 0 && strcmp(synonyms[i].ours, ours) == 0) return true;
  return false;
}

static bool is_model(const char *path) {
  const char *extension = strrchr(path, '.');
  return extension && strcmp(extension, ".tgm") == 0;
}

ExitStatus unknown_command(const Invocation *invocation, const char *word) {
  if (is_model(word))
    return usage_error(invocation, "a command comes first; did you mean `tgmc run %s`?", word);
  Suggestion suggestion = {.typed = word};
  const char *synonym = NULL;
  for (size_t i = 0; i < command_count(); i++) {
    suggestion_offer(&suggestion, command_at(i)->name);
    if (is_synonym(word, command_at(i)->name)) synonym = command_at(i)->name;
  }
  suggestion_offer(&suggestion, "--help");
  suggestion_offer(&suggestion, "--version");
  const char *meant = synonym ? synonym : suggestion.best;
  if (!meant) return usage_error(invocation, "there is no command `%s`", word);
  return usage_error(invocation, "there is no command `%s`; did you mean `%s`?", word, meant);
}

static const char *option_meant(const Command *command, const char *name) {
  Suggestion suggestion = {.typed = name};
  const char *completion = NULL, *bare = name + strspn(name, "-");
  for (size_t i = 0; i < command->option_count; i++) {
    const char *candidate = command->options[i].name;
    if (is_synonym(name, candidate)) return candidate;
    suggestion_offer(&suggestion, candidate);
    if (!completion && *bare && strncmp(candidate + 2, bare, strlen(bare)) == 0)
      completion = candidate;
  }
  return suggestion.best ? suggestion.best : completion;
}

static bool takes_model(const Command *command) {
  return strncmp(command->operands, "MODEL", strlen("MODEL")) == 0;
}

ExitStatus unknown_option(const Invocation *invocation, const char *name) {
  const Command *command = invocation->command;
  const char *meant = option_meant(command, name), *hint = "";
  if (meant)
    hint = arena_format(invocation->arena, "; did you mean `%s`?", meant);
  else if (strcmp(name, "--data") == 0 && takes_model(command))
    hint = "; name the data files after the model";
  else if (strcmp(name, "--out") == 0 && command->output)
    hint = arena_format(invocation->arena, "; it writes %s", command->output);
  return usage_error(invocation, "`%s` has no option `%s`%s", command->name, name, hint);
}

ExitStatus check_operand_order(const Invocation *invocation) {
  const Command *command = invocation->command;
  if (invocation->operands.count < 2) return EXIT_DONE;
  const char *first = invocation->operands.items[0], *second = invocation->operands.items[1];
  const bool swapped = takes_model(command)
                           ? is_model(second) && !is_model(first)
                           : strcmp(command->operands, "RUN NEW.csv") == 0 &&
                                 os_is_directory(second) && !os_is_directory(first);
  if (!swapped) return EXIT_DONE;
  return usage_error(invocation, "`%s` comes before `%s`: write `tgmc %s %s`", second, first,
                     command->name, command->operands);
}
