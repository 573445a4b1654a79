// Writes a first model: the response's values choose the likelihood, and the template the effect.
#include "src/template/model_text.h"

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
  OUTCOME_SEMICONTINUOUS, // continuous, with exact zeros
  OUTCOME_PROPORTION,
  OUTCOME_SKEWED, // positive
  OUTCOME_REAL,
} Outcome;

typedef struct ModelText {
  Arena *arena;
  const Roles *roles;
  TemplateKind kind;
  Outcome outcome;
  double unit; // a large difference, on the scale of the linear predictor
  TextList heading, data, likelihood, effect, priors;
} ModelText;

#define SAY(model, part, ...)                                                                      \
  PUSH((model)->arena, (model)->part, arena_format((model)->arena, __VA_ARGS__))

static const char *spelled(const ModelText *model, const Profile *profile) {
  const char *name = profile->column->name;
  bool plain = isalpha((unsigned char)*name);
  for (const char *c = name; *c; c++)
    plain = plain && (isalnum((unsigned char)*c) || *c == '_' || *c == '.');
  return plain ? name : arena_format(model->arena, "`%s`", name);
}

static const char *column(const ModelText *model, ColumnRole role) {
  return spelled(model, model->roles->of[role]);
}

// A name for the model's own use. One that is also a column would be observed, or would hide it.
static const char *unused_name(const ModelText *model, const char *name) {
  const Roles *roles = model->roles;
  bool used = false;
  for (ColumnRole role = 0; role < ROLE_COUNT; role++)
    used = used || (roles->of[role] && strcasecmp(roles->of[role]->column->name, name) == 0);
  for (size_t i = 0; i < roles->covariates.count; i++)
    used = used || strcasecmp(roles->covariates.items[i]->column->name, name) == 0;
  for (size_t i = 0; i < roles->omissions.count; i++)
    used = used || strcasecmp(roles->omissions.items[i].name, name) == 0;
  return used ? unused_name(model, arena_format(model->arena, "%s_", name)) : name;
}

// Gives a new parameter its prior, and returns its name.
static const char *parameter(ModelText *model, const char *name, const char *prior) {
  name = unused_name(model, name);
  SAY(model, priors, "%s ~ %s", name, prior);
  return name;
}

static double one_digit(double x) {
  const double power = pow(10, floor(log10(x)));
  return round(x / power) * power;
}

static const char *sd_parameter(ModelText *model, const char *name) {
  const double large = 3 * model->unit;
  return parameter(model, name,
                   arena_format(model->arena,
                                "pc_sd(%g, 0.01)   # a 1%% chance that it is above %g", large,
                                large));
}

static const char *lognormal_parameter(ModelText *model, const char *name, double typical) {
  return parameter(model, name,
                   arena_format(model->arena, "lognormal(log(%g), 1)", one_digit(typical)));
}

static Outcome outcome_of(const Roles *roles) {
  const Profile *y = roles->of[ROLE_RESPONSE];
  if (roles->of[ROLE_TRIALS]) return OUTCOME_TRIALS;
  if (y->least < 0) return OUTCOME_REAL;
  if (y->whole && roles->of[ROLE_EXPOSURE]) return OUTCOME_COUNT;
  if (y->whole && y->most == 1) return OUTCOME_BINARY;
  // Whole numbers that stay far from zero are more often rounded measurements than counts.
  if (y->whole && (y->least < 20 || y->least < y->sd)) return OUTCOME_COUNT;
  if (y->zeros > 0) return OUTCOME_SEMICONTINUOUS;
  if (y->most < 1 && !roles->of[ROLE_EXPOSURE]) return OUTCOME_PROPORTION;
  return y->mean < 2 * y->sd || roles->of[ROLE_EXPOSURE] ? OUTCOME_SKEWED : OUTCOME_REAL;
}

// Whether the effect has about as many values as there are rows, and so can stand for their noise.
static bool effect_is_per_row(const ModelText *model) {
  if (templates[model->kind].needs == 0) return false;
  double values = 1;
  for (ColumnRole role = ROLE_ID; role <= ROLE_EAST; role++)
    if (model->roles->of[role]) values *= (double)model->roles->of[role]->distinct;
  return 2 * values > (double)model->roles->row_count;
}

