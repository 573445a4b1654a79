// The response's values choose the likelihood, and the template chooses the random effect.
#include "src/template/sketch.h"

#include "src/text/escape.h"
#include "src/text/text_list.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

typedef enum Outcome {
  OUTCOME_TRIALS,
  OUTCOME_BINARY,
  OUTCOME_COUNT,
  OUTCOME_PATCHY, // continuous, with exact zeros
  OUTCOME_SHARE,
  OUTCOME_SKEWED, // positive
  OUTCOME_REAL,
} Outcome;

typedef struct Sketch {
  Arena *arena;
  const Roles *roles;
  TemplateKind kind;
  Outcome outcome;
  double unit; // a large difference, on the scale of the linear predictor
  TextList heading, data, likelihood, effect, priors;
} Sketch;

#define SAY(sketch, part, ...)                                                                     \
  PUSH((sketch)->arena, (sketch)->part, arena_format((sketch)->arena, __VA_ARGS__))

static const char *spelled(const Sketch *sketch, const Profile *profile) {
  const char *name = profile->column->name;
  bool plain = isalpha((unsigned char)*name);
  for (const char *c = name; *c; c++)
    plain = plain && (isalnum((unsigned char)*c) || *c == '_' || *c == '.');
  return plain ? name : arena_format(sketch->arena, "`%s`", name);
}

static const char *column(const Sketch *sketch, ColumnRole role) {
  return spelled(sketch, sketch->roles->of[role]);
}

// A name for the model's own use. One that is also a column would be observed, or would hide it.
static const char *fresh(const Sketch *sketch, const char *name) {
  const Roles *roles = sketch->roles;
  bool used = false;
  for (ColumnRole role = 0; role < ROLE_COUNT; role++)
    used = used || (roles->of[role] && strcasecmp(roles->of[role]->column->name, name) == 0);
  for (size_t i = 0; i < roles->covariates.count; i++)
    used = used || strcasecmp(roles->covariates.items[i]->column->name, name) == 0;
  for (size_t i = 0; i < roles->omissions.count; i++)
    used = used || strcasecmp(roles->omissions.items[i].name, name) == 0;
  return used ? fresh(sketch, arena_format(sketch->arena, "%s_", name)) : name;
}

// Gives a new parameter its prior, and returns its name.
static const char *parameter(Sketch *sketch, const char *name, const char *prior) {
  name = fresh(sketch, name);
  SAY(sketch, priors, "%s ~ %s", name, prior);
  return name;
}

static double one_digit(double x) {
  const double power = pow(10, floor(log10(x)));
  return round(x / power) * power;
}

static const char *spread(Sketch *sketch, const char *name) {
  return parameter(sketch, name, arena_format(sketch->arena, "half_normal(%g)", sketch->unit));
}

static const char *around(Sketch *sketch, const char *name, double typical) {
  return parameter(sketch, name,
                   arena_format(sketch->arena, "lognormal(log(%g), 1)", one_digit(typical)));
}

static Outcome outcome_of(const Roles *roles) {
  const Profile *y = roles->of[ROLE_RESPONSE];
  if (roles->of[ROLE_TRIALS]) return OUTCOME_TRIALS;
  if (y->least < 0) return OUTCOME_REAL;
  if (y->whole && roles->of[ROLE_EXPOSURE]) return OUTCOME_COUNT;
  if (y->whole && y->most == 1) return OUTCOME_BINARY;
  // Whole numbers that stay far from zero are more often rounded measurements than counts.
  if (y->whole && (y->least < 20 || y->least < y->sd)) return OUTCOME_COUNT;
  if (y->zeros > 0) return OUTCOME_PATCHY;
  if (y->most < 1 && !roles->of[ROLE_EXPOSURE]) return OUTCOME_SHARE;
  return y->mean < 2 * y->sd || roles->of[ROLE_EXPOSURE] ? OUTCOME_SKEWED : OUTCOME_REAL;
}

// Whether the effect has about as many values as there are rows, and so can stand for their noise.
static bool effect_is_per_row(const Sketch *sketch) {
  if (templates[sketch->kind].needs == 0) return false;
  double values = 1;
  for (ColumnRole role = ROLE_ID; role <= ROLE_EAST; role++)
    if (sketch->roles->of[role]) values *= (double)sketch->roles->of[role]->distinct;
  return 2 * values > (double)sketch->roles->row_count;
}

