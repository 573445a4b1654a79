// Samples a marginal model (see lgm/marginal_model.h): the parameters and the coefficients with the
// process integrated out, and then the process given them.
//
// Each coefficient's prior has a normal stand-in. With those, the coefficients given the parameters
// are normal, and have standard coordinates z. The parameters move with z held, which carries the
// coefficients along; and then z moves. The true priors enter both ratios.
#include "runtime/base/random.h"
#include "runtime/dag/subgraph.h"
#include "runtime/lgm/marginal_likelihood.h"
#include "runtime/math/dense.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/latent/hyper_move.h"

#include <math.h>

// Of z in a sweep: the first is independent of the present z, and each later one is half as bold.
enum { COEFFICIENT_PROPOSALS = 6 };
// The factor of the process given the data costs about as much as this many likelihoods.
enum { CONDITIONING_COST = 4 };

typedef struct MarginalSetup {
  const MarginalDesign *design;
  const Subgraph *parameters, *coefficients, *both; // of their priors alone
  NodeId process;
  IndexList every;           // 0, 1, ... for each element of b
  double *centre, *strength; // of the stand-ins: the mean, and 1 / sd
} MarginalSetup;

typedef struct MarginalSampler {
  const MarginalSetup *setup;
  Marginal *marginal;
  HyperMove *move; // NULL if there are no parameters
  Tape *parameters, *coefficients, *both;
  double at[MOST_HYPERPARAMETERS];   // the parameters that `current` is for
  MarginalRegression current, trial; // with the stand-ins folded in
  double *z, *trial_z, *d, *scratch;
} MarginalSampler;

static bool lists(const IndexList *list, Index variable) {
  for (size_t k = 0; k < list->count; k++)
    if (list->items[k] == variable) return true;
  return false;
}

static const char *cannot_sample(const ModelAnalysis *analysis, const Variable *variable) {
  const MarginalModel *parts = &analysis->marginal;
  const Index v = (Index)(variable - analysis->model->variables.items);
  return is_marginal(parts) && (v == parts->process || lists(&parts->coefficients, v) ||
                                lists(&parts->parameters, v))
             ? NULL
             : "it is no part of a normal response over a large process";
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  (void)arena;
  const MarginalModel *parts = &analysis->marginal;
  return variables->count == 1 + parts->coefficients.count + parts->parameters.count
             ? "the process is integrated out of the response, and then drawn given the rest"
             : NULL;
}

static void add_stand_ins(const Model *model, const Variable *variable, Arena *arena,
                          MarginalSetup *setup) {
  for (size_t i = 0; i < node_length(model, variable->unknown); i++) {
    const Index k = (Index)setup->every.count;
    PUSH(arena, setup->every, k);
    if (variable->law.distribution->improper) continue;
    double parameters[MAX_PARAMETERS];
    const Truncated prior = law_constant_margin_at(model, &variable->law, i, parameters);
    setup->centre[k] = truncated_from_score(&prior, 0);
    setup->strength[k] = 2 / (truncated_from_score(&prior, 1) - truncated_from_score(&prior, -1));
  }
}

static const void *prepare(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  const MarginalModel *parts = &analysis->marginal;
  const Model *model = analysis->model;
  IndexList terms = {0}, both = {0};
  for (size_t k = 0; k < variables->count; k++) {
    const Variable *variable = analysis_variable(analysis, variables->items[k]);
    if (variables->items[k] == parts->process) continue;
    PUSH(arena, both, variable->unknown);
    for (size_t t = 0; t < variable->term_count; t++)
      PUSH(arena, terms, variable->terms[t]);
  }
  const Target *priors = target_new(arena, model, &terms);
  const IndexList parameters = analysis_unknowns(arena, analysis, &parts->parameters);
  const IndexList coefficients = analysis_unknowns(arena, analysis, &parts->coefficients);
  MarginalSetup setup = {marginal_design(arena, model, parts, &coefficients),
                         subgraph_new(arena, priors, &parameters),
                         subgraph_new(arena, priors, &coefficients),
                         subgraph_new(arena, priors, &both),
                         analysis_variable(analysis, parts->process)->unknown,
                         .centre = NEW(arena, double, MARGINAL_MOST_COEFFICIENTS),
                         .strength = NEW(arena, double, MARGINAL_MOST_COEFFICIENTS)};
  for (size_t k = 0; k < parts->coefficients.count; k++)
    add_stand_ins(model, analysis_variable(analysis, parts->coefficients.items[k]), arena, &setup);
  return COPY(arena, MarginalSetup, &setup, 1);
}

