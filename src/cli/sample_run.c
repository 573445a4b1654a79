// Samples, then saves and prints the results, those of an interrupted run too.
#include "src/cli/sample_run.h"

#include "os/process.h"
#include "src/cli/results.h"
#include "src/cli/terminal.h"
#include "src/run/csv_files.h"
#include "src/text/escape.h"

static void print_saved_path(const Run *run, Execution execution, bool path_is_news) {
  const char *path = escape_printable(run->folder.arena, run->folder.path);
  (void)fflush(stdout);
  if (!execution.quiet)
    (void)fprintf(stderr, "Saved in %s after %.2f s (%.2f s of CPU).\n", path,
                  seconds_elapsed() - execution.began, seconds_of_cpu());
  else if (path_is_news)
    (void)fprintf(stderr, "Saved in %s.\n", path);
  if (run->manifest.status != RUN_COMPLETE)
    (void)fprintf(stderr, "Continue it with `tgmc resume %s`.\n", path);
}

static bool save_and_print(Sampled sampled, double earlier_cpu_seconds) {
  Run *run = sampled.run;
  const Analysis *analysis = sampled.analysis;
  if (!analysis) return false;
  const bool written = write_csv_files(analysis);
  run->manifest.cpu_seconds = earlier_cpu_seconds + seconds_of_cpu();
  const bool saved = written && run_save(run, run->manifest.status);
  print_results(analysis, (TextList){0});
  if (!saved)
    report_note(run->folder.messages, (Span){0},
                "the draws are safe, and `tgmc resume %s` will then write the results",
                run->folder.path);
  return saved;
}

ExitStatus finish_run(Run *run, const double *at_means, Execution execution) {
  const Analysis *analysis = analyse_run(run, at_means, thread_count(execution.threads));
  if (!save_and_print((Sampled){run, analysis}, run->manifest.cpu_seconds)) return EXIT_BAD_INPUT;
  print_saved_path(run, execution, false);
  return EXIT_DONE;
}

ExitStatus sample_run(Sampling *sampling, Execution execution) {
  sampling->threads = thread_count(execution.threads);
  sampling->show = execution.quiet ? NULL : progress_show;
  sampling->interrupted = os_catch_interrupts();
  const Sampled sampled = sample_chains(sampling);
  if (sampling->show) progress_clear();
  if (!sampled.run) return *sampling->interrupted ? EXIT_INTERRUPTED : EXIT_BAD_INPUT;
  // A length that was given has been printed already.
  if (length_is_open(&sampling->manifest.options))
    print_sampling(sampled.run->folder.arena, &sampled.run->manifest, sampling->chains);
  if (!save_and_print(sampled, sampling->manifest.cpu_seconds)) return EXIT_BAD_INPUT;
  print_saved_path(sampled.run, execution, !sampling->resumed && !sampling->destination.path);
  return sampled.run->manifest.status == RUN_COMPLETE ? EXIT_DONE : EXIT_INTERRUPTED;
}