static const char *count_law(Sketch *sketch, const char *mean) {
  Arena *arena = sketch->arena;
  if (effect_is_per_row(sketch)) return arena_format(arena, "poisson(%s)", mean);
  const char *size = parameter(sketch, "size", "lognormal(1, 1.5)   # large is nearly Poisson");
  if (sketch->kind != TEMPLATE_ZEROS)
    return arena_format(arena, "neg_binomial(%s, %s)", mean, size);
  return arena_format(arena, "zinb(%s, %s, %s)", parameter(sketch, "p_zero", "beta(1, 1)"), mean,
                      size);
}

// Returns the left side of the linear predictor.
static const char *write_likelihood(Sketch *sketch) {
  Arena *arena = sketch->arena;
  const Profile *profile = sketch->roles->of[ROLE_RESPONSE];
  const char *y = column(sketch, ROLE_RESPONSE), *mu = fresh(sketch, "mu"), *p = fresh(sketch, "p");
  const char *mean = sketch->roles->of[ROLE_EXPOSURE]
                         ? arena_format(arena, "%s * %s", column(sketch, ROLE_EXPOSURE), mu)
                         : mu;
  switch (sketch->outcome) {
  case OUTCOME_TRIALS:
    SAY(sketch, likelihood, "%s ~ binomial(%s, %s)", y, column(sketch, ROLE_TRIALS), p);
    return arena_format(arena, "logit(%s)", p);
  case OUTCOME_BINARY:
    SAY(sketch, likelihood, "%s ~ bernoulli(%s)   # it is always 0 or 1", y, p);
    return arena_format(arena, "logit(%s)", p);
  case OUTCOME_SHARE:
    SAY(sketch, likelihood, "%s ~ beta(mean = %s, precision = %s)   # it lies between 0 and 1", y,
        p, parameter(sketch, "precision", "lognormal(3, 1.5)"));
    return arena_format(arena, "logit(%s)", p);
  case OUTCOME_COUNT:
    SAY(sketch, likelihood, "%s ~ %s   # it looks like a count", y, count_law(sketch, mean));
    break;
  case OUTCOME_PATCHY:
    SAY(sketch, likelihood, "# It has exact zeros: take it as the total of a number of patches.");
    SAY(sketch, likelihood, "%s ~ lol(%s, 1 / %s)", y, mean,
        around(sketch, "patch_size", profile->mean));
    break;
  case OUTCOME_SKEWED:
    SAY(sketch, likelihood, "%s ~ gamma(mean = %s, shape = %s)   # it is positive, and skewed", y,
        mean, around(sketch, "shape", 3));
    break;
  case OUTCOME_REAL:
    SAY(sketch, likelihood, "%s ~ normal(%s, %s)", y, mu,
        parameter(sketch, "sd_error", arena_format(arena, "gamma(2, 2 / %g)", sketch->unit)));
    return mu;
  }
  return arena_format(arena, "log(%s)", mu);
}

// Returns the fixed part of the linear predictor.
static const char *write_regression(Sketch *sketch) {
  Arena *arena = sketch->arena;
  const Roles *roles = sketch->roles;
  const Profile *y = roles->of[ROLE_RESPONSE];
  const double width =
      sketch->outcome == OUTCOME_REAL ? one_digit(10 * (fabs(y->mean) + y->sd)) : 10;
  const char *prior = arena_format(arena, "normal(0, %g)", width), *terms = "";
  if (roles->of[ROLE_VARIABLE])
    terms = arena_format(arena, "group(%s), ", column(sketch, ROLE_VARIABLE));
  for (size_t i = 0; i < roles->covariates.count; i++)
    terms = arena_format(arena, "%s%s, ", terms, spelled(sketch, roles->covariates.items[i]));
  if (!*terms) return parameter(sketch, "level", prior);
  const char *design = fresh(sketch, "X");
  SAY(sketch, data, "# Remove any covariate that is a result of the response, or does not belong.");
  SAY(sketch, data, "%s = design(%sscale = true)", design, terms);
  return arena_format(arena, "%s*%s", design, parameter(sketch, "b", prior));
}

