// Samples a normal linear model from its sufficient statistics. A round has three parts:
//
// 1. Each precision with a gamma, uniform or Wishart prior is drawn given the coefficients and
// effects, x.
// 2. Some hyperparameters move with x integrated out: those with any other prior, and those that
//    the first part moves too slowly.
// 3. All of x is drawn at once, given the hyperparameters.
#include "runtime/mcmc/adapt/hyper_proposal.h"
#include "runtime/mcmc/conjugate/precision_draws.h"
#include "runtime/mcmc/gibbs/marginal_walk.h"
#include "runtime/mcmc/noncentring.h"

// Beyond this many values that have no conjugate draw, gradients serve better than a walk.
enum { MOST_ONLY_WALKED = 12 };
enum { ENTRIES_TO_A_PROPOSAL = 500 }; // of J, for which a trajectory costs as much as a proposal

// By its fitted share: a precision must walk past the first, where Gibbs steps may stick in a
// funnel, as a variance component's do. A single number is worth walking past the second.
static const double FUNNEL_SHARE = 0.5, SLOW_SHARE = 0.25;

typedef struct Setup {
  const LinearDesign *design;
  LIST(Hyperparameter) conjugate;
  IndexList unknowns;     // of all the hyperparameters
  const Subgraph *walked; // of no dimension, if none is
  size_t scratch_size;
} Setup;

typedef struct LinearGibbs {
  const Setup *setup;
  LinearPosterior *posterior;
  MarginalWalk *walk;
  Snapshot *before;
  double *scratch;
} LinearGibbs;

// The largest share of one of its precisions' residuals that x can fit exactly. Its draws given x
// have about that autocorrelation at worst.
static double fitted_share(const Sparse *reach, const Hyperparameter *hyper) {
  double largest = 0;
  for (size_t i = 0; i < hyper->precisions.count; i++) {
    const Index p = hyper->precisions.items[i];
    const SharedPrecision *precision = &hyper->linear->precisions.items[p];
    for (size_t k = 0; k < precision->order; k++) {
      const Index *row =
          reach->pattern.start + precision->first_weight + k * (precision->order + 1);
      const double coefficients = row[1] - row[0] - 1;
      largest = fmax(largest, coefficients / (double)linear_model_sharers(hyper->linear, p));
    }
  }
  return largest;
}

// With no funnel to fear, HMC is the faster way to move several values over a few rows.
static bool suits_gradients(const LinearModel *linear, size_t only_walked) {
  const Pattern *rows = &linear->jacobian.pattern;
  return only_walked > 1 &&
         rows->rows + pattern_entries(rows) < ENTRIES_TO_A_PROPOSAL * only_walked;
}

// Decides which hyperparameters are drawn, and which walk. False if another sampler would do
// better.
static bool share_out(Arena *arena, const Model *model, const LinearModel *linear, Setup *setup) {
  Arena *scratch = arena_child(arena);
  const Sparse reach =
      residual_products(scratch, linear, NEW(scratch, double, linear->jacobian.pattern.columns));
  IndexList walked = {0}, terms = {0};
  size_t dimension = 0, only_walked = 0;
  bool has_funnel = false;
  for (size_t h = 0; h < linear->hyperparameters.count && dimension <= MOST_HYPERPARAMETERS; h++) {
    const Variable *variable = &model->variables.items[linear->hyperparameters.items[h]];
    const Hyperparameter hyper = hyperparameter_of(arena, model, linear, variable);
    const size_t length = node_length(model, variable->unknown);
    const double share = fitted_share(&reach, &hyper);
    PUSH(arena, setup->unknowns, variable->unknown);
    if (hyper.draw) {
      PUSH(arena, setup->conjugate, hyper);
      if (hyper.scratch_size > setup->scratch_size) setup->scratch_size = hyper.scratch_size;
      if (share <= (length == 1 ? SLOW_SHARE : FUNNEL_SHARE)) continue;
    }
    // Where each row has a precision of its own, as in a regression for the sd, none is free.
    has_funnel |=
        share > FUNNEL_SHARE && linear_model_sharers(linear, hyper.precisions.items[0]) > 1;
    only_walked += hyper.draw ? 0 : length;
    dimension += length;
    PUSH(arena, walked, variable->unknown);
    for (size_t t = 0; t < variable->term_count; t++)
      PUSH(arena, terms, variable->terms[t]);
  }
  arena_free(scratch);
  setup->walked = subgraph_new(arena, target_new(arena, model, &terms), &walked);
  return dimension <= MOST_HYPERPARAMETERS && only_walked <= MOST_ONLY_WALKED &&
         (has_funnel || !suits_gradients(linear, only_walked));
}

static const void *prepare(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  Arena *own = arena_child(arena);
  const LinearModel *linear = linear_model_of(own, analysis, variables);
  Setup setup = {0};
  if (linear && share_out(own, analysis->model, linear, &setup) &&
      !effects_may_vanish(own, analysis, variables))
    setup.design = linear_design_new(own, linear);
  if (setup.design) return COPY(own, Setup, &setup, 1);
  arena_free(own);
  return NULL;
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  (void)arena, (void)variables;
  if (analysis_has_one_unknown(analysis)) return NULL;
  return "a normal linear model: its coefficients and effects are drawn exactly and at once, from "
         "sufficient statistics";
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Setup *setup = shared;
  const LinearGibbs self = {
      setup, linear_posterior_new(setup->design, sweep->state),
      setup->walked->dimension > 0 ? marginal_walk_new(sweep->state, setup->walked) : NULL,
      snapshot_new(sweep->state, &setup->unknowns), NEW(arena, double, setup->scratch_size)};
  return COPY(arena, LinearGibbs, &self, 1);
}

static double log_integral(void *posterior, const Sweep *sweep) {
  sweep->tally->evaluations++;
  return linear_posterior_condition(posterior);
}

static void swap(void *posterior) {
  linear_posterior_swap(posterior);
}

// Hyperparameters at which x cannot be drawn are rejected, as if their density were zero.
static void update(void *sampler, const Sweep *sweep) {
  const LinearGibbs *self = sampler;
  const Setup *setup = self->setup;
  snapshot_save(self->before);
  if (setup->conjugate.count > 0) linear_posterior_read(self->posterior);
  for (size_t c = 0; c < setup->conjugate.count; c++) {
    const Hyperparameter *hyper = &setup->conjugate.items[c];
    hyper->draw(hyper, self->posterior, sweep, self->scratch);
  }
  const double density = linear_posterior_settle(self->posterior);
  if (self->walk && isfinite(density))
    marginal_walk_update(self->walk, &(Integral){self->posterior, log_integral, swap}, density,
                         setup->walked->dimension + 1, sweep);
  const bool drawn = isfinite(density) && linear_posterior_draw(self->posterior, sweep->rng);
  if (!drawn) snapshot_restore(self->before);
  sweep->tally->evaluations++;
  sweep->tally->proposals++;
  sweep->tally->accepted += drawn;
  sweep->tally->non_finite += !drawn;
}

static void archive_linear(void *sampler, Archive *archive) {
  const LinearGibbs *self = sampler;
  linear_posterior_archive(self->posterior, archive);
  if (self->walk) marginal_walk_archive(self->walk, archive);
}

const Sampler linear_sampler = {.name = "conjugate",
                                .joint = true,
                                .cannot_sample = analysis_gradient_obstacle,
                                .prefers = prefers,
                                .prepare = prepare,
                                .start = start,
                                .update = update,
                                .archive = archive_linear};
