// Simulation-based calibration of the compiler and the samplers; see docs/internals/validation.md.
#include "tests/validate/calibrate.h"

#include <fnmatch.h>
#include <gsl/gsl_errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static const char usage[] = "usage: validate [-n FITS] [-s SEED] [-a] [-v] [PATTERN...]\n"
                            "Runs the scenarios that match, such as 'gmrf/*', or else all.\n"
                            "-a fails unless they call on every sampler, as a whole run must.\n"
                            "-v shows every statistic, and not only the worst of a scenario.\n";

// The chance that a correct program fails anywhere in one invocation is at most this.
static const double family_error = 0.01;

typedef struct Job {
  size_t fits;
  uint64_t seed;
  bool verbose, needs_every_sampler;
  char *const *patterns;
  size_t pattern_count;
  bool passed;
} Job;

typedef LIST(Calibration) Results;

static bool is_chosen(const Job *job, const Scenario *scenario) {
  for (size_t k = 0; k < job->pattern_count; k++)
    if (fnmatch(job->patterns[k], scenario->name, 0) == 0) return true;
  return job->pattern_count == 0;
}

static void print_result(const Job *job, const Calibration *result, clock_t started) {
  const double seconds = (double)(clock() - started) / CLOCKS_PER_SEC;
  for (size_t k = 0; k < result->statistics.count; k++) {
    const Statistic *statistic = &result->statistics.items[k];
    if (job->verbose || statistic == worst_statistic(result))
      printf("%-26s %5zu %5zu %6.1f  %-16s %6.2f %6.2f %9.2g\n", result->name, result->fits,
             result->short_fits, seconds, statistic->name, statistic->uniformity.shift,
             statistic->uniformity.spread, statistic->uniformity.p);
  }
  (void)fflush(stdout);
}

static Results run_scenarios(Arena *arena, const Job *job) {
  const ScenarioList scenarios = all_scenarios(arena);
  Results results = {0};
  printf("%-26s %5s %5s %6s  %-16s %6s %6s %9s\n", "scenario", "fits", "short", "CPU s",
         "statistic", "shift", "spread", "p");
  for (size_t k = 0; k < scenarios.count; k++) {
    if (!is_chosen(job, &scenarios.items[k])) continue;
    const clock_t started = clock();
    // A control gets more fits, so that it is not caught by luck.
    const size_t fits = scenarios.items[k].fault ? 2 * job->fits : job->fits;
    PUSH(arena, results, calibrate(arena, &scenarios.items[k], job->seed, fits));
    print_result(job, &results.items[results.count - 1], started);
  }
  const size_t count = results.count;
  const NameList samplers = samplers_to_pool(arena, results.items, count);
  for (size_t s = 0; s < samplers.count; s++) {
    Calibration pool = pool_by_sampler(arena, results.items, count, samplers.items[s]);
    if (pool.fits == 0 && !job->needs_every_sampler) continue;
    if (pool.fits == 0) pool.failure = "no scenario calls on this sampler; add one to models.c\n";
    PUSH(arena, results, pool);
    print_result(job, &pool, clock());
  }
  return results;
}

static bool judge(const Calibration *result, double level) {
  if (result->failure) {
    printf("FAILED %s: %s", result->name, result->failure);
    return false;
  }
  const Statistic *worst = worst_statistic(result);
  const bool rejected = worst->uniformity.p < level;
  if (result->control)
    printf(rejected ? "caught %s, by %s\n" : "FAILED %s: the fault went unseen, even by %s\n",
           result->name, worst->name);
  else if (rejected)
    printf("FAILED %s: the ranks of %s are not uniform\n", result->name, worst->name);
  return rejected == result->control;
}

static void run(Arena *arena, void *context) {
  Job *job = context;
  const Results results = run_scenarios(arena, job);
  size_t tests = 0, failures = 0;
  for (size_t k = 0; k < results.count; k++)
    if (!results.items[k].control) tests += results.items[k].statistics.count;
  const double level = family_error / (double)(tests > 0 ? tests : 1);
  for (size_t k = 0; k < results.count; k++)
    failures += !judge(&results.items[k], level);
  printf("%zu statistics, each tested at %.2g for a family-wise error of %g; %.0f CPU s\n", tests,
         level, family_error, (double)clock() / CLOCKS_PER_SEC);
  job->passed = failures == 0 && results.count > 0;
  puts(job->passed ? "passed" : results.count > 0 ? "FAILED" : "FAILED: no scenario matches");
}

static bool read_count(const char *text, size_t *count) {
  char *end;
  const long value = strtol(text, &end, 10);
  *count = (size_t)value;
  return *end == '\0' && value > 0;
}

int main(int argc, char **argv) {
  Job job = {.fits = 150, .seed = 1};
  for (int option; (option = getopt(argc, argv, "an:s:v")) != -1;) {
    job.verbose |= option == 'v';
    job.needs_every_sampler |= option == 'a';
    if (option == 'v' || option == 'a' ||
        (option != '?' && read_count(optarg, option == 'n' ? &job.fits : &job.seed)))
      continue;
    (void)fputs(usage, stderr);
    return 2;
  }
  job.patterns = argv + optind;
  job.pattern_count = (size_t)(argc - optind);
  job.needs_every_sampler |= job.pattern_count == 0;
  gsl_set_error_handler_off();
  return arena_scope(run, &job) && job.passed ? 0 : 1;
}
