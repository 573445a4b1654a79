// Tests a plug-in's routines in a child process, which names each test first in case it crashes.
#include "src/plugin/trial.h"

#include "os/native_code.h"
#include "runtime/base/random.h"

#include <string.h>

enum { POINTS = 3, DRAWS = 400, SECONDS = 20, RECORD_TEXT = 200 };

typedef struct Record {
  RoutineKind kind; // ROUTINE_COUNT once all have passed
  double numbers[MAX_ARGUMENTS];
  char fault[RECORD_TEXT]; // empty before the test
} Record;

typedef struct Trial {
  Arena *arena;
  const Routine *const *of;
  const double *numbers;
  double value;
} Trial;

static double probe(Domain domain, size_t k, size_t point) {
  const double share = fmod(0.2718 + 0.2236 * (double)k + 0.3819 * (double)point, 1);
  if (domain == DOMAIN_BINARY) return (double)((k + point) % 2);
  if (domain == DOMAIN_COUNT) return (double)(1 + point + 3 * k);
  if (isfinite(domain_upper(domain))) return 0.1 + 0.8 * share;
  return domain == DOMAIN_REAL ? 2 * share - 0.5 : 0.5 + 2 * share;
}

// Loose, since a routine may itself be an approximation: slips in a formula are far larger.
static bool differ(double given, double wanted, double scale) {
  return isfinite(wanted) && !(fabs(given - wanted) <= 0.01 * fabs(wanted) + 1e-5 * scale);
}

// Further arguments are harmless to a C function that does not read them.
static const char *test_arity(const Trial *trial, const Routine *routine, const double *numbers) {
  const size_t count = routine->arguments.count;
  if (count == MAX_ARGUMENTS) return NULL;
  Routine wider = *routine;
  wider.arguments.is_int[wider.arguments.count++] = false;
  const Routine *called = routine_new(trial->arena, wider);
  double padded[MAX_ARGUMENTS], result[2];
  memcpy(padded, numbers, count * sizeof *padded);
  for (size_t k = 0; k < 2; k++) {
    padded[count] = k ? 0.37 : 1.9;
    result[k] = routine_number(called, padded);
  }
  if (result[0] == result[1] || (isnan(result[0]) && isnan(result[1]))) return NULL;
  return "gave two results for the same arguments: it takes more than are declared, or keeps state";
}

static const char *test_gradient(const Trial *trial) {
  const Routine *value = trial->of[ROUTINE_VALUE];
  const size_t count = value->arguments.count;
  double partials[2 * MAX_ARGUMENTS] = {0};
  routine_partials(trial->of[ROUTINE_GRADIENT], trial->numbers, partials);
  if (partials[count] != 0) return "wrote more partial derivatives than there are arguments";
  for (size_t k = 0; k < count; k++) {
    const double wanted = routine_difference(value, trial->numbers, k, 1e-4);
    if (!domain_is_discrete(value->arguments.domain[k]) &&
        differ(partials[k], wanted, 1 + fabs(trial->value)))
      return arena_format(trial->arena, "set partials[%zu] to %.6g, but the slope of `%s` is %.6g",
                          k, partials[k], value->symbol, wanted);
  }
  return NULL;
}

static double cdf_at(const Trial *trial, double x) {
  double numbers[MAX_ARGUMENTS];
  memcpy(numbers, trial->numbers, sizeof numbers);
  numbers[0] = x;
  const Routine *cdf = trial->of[ROUTINE_CDF];
  return arguments_accept(&cdf->arguments, numbers) ? routine_number(cdf, numbers) : 0;
}

static bool is_discrete(const Trial *trial) {
  return domain_is_discrete(trial->of[ROUTINE_VALUE]->arguments.domain[0]);
}

static const char *test_cdf(const Trial *trial) {
  const double x = trial->numbers[0], p = cdf_at(trial, x);
  if (!(p >= 0 && p <= 1 + 1e-9))
    return arena_format(trial->arena, "gave %.6g, which is not a probability", p);
  const double rise = is_discrete(trial)
                          ? p - cdf_at(trial, x - 1)
                          : routine_difference(trial->of[ROUTINE_CDF], trial->numbers, 0, 1e-4);
  if (!differ(rise, exp(trial->value), 1)) return NULL;
  return arena_format(trial->arena, "rises by %.6g, but the density, from `%s`, is %.6g", rise,
                      trial->of[ROUTINE_VALUE]->symbol, exp(trial->value));
}

static const char *test_survival(const Trial *trial) {
  const double above = routine_number(trial->of[ROUTINE_SURVIVAL], trial->numbers);
  const double wanted = 1 - cdf_at(trial, trial->numbers[0]);
  if (!differ(above, wanted, 1)) return NULL;
  return arena_format(trial->arena, "gave %.6g, but 1 minus the CDF is %.6g", above, wanted);
}

