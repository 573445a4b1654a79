// Reads a command's options and operands from the command line.
#ifndef TGM_CLI_ARGUMENTS_H
#define TGM_CLI_ARGUMENTS_H

#include "src/cli/command.h"

// Fills in the operands and options of an invocation whose other members are set. Options may stand
// anywhere, as `--name value` or `--name=value`; after `--` every word is an operand.
ExitStatus arguments_read(Invocation *invocation, const char *const *words, size_t count);

#endif
