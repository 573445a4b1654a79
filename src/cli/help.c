// Lays out the lists of commands and of options.
#include "src/cli/help.h"

#include <ctype.h>

void help_overview(FILE *stream) {
  fputs("tgmc fits hierarchical spatial models that are written in a BUGS-like language.\n\n"
        "usage: tgmc COMMAND [OPTIONS] FILE...\n\n",
        stream);
  for (size_t i = 0; i < command_count(); i++)
    fprintf(stream, "  %-10s%s\n", command_at(i)->name, command_at(i)->summary);
  fprintf(stream,
          "\nexample:\n  %s\n\n"
          "`tgmc COMMAND --help` lists a command's options, and `tgmc --version` the version.\n",
          command_at(0)->example);
}

void help_command(Arena *arena, FILE *stream, const Command *command) {
  fprintf(stream, "usage: tgmc %s %s%s\n\n%c%s.\n", command->name, command->operands,
          command->option_count > 0 ? " [OPTIONS]" : "",
          toupper((unsigned char)command->summary[0]), command->summary + 1);
  if (command->option_count > 0) fputs("\noptions:\n", stream);
  for (size_t i = 0; i < command->option_count; i++) {
    const Option *option = &command->options[i];
    const char *form =
        arena_format(arena, "%s %s", option->name, option->value_name ? option->value_name : "");
    fprintf(stream, "  %-22s %s\n", form, option->help);
  }
  fprintf(stream, "\nexample:\n  %s\n", command->example);
}