static const char *count_law(ModelText *model, const char *mean) {
  Arena *arena = model->arena;
  if (effect_is_per_row(model)) return arena_format(arena, "poisson(%s)", mean);
  const char *size = parameter(model, "size", "lognormal(1, 1.5)   # large is nearly Poisson");
  if (model->kind != TEMPLATE_ZEROS) return arena_format(arena, "neg_binomial(%s, %s)", mean, size);
  return arena_format(arena, "zinb(%s, %s, %s)", parameter(model, "p_zero", "beta(1, 1)"), mean,
                      size);
}

// Returns the left side of the linear predictor.
static const char *write_likelihood(ModelText *model) {
  Arena *arena = model->arena;
  const Profile *profile = model->roles->of[ROLE_RESPONSE];
  const char *y = column(model, ROLE_RESPONSE), *mu = unused_name(model, "mu"),
             *p = unused_name(model, "p");
  const char *mean = model->roles->of[ROLE_EXPOSURE]
                         ? arena_format(arena, "%s * %s", column(model, ROLE_EXPOSURE), mu)
                         : mu;
  switch (model->outcome) {
  case OUTCOME_TRIALS:
    SAY(model, likelihood, "%s ~ binomial(%s, %s)", y, column(model, ROLE_TRIALS), p);
    return arena_format(arena, "logit(%s)", p);
  case OUTCOME_BINARY:
    SAY(model, likelihood, "%s ~ bernoulli(%s)   # it is always 0 or 1", y, p);
    return arena_format(arena, "logit(%s)", p);
  case OUTCOME_PROPORTION:
    SAY(model, likelihood, "%s ~ beta(mean = %s, precision = %s)   # it lies between 0 and 1", y, p,
        parameter(model, "precision", "lognormal(3, 1.5)"));
    return arena_format(arena, "logit(%s)", p);
  case OUTCOME_COUNT:
    SAY(model, likelihood, "%s ~ %s   # it looks like a count", y, count_law(model, mean));
    break;
  case OUTCOME_SEMICONTINUOUS:
    SAY(model, likelihood, "# It has exact zeros: take it as the total of a number of patches.");
    SAY(model, likelihood, "%s ~ lol(%s, 1 / %s)", y, mean,
        lognormal_parameter(model, "patch_size", profile->mean));
    break;
  case OUTCOME_SKEWED:
    SAY(model, likelihood, "%s ~ gamma(mean = %s, shape = %s)   # it is positive, and skewed", y,
        mean, lognormal_parameter(model, "shape", 3));
    break;
  case OUTCOME_REAL:
    SAY(model, likelihood, "%s ~ normal(%s, %s)", y, mu,
        parameter(model, "sd_error", arena_format(arena, "gamma(2, 2 / %g)", model->unit)));
    return mu;
  }
  return arena_format(arena, "log(%s)", mu);
}

// Returns the fixed part of the linear predictor.
static const char *write_regression(ModelText *model) {
  Arena *arena = model->arena;
  const Roles *roles = model->roles;
  const Profile *y = roles->of[ROLE_RESPONSE];
  const double width =
      model->outcome == OUTCOME_REAL ? one_digit(10 * (fabs(y->mean) + y->sd)) : 10;
  const char *prior = arena_format(arena, "normal(0, %g)", width), *terms = "";
  if (roles->of[ROLE_VARIABLE])
    terms = arena_format(arena, "group(%s), ", column(model, ROLE_VARIABLE));
  for (size_t i = 0; i < roles->covariates.count; i++)
    terms = arena_format(arena, "%s%s, ", terms, spelled(model, roles->covariates.items[i]));
  if (!*terms) return parameter(model, "level", prior);
  const char *design = unused_name(model, "X");
  SAY(model, data, "# Remove any covariate that is a result of the response, or does not belong.");
  SAY(model, data, "%s = design(%sscale = true)", design, terms);
  return arena_format(arena, "%s*%s", design, parameter(model, "b", prior));
}

