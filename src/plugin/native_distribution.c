// A plug-in's distribution, completed from its CDF and guarded like those of the registry.
#include "src/plugin/native.h"

#include "runtime/dist/family.h"

#include <float.h>

typedef struct Native {
  Distribution distribution; // first, so that a kernel finds the rest from it
  Routines routines;
  TailFunction raw_log_cdf, raw_quantile; // these two are not guarded
} Native;

// Above 1 minus this, a probability has too few digits left to stand for its upper tail.
static const double THIN_TAIL = 1e-6;

static void density(const Lanes *lanes) {
  const Native *native = (const Native *)lanes->distribution;
  const NativeArguments *taken = &native->routines.of[ROUTINE_VALUE]->arguments;
  for (size_t i = 0; i < lanes->count; i++) {
    double numbers[MAX_ARGUMENTS] = {0};
    for (size_t k = 0; k < taken->count; k++)
      numbers[k] = lanes->in[k][i];
    if (arguments_accept(taken, numbers))
      native_lane(&native->routines, numbers, lanes, i);
    else if (isnan(numbers[0]) || !distribution_accepts(lanes->distribution, numbers + 1))
      lane_undefined(lanes, i, taken->count, NAN);
    else
      lane_undefined(lanes, i, taken->count, -INFINITY);
  }
}

// The routine at x and the parameters; NaN if there is none.
static double at_point(const Native *native, RoutineKind kind, double x, const double *parameters) {
  const Routine *routine = native->routines.of[kind];
  double numbers[MAX_ARGUMENTS] = {x};
  for (size_t k = 0; k < native->distribution.parameter_count; k++)
    numbers[k + 1] = parameters[k];
  return routine && arguments_accept(&routine->arguments, numbers)
             ? routine_number(routine, numbers)
             : NAN;
}

static double raw_log_cdf(const Native *native, double x, const double *parameters, Tail tail) {
  if (tail == TAIL_UPPER && native->routines.of[ROUTINE_SURVIVAL])
    return log(at_point(native, ROUTINE_SURVIVAL, x, parameters));
  const double p = at_point(native, ROUTINE_CDF, x, parameters);
  return tail == TAIL_LOWER ? log(p) : p > 1 ? -INFINITY : log1p(-p);
}

typedef struct Search {
  const Distribution *distribution;
  const double *parameters;
  double log_p;
  Tail tail;
} Search;

// Maps the whole line onto the support.
static double from_line(const Distribution *distribution, double u) {
  if (isfinite(domain_upper(distribution->support))) return 1 / (1 + exp(-u));
  return isfinite(domain_lower(distribution->support)) ? exp(u) : u;
}

static Residual overshoot(double u, const void *context) {
  const Search *search = context;
  const double x = from_line(search->distribution, u);
  const double log_p = search->distribution->log_cdf(x, search->parameters, search->tail);
  return (Residual){tail_sign(search->tail) * (log_p - search->log_p), NAN};
}

static double raw_quantile(const Native *native, double log_p, const double *parameters,
                           Tail tail) {
  const Distribution *self = &native->distribution;
  const Routine *const *of = native->routines.of;
  const double below = exp(as_tail(TAIL_LOWER, log_p, tail));
  if (self->lacks_cdf) return NAN;
  if (of[ROUTINE_QUANTILE] && (below < 1 - THIN_TAIL || !of[ROUTINE_SURVIVAL]))
    return at_point(native, ROUTINE_QUANTILE, fmin(fmax(below, DBL_MIN), 1 - DBL_EPSILON / 2),
                    parameters);
  const Tail smaller = below < 0.5 ? TAIL_LOWER : TAIL_UPPER;
  const Search search = {self, parameters, as_tail(smaller, log_p, tail), smaller};
  if (domain_is_discrete(self->support))
    return search_count_quantile(self->log_cdf, search.log_p, parameters, smaller, 0);
  const RootProblem problem = {overshoot, &search, 1e-9 * (1 - search.log_p), 1e-10};
  return from_line(self, find_root(&problem, 0));
}

static double log_cdf(const Native *native, double x, const double *parameters, Tail tail) {
  return guard_log_cdf(&native->distribution, native->raw_log_cdf, x, parameters, tail);
}

static double quantile(const Native *native, double log_p, const double *parameters, Tail tail) {
  return guard_quantile(&native->distribution, native->raw_quantile, log_p, parameters, tail);
}

