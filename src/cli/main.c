// Finds the command that the first word names, runs it, and exits with its status.
#include "os/heap.h"
#include "os/process.h"
#include "runtime/base/team.h"
#include "src/cli/advice.h"
#include "src/cli/arguments.h"
#include "src/cli/help.h"
#include "src/cli/options.h"
#include "src/cli/plugin_option.h"
#include "src/store/version.h"
#include "src/text/optional.h"

#include <errno.h>
#include <gsl/gsl_errno.h>
#include <string.h>

typedef struct CommandLine {
  const char *const *words;
  size_t count;
  ExitStatus status;
} CommandLine;

static bool is_help(const char *word) {
  return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static bool asks_for_help(const char *const *words, size_t count) {
  for (size_t i = 0; i < count && strcmp(words[i], "--") != 0; i++)
    if (is_help(words[i])) return true;
  return false;
}

static const Command *command_named(const char *name) {
  for (size_t i = 0; i < command_count(); i++)
    if (strcmp(command_at(i)->name, name) == 0) return command_at(i);
  return NULL;
}

// A command that takes --threads shares large factorisations among them, in whatever it does.
static void share_threads(const Invocation *invocation) {
  for (size_t k = 0; k < invocation->command->option_count; k++)
    if (strcmp(invocation->command->options[k].name, "--threads") == 0)
      arena_set_team(invocation->arena,
                     team_new(invocation->arena, thread_count(&invocation->options[k])));
}

static ExitStatus dispatch(Invocation *invocation, const char *const *words, size_t count) {
  if (count == 0) {
    help_overview(stderr);
    return EXIT_BAD_USAGE;
  }
  if (strcmp(words[0], "--version") == 0) {
    puts("tgmc " TGMC_VERSION);
    if (*libraries_left_out) printf("built without: %s\n", libraries_left_out);
    return EXIT_DONE;
  }
  const bool help_first = is_help(words[0]);
  if (help_first && count == 1) {
    help_overview(stdout);
    return EXIT_DONE;
  }
  const char *name = words[help_first ? 1 : 0];
  invocation->command = with_plugin_option(invocation->arena, command_named(name));
  if (!invocation->command) return unknown_command(invocation, name);
  if (help_first || asks_for_help(words, count)) {
    help_command(invocation->arena, stdout, invocation->command);
    return EXIT_DONE;
  }
  const ExitStatus status = arguments_read(invocation, words + 1, count - 1);
  if (status != EXIT_DONE) return status;
  share_threads(invocation);
  return load_plugins(invocation) ? invocation->command->run(invocation) : EXIT_BAD_INPUT;
}

static void run_command_line(Arena *arena, void *context) {
  CommandLine *line = context;
  Invocation invocation = {.arena = arena, .messages = messages_new(arena)};
  line->status = dispatch(&invocation, line->words, line->count);
  if ((fflush(stdout) != 0 || ferror(stdout)) && line->status == EXIT_DONE) {
    report_error(invocation.messages, (Span){0}, "cannot write to standard output: %s",
                 strerror(errno));
    line->status = EXIT_BAD_INPUT;
  }
  messages_flush(invocation.messages, stderr);
}

static int run_tgmc(int argc, char **argv) {
  gsl_set_error_handler_off(); // GSL would abort where a proposal should merely be rejected
  CommandLine line = {.words = (const char *const *)argv + 1,
                      .count = argc > 0 ? (size_t)argc - 1 : 0};
  if (arena_scope(run_command_line, &line)) return (int)line.status;
  fputs("tgmc: error: out of memory\n", stderr);
  return EXIT_BAD_INPUT;
}

int main(int argc, char **argv) {
  os_prepare_heap();
  return os_run_main(run_tgmc, argc, argv);
}