static const char *process_law(ModelText *model) {
  const Roles *roles = model->roles;
  const Profile *east = roles->of[ROLE_EAST], *north = roles->of[ROLE_NORTH];
  const double km_per_degree = 111,
               extent = hypot(east->most - east->least, north->most - north->least);
  const char *sites = unused_name(model, "S");
  SAY(model, data, "%s = coords(%s, %s%s", sites, column(model, ROLE_EAST),
      column(model, ROLE_NORTH), roles->in_degrees ? ", lonlat = true)   # gives km" : ")");
  SAY(model, effect, "# Two places are correlated by exp(-distance / range).");
  const double near = one_digit(extent * (roles->in_degrees ? km_per_degree : 1) / 40);
  const char *range = parameter(
      model, "range",
      arena_format(model->arena, "pc_range(%g, 0.05)   # a 5%% chance that it is below %g", near,
                   near));
  return arena_format(model->arena, "gp(exp_cov(%s, %s), %s)", sites, range,
                      sd_parameter(model, "sd"));
}

static const char *area_law(ModelText *model, const char *graph) {
  Arena *arena = model->arena;
  const bool has_noise = model->outcome != OUTCOME_TRIALS && model->outcome != OUTCOME_COUNT;
  if (has_noise && effect_is_per_row(model)) {
    SAY(model, effect, "# A smooth map. The likelihood supplies each area's own noise.");
    return arena_format(arena, "gmrf(icar(%s), %s)", graph, sd_parameter(model, "sd"));
  }
  SAY(model, effect, "# `mix` is the share of the areas' variance that is smooth.");
  const char *sd = sd_parameter(model, "sd");
  const char *mix = parameter(
      model, "mix",
      arena_format(arena, "pc_mix(%s, 0.5, 2 / 3)   # a 2 in 3 chance that it is below 0.5",
                   graph));
  return arena_format(arena, "bym2(%s, %s, %s)", graph, sd, mix);
}

static const char *multivariate_law(ModelText *model, const char *graph) {
  Arena *arena = model->arena;
  const size_t count = model->roles->of[ROLE_VARIABLE]->distinct;
  const char *rho = parameter(model, "rho", "uniform(0, 1)");
  const char *ties = parameter(
      model, "Lambda", arena_format(arena, "wishart(identity(%zu), %zu)", count, count + 2));
  SAY(model, effect, "# `rho` ties neighbours, and the precision matrix `Lambda` ties the maps.");
  return arena_format(arena, "gmrf(mcar(%s, %s, %s, %s), %g)", graph, column(model, ROLE_VARIABLE),
                      rho, ties, model->unit);
}

static const char *space_time_law(ModelText *model, const char *graph) {
  const char *time = parameter(model, "rho_t", "uniform(0, 1)");
  const char *space = parameter(model, "rho_s", "uniform(0, 1)");
  SAY(model, effect, "# `%s` ties an area to its past, and `%s` to its neighbours.", time, space);
  return arena_format(model->arena, "gmrf(kron(ar1(%s, %s), leroux(%s, %s)), %s)",
                      column(model, ROLE_TIME), time, graph, space, sd_parameter(model, "sd"));
}

// The distribution of the random effect, or NULL if the template has none.
static const char *effect_law(ModelText *model, const char *graph) {
  Arena *arena = model->arena;
  const char *rho;
  switch (model->kind) {
  case TEMPLATE_GROUPS:
    SAY(model, effect, "# An independent effect for each group.");
    return arena_format(arena, "gmrf(iid(%s), %s)", column(model, ROLE_ID),
                        sd_parameter(model, "sd"));
  case TEMPLATE_AREAS:
    return area_law(model, graph);
  case TEMPLATE_COPULA:
    rho = parameter(model, "rho", "uniform(0, 1)");
    SAY(model, effect, "# Each area's multiplier is gamma, with mean 1 and variance nu.");
    return arena_format(arena, "tgmrf(gamma_scale(1, %s), car(%s, %s))",
                        parameter(model, "nu", "gamma(2, 4)"), graph, rho);
  case TEMPLATE_MULTIVARIATE:
    return multivariate_law(model, graph);
  case TEMPLATE_TIME_SERIES:
    rho = parameter(model, "rho", "uniform(0, 1)");
    SAY(model, effect, "# Times that are k apart are correlated by rho^k.");
    return arena_format(arena, "gmrf(ar1(%s, %s), %s)", column(model, ROLE_TIME), rho,
                        sd_parameter(model, "sd"));
  case TEMPLATE_SPACE_TIME:
    return space_time_law(model, graph);
  case TEMPLATE_POINTS:
    return process_law(model);
  default:
    return NULL;
  }
}