static const char *process_law(Sketch *sketch) {
  const Roles *roles = sketch->roles;
  const Profile *east = roles->of[ROLE_EAST], *north = roles->of[ROLE_NORTH];
  const double km_per_degree = 111,
               extent = hypot(east->most - east->least, north->most - north->least);
  const char *sites = fresh(sketch, "S");
  SAY(sketch, data, "%s = coords(%s, %s%s", sites, column(sketch, ROLE_EAST),
      column(sketch, ROLE_NORTH), roles->in_degrees ? ", lonlat = true)   # gives km" : ")");
  SAY(sketch, effect, "# Two places are correlated by exp(-distance / range).");
  const char *range = around(sketch, "range", extent * (roles->in_degrees ? km_per_degree : 1) / 8);
  return arena_format(sketch->arena, "gp(exp_cov(%s, %s), %s)", sites, range, spread(sketch, "sd"));
}

static const char *area_law(Sketch *sketch, const char *graph) {
  Arena *arena = sketch->arena;
  const bool has_noise = sketch->outcome != OUTCOME_TRIALS && sketch->outcome != OUTCOME_COUNT;
  if (has_noise && effect_is_per_row(sketch)) {
    SAY(sketch, effect, "# A smooth map. The likelihood supplies each area's own noise.");
    return arena_format(arena, "gmrf(icar(%s), %s)", graph, spread(sketch, "sd"));
  }
  SAY(sketch, effect, "# `mix` is the share of the areas' variance that is smooth.");
  const char *sd = spread(sketch, "sd");
  return arena_format(arena, "bym2(%s, %s, %s)", graph, sd, parameter(sketch, "mix", "beta(1, 1)"));
}

static const char *multivariate_law(Sketch *sketch, const char *graph) {
  Arena *arena = sketch->arena;
  const size_t count = sketch->roles->of[ROLE_VARIABLE]->distinct;
  const char *rho = parameter(sketch, "rho", "uniform(0, 1)");
  const char *ties = parameter(
      sketch, "Lambda", arena_format(arena, "wishart(identity(%zu), %zu)", count, count + 2));
  SAY(sketch, effect, "# `rho` ties neighbours, and the precision matrix `Lambda` ties the maps.");
  return arena_format(arena, "gmrf(mcar(%s, %s, %s, %s), %g)", graph, column(sketch, ROLE_VARIABLE),
                      rho, ties, sketch->unit);
}

static const char *space_time_law(Sketch *sketch, const char *graph) {
  const char *space = parameter(sketch, "rho_s", "uniform(-5, 5)");
  const char *time = parameter(sketch, "rho_t", "uniform(-5, 5)");
  const char *both = parameter(sketch, "rho_st", "uniform(-5, 5)");
  SAY(sketch, effect,
      "# The rhos tie an area to its neighbours, its past, and its neighbours' past.");
  return arena_format(sketch->arena, "gmrf(st_car(%s, %s, %s, %s, %s), %s)", graph,
                      column(sketch, ROLE_TIME), space, time, both, spread(sketch, "sd"));
}

// The distribution of the random effect, or NULL if the template has none.
static const char *effect_law(Sketch *sketch, const char *graph) {
  Arena *arena = sketch->arena;
  const char *rho;
  switch (sketch->kind) {
  case TEMPLATE_GROUPS:
    SAY(sketch, effect, "# An independent effect for each group.");
    return arena_format(arena, "gmrf(iid(%s), %s)", column(sketch, ROLE_ID), spread(sketch, "sd"));
  case TEMPLATE_AREAS:
    return area_law(sketch, graph);
  case TEMPLATE_COPULA:
    rho = parameter(sketch, "rho", "uniform(0, 1)");
    SAY(sketch, effect, "# Each area's multiplier is gamma, with mean 1 and variance nu.");
    return arena_format(arena, "tgmrf(gamma_scale(1, %s), car(%s, %s))",
                        parameter(sketch, "nu", "gamma(2, 4)"), graph, rho);
  case TEMPLATE_MULTIVARIATE:
    return multivariate_law(sketch, graph);
  case TEMPLATE_TIME_SERIES:
    rho = parameter(sketch, "rho", "uniform(0, 1)");
    SAY(sketch, effect, "# Times that are k apart are correlated by rho^k.");
    return arena_format(arena, "gmrf(ar1(%s, %s), %s)", column(sketch, ROLE_TIME), rho,
                        spread(sketch, "sd"));
  case TEMPLATE_SPACE_TIME:
    return space_time_law(sketch, graph);
  case TEMPLATE_POINTS:
    return process_law(sketch);
  default:
    return NULL;
  }
}

