// What a command of tgmc declares, and what it is given when it runs.
#ifndef TGM_CLI_COMMAND_H
#define TGM_CLI_COMMAND_H

#include "src/text/messages.h"

#include <stdint.h>

typedef enum ExitStatus {
  EXIT_DONE = 0,
  EXIT_BAD_INPUT = 1,
  EXIT_BAD_USAGE = 2,
  EXIT_INTERRUPTED = 130, // as a shell reports Ctrl-C
} ExitStatus;

typedef enum OptionKind {
  OPTION_SWITCH, // takes no value
  OPTION_TEXT,
  OPTION_LIST,   // text that may be given several times
  OPTION_WHOLE,  // from `least` to `most`
  OPTION_NUMBER, // finite, 0 or more
} OptionKind;

typedef struct Option {
  const char *name; // with its dashes
  OptionKind kind;
  const char *value_name; // "N", "DIR"
  const char *help;
  uint64_t least, most;
} Option;

typedef struct OptionValue {
  bool given;
  const char *text;
  LIST(const char *) list;
  uint64_t whole;
  double number;
} OptionValue;

typedef struct Invocation {
  const struct Command *command;
  Arena *arena;
  Messages *messages; // printed when the command returns
  LIST(const char *) operands;
  OptionValue *options; // in the order of Command.options
} Invocation;

typedef struct Command {
  const char *name;
  const char *operands; // "MODEL [DATA...]"
  const char *summary;  // one line, in lower case
  const char *example;  // a whole command line
  const char *output;   // where its result goes, if it has no --out to say; or NULL
  size_t least_operands, most_operands;
  const Option *options;
  size_t option_count;
  ExitStatus (*run)(const Invocation *invocation);
} Command;

size_t command_count(void);
const Command *command_at(size_t position);

// Reports a wrong command line, and points to the command's help.
ExitStatus usage_error(const Invocation *invocation, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#define TO_STANDARD_OUTPUT "to standard output, which `> FILE` saves"

#endif
