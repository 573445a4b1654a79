// Says what a wrong command line probably meant.
#ifndef TGM_CLI_ADVICE_H
#define TGM_CLI_ADVICE_H

#include "src/cli/command.h"

// Each reports a usage error.
ExitStatus unknown_command(const Invocation *invocation, const char *word);
ExitStatus unknown_option(const Invocation *invocation, const char *name);

// An error if the operands are plainly in the wrong order.
ExitStatus check_operand_order(const Invocation *invocation);

#endif