static const char *test_quantile(const Trial *trial) {
  double numbers[MAX_ARGUMENTS];
  memcpy(numbers, trial->numbers, sizeof numbers);
  const double p = numbers[0] = 0.3137, x = routine_number(trial->of[ROUTINE_QUANTILE], numbers);
  const double reached = cdf_at(trial, x);
  if (is_discrete(trial) ? reached >= p && cdf_at(trial, x - 1) < p : !differ(reached, p, 1))
    return NULL;
  return arena_format(trial->arena, "gave %.6g for the probability %g, but the CDF there is %.6g",
                      x, p, reached);
}

static const char *test_draw(const Trial *trial) {
  const Domain support = trial->of[ROUTINE_VALUE]->arguments.domain[0];
  gsl_rng *rng = random_new(trial->arena, 1, 1);
  double share = 0;
  for (int i = 0; i < DRAWS; i++) {
    const double x = routine_draw(trial->of[ROUTINE_DRAW], trial->numbers + 1, rng);
    if (!domain_contains(support, x) && x != domain_lower(support) && x != domain_upper(support))
      return arena_format(trial->arena, "drew %.6g, which is not %s", x, domain_rule(support));
    share += (x <= trial->numbers[0]) / (double)DRAWS;
  }
  const double p = trial->of[ROUTINE_CDF] ? cdf_at(trial, trial->numbers[0]) : NAN;
  if (!(fabs(share - p) > 3 / sqrt(DRAWS))) return NULL; // six standard errors, or more
  return arena_format(trial->arena, "put %.2f of its draws where the CDF puts %.2f", share, p);
}

static const char *test(Trial *trial, RoutineKind kind) {
  static const char *(*const tests[ROUTINE_COUNT])(const Trial *) = {
      [ROUTINE_GRADIENT] = test_gradient, [ROUTINE_CDF] = test_cdf,
      [ROUTINE_SURVIVAL] = test_survival, [ROUTINE_QUANTILE] = test_quantile,
      [ROUTINE_DRAW] = test_draw,
  };
  if (kind == ROUTINE_VALUE) trial->value = routine_number(trial->of[kind], trial->numbers);
  if (!tests[kind])
    return test_arity(trial, trial->of[kind], trial->numbers + (kind == ROUTINE_MEAN));
  return isfinite(trial->value) ? tests[kind](trial) : NULL;
}

// In the child. The record says at each moment which test is under way.
static void run_tests(void *context, void *shared) {
  Trial *trial = context;
  Record *record = shared;
  const NativeArguments *arguments = &trial->of[ROUTINE_VALUE]->arguments;
  trial->numbers = record->numbers;
  for (size_t point = 0; point < POINTS; point++) {
    for (size_t k = 0; k < arguments->count; k++)
      record->numbers[k] = probe(arguments->domain[k], k, point);
    for (RoutineKind kind = 0; kind < ROUTINE_COUNT; kind++) {
      if (!trial->of[kind]) continue;
      record->kind = kind;
      const char *fault = test(trial, kind);
      if (!fault) continue;
      (void)snprintf(record->fault, sizeof record->fault, "%s", fault);
      return;
    }
  }
  record->kind = ROUTINE_COUNT;
}

static void report(Arena *arena, Messages *messages, const Routines *routines, const Record *record,
                   bool timed_out) {
  const Routine *routine = routines->of[record->kind];
  report_error(messages, routine->span, "on trial, `%s` %s", routine->symbol,
               *record->fault ? record->fault
               : timed_out    ? "did not return"
                              : "crashed");
  const char *point = "";
  for (size_t k = 0; k < routines->of[ROUTINE_VALUE]->arguments.count; k++)
    point = arena_format(arena, "%s%s%g", point, k ? ", " : "", record->numbers[k]);
  report_note(messages, (Span){0}, "the trial was at (%s), and this declaration calls it as `%s`",
              point, routine_prototype(arena, routine));
}

bool routines_pass_trial(Arena *arena, Messages *messages, const Routines *routines) {
  Trial trial = {arena, routines->of, NULL, NAN};
  Record record = {.kind = ROUTINE_VALUE};
  IsolatedCall call = {run_tests, &trial, &record, sizeof record, SECONDS, false};
  const int error = os_call_isolated(&call);
  if (error)
    report_error(messages, routines->of[ROUTINE_VALUE]->span,
                 "cannot start a process to try this: %s", strerror(error));
  else if (record.kind != ROUTINE_COUNT)
    report(arena, messages, routines, &record, call.timed_out);
  return record.kind == ROUTINE_COUNT;
}