static void run_draw(ffi_cif *interface, void *result, void **arguments, void *context) {
  (void)interface;
  const Native *native = context;
  const Routine *routine = native->routines.of[ROUTINE_DRAW];
  gsl_rng *rng = *(gsl_rng **)arguments[0];
  const double *parameters = *(const double **)arguments[1];
  const double x = !routine ? quantile(native, log(random_uniform(rng)), parameters, TAIL_LOWER)
                   : arguments_accept(&routine->arguments, parameters)
                       ? routine_draw(routine, parameters, rng)
                       : NAN;
  *(double *)result = guard_draw(&native->distribution, x);
}

// The sum of x p(x). NaN if it has too many terms.
static double mean_of_counts(const Native *native, const double *parameters) {
  const double first = quantile(native, -28, parameters, TAIL_LOWER);
  const double last = quantile(native, -28, parameters, TAIL_UPPER);
  if (!(last - first < 1e5)) return NAN;
  double sum = 0;
  for (int k = 0; k <= last - first; k++)
    sum += (first + k) * exp(at_point(native, ROUTINE_VALUE, first + k, parameters));
  return sum;
}

// The trapezoid rule over normal scores. NaN if the ends matter, as they do when there is no mean.
static double mean_by_scores(const Native *native, const double *parameters) {
  enum { STEPS = 21, STEPS_PER_UNIT = 3 };
  double sum = 0, size = 0, ends = 0;
  for (int k = -STEPS; k <= STEPS; k++) {
    const double z = (double)k / STEPS_PER_UNIT;
    const double term = exp(-z * z / 2 - LOG_SQRT_2PI) / STEPS_PER_UNIT *
                        quantile(native, score_log_p(z), parameters, score_tail(z));
    sum += term;
    size += fabs(term);
    if (k == -STEPS || k == STEPS) ends += fabs(term);
  }
  return ends <= 1e-5 * size ? sum : NAN;
}

static void run_mean(ffi_cif *interface, void *result, void **arguments, void *context) {
  (void)interface;
  const Native *native = context;
  const Routine *routine = native->routines.of[ROUTINE_MEAN];
  const double *parameters = *(const double **)arguments[0];
  double *mean = result;
  if (routine)
    *mean = arguments_accept(&routine->arguments, parameters) ? routine_number(routine, parameters)
                                                              : NAN;
  else if (domain_is_discrete(native->distribution.support))
    *mean = mean_of_counts(native, parameters);
  else
    *mean = mean_by_scores(native, parameters);
}

typedef struct TailCall {
  const Native *native;
  double (*body)(const Native *native, double argument, const double *parameters, Tail tail);
} TailCall;

static void run_tail(ffi_cif *interface, void *result, void **arguments, void *context) {
  (void)interface;
  const TailCall *call = context;
  *(double *)result = call->body(call->native, *(double *)arguments[0],
                                 *(const double **)arguments[1], *(Tail *)arguments[2]);
}

static TailFunction tail_function(Arena *arena, TailCall call) {
  _Static_assert(sizeof(Tail) == sizeof(unsigned), "a Tail is passed as an unsigned int");
  ffi_type *const types[] = {&ffi_type_double, &ffi_type_double, &ffi_type_pointer, &ffi_type_uint};
  return (TailFunction)callback_new(arena, run_tail, COPY(arena, TailCall, &call, 1), types,
                                    COUNT_OF(types));
}

const Distribution *native_distribution(Arena *arena, const Routines *routines,
                                        Distribution described) {
  Native *native = NEW(arena, Native, 1);
  *native = (Native){described, *routines, tail_function(arena, (TailCall){native, raw_log_cdf}),
                     tail_function(arena, (TailCall){native, raw_quantile})};
  Distribution *self = &native->distribution;
  self->lacks_gradient = !routines->of[ROUTINE_GRADIENT];
  self->lacks_cdf = !routines->of[ROUTINE_CDF];
  self->lacks_draw = self->lacks_cdf && !routines->of[ROUTINE_DRAW];
  self->density = (Formula){density, self->parameter_count + 1, {{VARIATE, FORM_PLAIN}}};
  for (size_t k = 0; k < self->parameter_count; k++)
    self->density.inputs[k + 1] = (KernelInput){(int)k, FORM_PLAIN};

  ffi_type *const types[] = {&ffi_type_double, &ffi_type_pointer, &ffi_type_pointer};
  self->log_cdf = tail_function(arena, (TailCall){native, log_cdf});
  self->quantile = tail_function(arena, (TailCall){native, quantile});
  self->draw =
      (double (*)(gsl_rng *, const double *))callback_new(arena, run_draw, native, types, 3);
  self->mean = (double (*)(const double *))callback_new(arena, run_mean, native, types, 2);
  return self;
}