// Adds (strength_k d_k)^2 to the regression for each k, by Givens rotations.
static void fold_in_stand_ins(const MarginalSampler *self, MarginalRegression *regression) {
  const size_t p = self->setup->every.count;
  double *row = self->scratch, *l = regression->factor;
  for (size_t k = 0; k < p; k++) {
    vector_fill(p + 1, 0, row);
    row[k] = self->setup->strength[k];
    for (size_t j = k; j < p; j++) {
      if (row[j] == 0) continue;
      const double length = hypot(l[j * p + j], row[j]);
      const double cosine = l[j * p + j] / length, sine = row[j] / length;
      for (size_t i = j; i <= p; i++) {
        double *own = i < p ? &l[i * p + j] : &regression->projection[j];
        const double turned = cosine * *own + sine * row[i];
        row[i] = cosine * row[i] - sine * *own;
        *own = turned;
      }
    }
    regression->deviance += row[p] * row[p];
  }
}

// At the state's parameters. The deviance takes in the Jacobian of z, and is NaN out of range.
static void regress(MarginalSampler *self, const Sweep *sweep, MarginalRegression *out) {
  state_add_work(sweep->state, marginal_work(self->setup->design));
  sweep->tally->evaluations++;
  if (!marginal_regress(self->marginal, sweep->state, out)) out->deviance = NAN;
  fold_in_stand_ins(self, out);
  out->deviance += dense_log_determinant(self->setup->every.count, out->factor);
}

// Gives the state the coefficients at z. Returns the log density there, over that of a standard z.
static double place(MarginalSampler *self, const MarginalRegression *regression, const double *z) {
  const MarginalSetup *setup = self->setup;
  const size_t p = setup->every.count;
  vector_combine(p, 1, z, 1, regression->projection, self->d);
  dense_solve_upper(p, regression->factor, self->d);
  vector_combine(p, 1, self->d, 1, setup->centre, self->scratch);
  tape_write(self->coefficients, self->scratch);
  double stand_in = 0;
  for (size_t k = 0; k < p; k++)
    stand_in += pow(setup->strength[k] * self->d[k], 2);
  return tape_value(self->both) + (stand_in - regression->deviance) / 2;
}

// Follows whatever has moved the state since the last update. False if it has no density there.
static bool catch_up(MarginalSampler *self, const Sweep *sweep) {
  const size_t p = self->setup->every.count, size = self->setup->parameters->dimension;
  double now[MOST_HYPERPARAMETERS];
  tape_read(self->parameters, now);
  if (isnan(self->current.deviance) || !vector_equal(size, now, self->at))
    regress(self, sweep, &self->current);
  vector_copy(size, now, self->at);
  tape_read(self->coefficients, self->d);
  vector_add_scaled(p, -1, self->setup->centre, self->d);
  vector_combine(p, -1, self->current.projection, 0, self->d, self->z);
  for (size_t i = 0; i < p; i++)
    vector_add_scaled(i + 1, self->d[i], self->current.factor + i * p, self->z);
  return isfinite(self->current.deviance);
}

