// `tgmc help`: describes a name of the language or a command, or lists them all.
#include "src/cli/help.h"
#include "src/cli/plugin_option.h"
#include "src/cli/terminal.h"
#include "src/help/help.h"

#include <string.h>

enum { MARKDOWN };

static const Option options[] = {
    [MARKDOWN] = {"--markdown", OPTION_SWITCH, .help = "print the whole reference as one page"},
};

static void print_indented(TextList lines) {
  for (size_t i = 0; i < lines.count; i++)
    printf("  %s\n", lines.items[i]);
}

static void print_entry(Arena *arena, const Help *help, const HelpEntry *entry) {
  const TextList forms = entry_forms(arena, help, entry);
  const char *domains = entry_domains(arena, help, entry);
  print_indented(forms);
  if (forms.count > 0) putchar('\n');
  print_wrapped(arena, "", entry->text);
  if (domains) print_wrapped(arena, "", domains);
  puts("\nexample:");
  print_indented(entry->example);
}

static void print_names(Arena *arena, const Help *help) {
  const HelpEntry *entry = help->entries.items, *end = entry + help->entries.count;
  while (entry < end) {
    const char *topic = entry->topic, *names = "";
    for (; entry < end && strcmp(entry->topic, topic) == 0; entry++)
      for (size_t k = 0; k < entry->names.count; k++)
        names = arena_format(arena, "%s%s%s", names, *names ? " " : "", entry->names.items[k]);
    printf("\n%s:\n", topic);
    print_wrapped(arena, "  ", names);
  }
  puts("\n`tgmc help NAME` gives the forms, the formula and an example of each.");
}

// A name may be both a command and a function, as `graph` is.
static ExitStatus describe(const Invocation *invocation, const Help *help, const char *name) {
  Arena *arena = invocation->arena;
  Suggestion suggestion = {.typed = name};
  size_t shown = 0;
  for (size_t i = 0; i < help->entries.count; i++) {
    const HelpEntry *entry = &help->entries.items[i];
    for (size_t k = 0; k < entry->names.count; k++)
      suggestion_offer(&suggestion, entry->names.items[k]);
    if (!text_list_has(entry->names, name)) continue;
    if (shown++ > 0) putchar('\n');
    print_entry(arena, help, entry);
  }
  for (size_t i = 0; i < command_count(); i++) {
    suggestion_offer(&suggestion, command_at(i)->name);
    if (strcmp(command_at(i)->name, name) != 0) continue;
    if (shown++ > 0) puts("\nThere is also a command of this name.\n");
    help_command(arena, stdout, with_plugin_option(arena, command_at(i)));
  }
  if (shown > 0) return EXIT_DONE;
  report_error(invocation->messages, (Span){0},
               "there is no function, distribution or command `%s`; %s", name,
               suggestion.best ? arena_format(arena, "did you mean `%s`?", suggestion.best)
                               : "`tgmc help` lists them");
  return EXIT_BAD_USAGE;
}

static ExitStatus give_help(const Invocation *invocation) {
  const Help help = help_load(invocation->arena, invocation->messages);
  const bool named = invocation->operands.count > 0, page = invocation->options[MARKDOWN].given;
  if (!help.library) return EXIT_BAD_INPUT;
  if (named && page) return usage_error(invocation, "--markdown takes no name");
  if (named) return describe(invocation, &help, invocation->operands.items[0]);
  if (page) {
    help_write_markdown(invocation->arena, &help, stdout);
  } else {
    help_overview(stdout);
    print_names(invocation->arena, &help);
  }
  return EXIT_DONE;
}

const Command reference_command = {
    .name = "help",
    .operands = "[NAME]",
    .summary = "describe a function, a distribution or a field; with no name, list them",
    .example = "tgmc help gamma",
    .most_operands = 1,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = give_help,
};