// Why the template does not suit the response, or NULL.
static const char *mismatch(const ModelText *model) {
  const Profile *y = model->roles->of[ROLE_RESPONSE];
  if (model->outcome == OUTCOME_REAL && model->roles->of[ROLE_EXPOSURE])
    return "has negative values, so it can have no exposure; leave out --exposure";
  if (model->kind == TEMPLATE_ZEROS &&
      (y->zeros == 0 ||
       (model->outcome != OUTCOME_COUNT && model->outcome != OUTCOME_SEMICONTINUOUS)))
    return "is not an amount with zeros; try the template `regression`, or another --response";
  if (model->kind == TEMPLATE_COPULA && model->outcome == OUTCOME_REAL)
    return "is no count, share or skewed amount; try the template `areas`, or another --response";
  return NULL;
}

static const char *lines(Arena *arena, const char *indent, TextList list) {
  const char *text = "";
  for (size_t i = 0; i < list.count; i++)
    text = arena_format(arena, "%s%s%s\n", text, indent, list.items[i]);
  return text;
}

static const char *assemble(ModelText *model) {
  enum { MOST_TOLD = 30 };
  Arena *arena = model->arena;
  const Roles *roles = model->roles;
  SAY(model, heading,
      "A first draft, guessed from the columns' names and values. Check each line.");
  for (size_t i = 0; i < roles->omissions.count && i < MOST_TOLD; i++)
    SAY(model, heading, "`%s` is left out: %s.",
        escape_printable(arena, roles->omissions.items[i].name), roles->omissions.items[i].reason);
  if (roles->omissions.count > MOST_TOLD)
    SAY(model, heading, "So are %zu more.", roles->omissions.count - MOST_TOLD);
  const char *data = lines(arena, "  ", model->data), *effect = lines(arena, "  ", model->effect);
  return arena_format(arena, "%s%s\nmodel {\n%s\n%s%s%s}\n", lines(arena, "# ", model->heading),
                      *data ? arena_format(arena, "data {\n%s}\n", data) : "",
                      lines(arena, "  ", model->likelihood), effect, *effect ? "\n" : "",
                      lines(arena, "  ", model->priors));
}

const char *write_model_text(Inputs *inputs, TemplateKind kind, const Roles *roles,
                             const char *graph_file) {
  ModelText model = {inputs->arena, roles, kind, outcome_of(roles), .unit = 1};
  if (mismatch(&model)) {
    report_error(inputs->messages, (Span){0}, "the response, %s, %s", column(&model, ROLE_RESPONSE),
                 mismatch(&model));
    return NULL;
  }
  if (model.outcome == OUTCOME_REAL) model.unit = one_digit(roles->of[ROLE_RESPONSE]->sd);
  const char *graph = unused_name(&model, "W"), *effect = unused_name(&model, "effect");
  if (graph_file)
    SAY(&model, data, "%s = graph(\"%s\", %s)", graph, graph_file, column(&model, ROLE_ID));
  const char *fixed = write_regression(&model), *left = write_likelihood(&model);
  const char *law = effect_law(&model, graph);
  if (!law)
    SAY(&model, likelihood, "%s = %s", left, fixed);
  else if (kind == TEMPLATE_COPULA)
    SAY(&model, likelihood, "%s = %s + log(%s)", left, fixed, effect);
  else
    SAY(&model, likelihood, "%s = %s + %s", left, fixed, effect);
  if (law) SAY(&model, effect, "%s ~ %s", effect, law);
  return assemble(&model);
}