// Why the template does not suit the response, or NULL.
static const char *mismatch(const Sketch *sketch) {
  const Profile *y = sketch->roles->of[ROLE_RESPONSE];
  if (sketch->outcome == OUTCOME_REAL && sketch->roles->of[ROLE_EXPOSURE])
    return "has negative values, so it can have no exposure; leave out --exposure";
  if (sketch->kind == TEMPLATE_ZEROS &&
      (y->zeros == 0 || (sketch->outcome != OUTCOME_COUNT && sketch->outcome != OUTCOME_PATCHY)))
    return "is not an amount with zeros; try the template `regression`, or another --response";
  if (sketch->kind == TEMPLATE_COPULA && sketch->outcome == OUTCOME_REAL)
    return "is no count, share or skewed amount; try the template `areas`, or another --response";
  return NULL;
}

static const char *lines(Arena *arena, const char *indent, TextList list) {
  const char *text = "";
  for (size_t i = 0; i < list.count; i++)
    text = arena_format(arena, "%s%s%s\n", text, indent, list.items[i]);
  return text;
}

static const char *assemble(Sketch *sketch) {
  enum { MOST_TOLD = 30 };
  Arena *arena = sketch->arena;
  const Roles *roles = sketch->roles;
  SAY(sketch, heading,
      "A first draft, guessed from the columns' names and values. Check each line.");
  for (size_t i = 0; i < roles->omissions.count && i < MOST_TOLD; i++)
    SAY(sketch, heading, "`%s` is left out: %s.",
        escape_printable(arena, roles->omissions.items[i].name), roles->omissions.items[i].reason);
  if (roles->omissions.count > MOST_TOLD)
    SAY(sketch, heading, "So are %zu more.", roles->omissions.count - MOST_TOLD);
  const char *data = lines(arena, "  ", sketch->data), *effect = lines(arena, "  ", sketch->effect);
  return arena_format(arena, "%s%s\nmodel {\n%s\n%s%s%s}\n", lines(arena, "# ", sketch->heading),
                      *data ? arena_format(arena, "data {\n%s}\n", data) : "",
                      lines(arena, "  ", sketch->likelihood), effect, *effect ? "\n" : "",
                      lines(arena, "  ", sketch->priors));
}

const char *sketch_model(Inputs *inputs, TemplateKind kind, const Roles *roles,
                         const char *graph_file) {
  Sketch sketch = {inputs->arena, roles, kind, outcome_of(roles), .unit = 1};
  if (mismatch(&sketch)) {
    report_error(inputs->messages, (Span){0}, "the response, %s, %s",
                 column(&sketch, ROLE_RESPONSE), mismatch(&sketch));
    return NULL;
  }
  if (sketch.outcome == OUTCOME_REAL) sketch.unit = one_digit(roles->of[ROLE_RESPONSE]->sd);
  const char *graph = fresh(&sketch, "W"), *effect = fresh(&sketch, "effect");
  if (graph_file)
    SAY(&sketch, data, "%s = graph(\"%s\", %s)", graph, graph_file, column(&sketch, ROLE_ID));
  const char *fixed = write_regression(&sketch), *left = write_likelihood(&sketch);
  const char *law = effect_law(&sketch, graph);
  if (!law)
    SAY(&sketch, likelihood, "%s = %s", left, fixed);
  else if (kind == TEMPLATE_COPULA)
    SAY(&sketch, likelihood, "%s = %s + log(%s)", left, fixed, effect);
  else
    SAY(&sketch, likelihood, "%s = %s + %s", left, fixed, effect);
  if (law) SAY(&sketch, effect, "%s ~ %s", effect, law);
  return assemble(&sketch);
}
