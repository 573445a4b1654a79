// Checks each word of the command line against the command's table of options.
#include "src/cli/arguments.h"

#include "src/cli/advice.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

ExitStatus usage_error(const Invocation *invocation, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char *text = arena_vformat(invocation->arena, format, arguments);
  va_end(arguments);
  const Command *command = invocation->command;
  report_error(invocation->messages, (Span){0}, "%s", text);
  if (command)
    report_note(invocation->messages, (Span){0}, "`tgmc %s --help` shows how to use it",
                command->name);
  else
    report_note(invocation->messages, (Span){0}, "`tgmc --help` lists the commands");
  return EXIT_BAD_USAGE;
}

// Digits, or an exact form such as 1e4.
static bool read_whole(const char *text, uint64_t *whole) {
  if (!isdigit((unsigned char)*text)) return false;
  char *end;
  errno = 0;
  *whole = strtoull(text, &end, 10);
  if (*end == '\0') return errno == 0;
  if (!strpbrk(text, "eE") || strpbrk(text, "xX")) return false;
  const double number = strtod(text, &end);
  if (*end != '\0' || number != floor(number) || number > 0x1p53) return false;
  *whole = (uint64_t)number;
  return true;
}

static ExitStatus take_value(const Invocation *invocation, const Option *option, const char *text,
                             OptionValue *value) {
  value->text = text;
  if (*text == '\0') return usage_error(invocation, "`%s` was given an empty value", option->name);
  if (option->kind == OPTION_LIST) PUSH(invocation->arena, value->list, text);
  if (option->kind == OPTION_WHOLE &&
      !(read_whole(text, &value->whole) && value->whole >= option->least &&
        value->whole <= option->most))
    return usage_error(invocation,
                       "`%s` must be a whole number from %" PRIu64 " to %" PRIu64 ", not `%s`",
                       option->name, option->least, option->most, text);
  if (option->kind == OPTION_NUMBER) {
    char *end;
    value->number = strtod(text, &end);
    if (*end != '\0' || !isfinite(value->number) || value->number < 0)
      return usage_error(invocation, "`%s` must be a number, 0 or more, not `%s`", option->name,
                         text);
  }
  return EXIT_DONE;
}

// Reads the option at words[*at], and leaves *at on the last word that it used.
static ExitStatus take_option(const Invocation *invocation, const char *const *words, size_t count,
                              size_t *at) {
  const Command *command = invocation->command;
  const char *word = words[*at];
  const char *joined = strchr(word, '=');
  const char *name = arena_text(invocation->arena, word, strcspn(word, "="));
  size_t i = 0;
  while (i < command->option_count && strcmp(command->options[i].name, name) != 0)
    i++;
  if (i == command->option_count) return unknown_option(invocation, name);

  const Option *option = &command->options[i];
  OptionValue *value = &invocation->options[i];
  if (value->given && option->kind != OPTION_LIST && option->kind != OPTION_SWITCH)
    return usage_error(invocation, "`%s` is given twice", name);
  value->given = true;
  if (option->kind == OPTION_SWITCH)
    return joined ? usage_error(invocation, "`%s` takes no value", name) : EXIT_DONE;
  if (joined) return take_value(invocation, option, joined + 1, value);
  if (*at + 1 == count || strncmp(words[*at + 1], "--", 2) == 0)
    return usage_error(invocation, "`%s` needs a value: %s %s", name, name, option->value_name);
  return take_value(invocation, option, words[++*at], value);
}

ExitStatus arguments_read(Invocation *invocation, const char *const *words, size_t count) {
  const Command *command = invocation->command;
  invocation->options = NEW(invocation->arena, OptionValue, command->option_count);
  bool options_ended = false;
  for (size_t at = 0; at < count; at++) {
    const char *word = words[at];
    if (options_ended || word[0] != '-' || word[1] == '\0') {
      PUSH(invocation->arena, invocation->operands, word);
    } else if (strcmp(word, "--") == 0) {
      options_ended = true;
    } else {
      const ExitStatus status = take_option(invocation, words, count, &at);
      if (status != EXIT_DONE) return status;
    }
  }
  if (invocation->operands.count < command->least_operands)
    return usage_error(invocation, "too few files: write `tgmc %s %s`", command->name,
                       command->operands);
  if (invocation->operands.count > command->most_operands)
    return usage_error(invocation, "`%s` is one file too many: write `tgmc %s %s`",
                       invocation->operands.items[command->most_operands], command->name,
                       command->operands);
  return check_operand_order(invocation);
}
