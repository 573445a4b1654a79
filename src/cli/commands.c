// The registry of commands, in the order that `tgmc --help` lists them.
#include "src/cli/command.h"

extern const Command new_command, check_command, compare_command, cv_command, data_command,
    export_command, fit_command, graph_command, reference_command, predict_command, report_command,
    resume_command, run_command, simulate_command, summary_command;

static const Command *const commands[] = {
    &run_command,     &check_command,  &fit_command,     &simulate_command, &predict_command,
    &summary_command, &resume_command, &compare_command, &cv_command,       &report_command,
    &export_command,  &data_command,   &graph_command,   &new_command,      &reference_command,
};

size_t command_count(void) {
  return COUNT_OF(commands);
}

const Command *command_at(size_t position) {
  return commands[position];
}
