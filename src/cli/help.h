// The text of `--help`, written from the registry of commands.
#ifndef TGM_CLI_HELP_H
#define TGM_CLI_HELP_H

#include "src/cli/command.h"

void help_overview(FILE *stream);
void help_command(Arena *arena, FILE *stream, const Command *command);

#endif