static void propose_parameters(MarginalSampler *self, const Sweep *sweep) {
  const double density = place(self, &self->current, self->z);
  double reached = NAN;
  if (hyper_move_propose(self->move, sweep)) {
    regress(self, sweep, &self->trial);
    reached = place(self, &self->trial, self->z);
  }
  if (hyper_move_accepts(self->move, sweep, reached - density)) {
    const MarginalRegression left = self->current;
    self->current = self->trial, self->trial = left;
    tape_read(self->parameters, self->at);
  }
  tape_write(self->parameters, self->at);
  hyper_move_remember(self->move, sweep);
}

// Crank-Nicolson steps, which leave a standard normal invariant and so are all accepted under
// normal priors.
static void update_coefficients(MarginalSampler *self, const Sweep *sweep) {
  const size_t p = self->setup->every.count;
  double log_density = place(self, &self->current, self->z);
  for (int k = 0; k < COEFFICIENT_PROPOSALS; k++) {
    const double step = ldexp(1, -k);
    for (size_t j = 0; j < p; j++)
      self->trial_z[j] = sqrt(1 - step * step) * self->z[j] + step * random_normal(sweep->rng);
    const double reached = place(self, &self->current, self->trial_z);
    if (!(random_uniform(sweep->rng) < acceptance_probability(reached - log_density))) continue;
    vector_copy(p, self->trial_z, self->z);
    log_density = reached;
  }
  (void)place(self, &self->current, self->z);
}

static void update(void *sampler, const Sweep *sweep) {
  MarginalSampler *self = sampler;
  if (!catch_up(self, sweep)) {
    sweep->tally->non_finite++;
    return;
  }
  update_coefficients(self, sweep);
  for (size_t left = self->move ? hyper_move_count(self->move) : 0; left > 0; left--)
    propose_parameters(self, sweep);
  double typical[MOST_HYPERPARAMETERS];
  if (self->move && stage_closes_window(sweep->stage))
    (void)hyper_move_refit(self->move, sweep->stage, typical);
  (void)place(self, &self->current, self->z);
  state_add_work(sweep->state, CONDITIONING_COST * marginal_work(self->setup->design));
  if (sweep_accepts(sweep, marginal_condition(self->marginal, sweep->state) ? 0 : NAN))
    marginal_draw(self->marginal, self->d, sweep->rng,
                  state_edit(sweep->state, self->setup->process));
}

static void *start(const void *shared, const Sweep *sweep) {
  const MarginalSetup *setup = shared;
  Arena *arena = state_arena(sweep->state);
  const size_t p = setup->every.count;
  MarginalSampler self = {setup,
                          marginal_new(arena, setup->design, &setup->every, setup->centre),
                          .parameters = tape_new(setup->parameters, sweep->state),
                          .coefficients = tape_new(setup->coefficients, sweep->state),
                          .both = tape_new(setup->both, sweep->state),
                          .current = marginal_regression_new(arena, p),
                          .trial = marginal_regression_new(arena, p),
                          .z = NEW(arena, double, p),
                          .trial_z = NEW(arena, double, p),
                          .d = NEW(arena, double, p),
                          .scratch = NEW(arena, double, p + 1)};
  if (setup->parameters->dimension > 0) self.move = hyper_move_new(arena, setup->parameters);
  return COPY(arena, MarginalSampler, &self, 1);
}

static void archive_marginal(void *sampler, Archive *archive) {
  MarginalSampler *self = sampler;
  const size_t p = self->setup->every.count;
  if (self->move) hyper_move_archive(self->move, archive);
  ARCHIVE(archive, self->at);
  ARCHIVE(archive, self->current.deviance);
  archive_doubles(archive, p * p, self->current.factor);
  archive_doubles(archive, p, self->current.projection);
}

const Sampler marginal_sampler = {.name = "marginal",
                                  .joint = true,
                                  .alone = true,
                                  .cannot_sample = cannot_sample,
                                  .prefers = prefers,
                                  .prepare = prepare,
                                  .start = start,
                                  .update = update,
                                  .archive = archive_marginal};
