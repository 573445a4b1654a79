// Samples a normal linear model from its sufficient statistics. A round has three parts:
//
// 1. Each precision with a gamma or Wishart prior is drawn given the coefficients and effects, x.
// 2. Some hyperparameters move with x integrated out: those with any other prior, and those that
//    the first part moves too slowly.
// 3. All of x is drawn at once, given the hyperparameters.
#include "runtime/math/vector.h"
#include "runtime/mcmc/adapt/hyper_proposal.h"
#include "runtime/mcmc/gibbs/conjugate.h"
#include "runtime/mcmc/gibbs/linear_posterior.h"
#include "runtime/mcmc/gibbs/marginal_walk.h"
#include "runtime/mcmc/noncentring.h"

// Beyond this many values that have no conjugate draw, gradients serve better than a walk.
enum { MOST_ONLY_WALKED = 12 };

typedef struct Hyperparameter {
  const Variable *variable;
  IndexList precisions; // those that are made of it
} Hyperparameter;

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

static Hyperparameter hyperparameter_of(Arena *arena, const Model *model, const LinearModel *linear,
                                        const Variable *variable) {
  Arena *scratch = arena_child(arena);
  bool *reads = NEW(scratch, bool, model->nodes.count);
  reads[variable->unknown] = true;
  mark_descendants(model, reads);
  Hyperparameter result = {.variable = variable};
  for (Index p = 1; p < linear->precisions.count; p++)
    if (reads[linear->precisions.items[p].node]) PUSH(arena, result.precisions, p);
  arena_free(scratch);
  return result;
}

static bool is_conjugate(const Model *model, const LinearModel *linear,
                         const Hyperparameter *hyper) {
  const Variable *variable = hyper->variable;
  const bool is_wishart = wishart_family.has_prior(model, variable);
  bool conjugate =
      variable_is_plain(variable) && (is_wishart || gamma_family.has_prior(model, variable));
  for (size_t i = 0; conjugate && i < hyper->precisions.count; i++) {
    const SharedPrecision *precision = &linear->precisions.items[hyper->precisions.items[i]];
    conjugate = precision->node == variable->value && precision->is_matrix == is_wishart &&
                precision->power == gamma_sign(variable);
  }
  return conjugate;
}

// A precision's draws given x have an autocorrelation of at most about the share of its residuals
// that x can fit exactly. Near a share of 1, as for a variance component, they stick in a funnel.
static bool may_crawl(const LinearModel *linear, const Sparse *reach, const Hyperparameter *hyper) {
  for (size_t i = 0; i < hyper->precisions.count; i++) {
    const Index p = hyper->precisions.items[i];
    const SharedPrecision *precision = &linear->precisions.items[p];
    for (size_t k = 0; k < precision->order; k++) {
      const Index *row =
          reach->pattern.start + precision->first_weight + k * (precision->order + 1);
      const size_t coefficients = row[1] - row[0] - 1;
      if (2 * coefficients > linear_model_sharers(linear, p)) return true;
    }
  }
  return false;
}

static size_t scratch_size(const Model *model, const Variable *variable) {
  return 3 * node_length(model, variable->value) + block_scratch_size(variable->law.order);
}

// False if too many would walk.
static bool share_out(Arena *arena, const Model *model, const LinearModel *linear, Setup *setup) {
  Arena *scratch = arena_child(arena);
  const Sparse reach =
      residual_products(scratch, linear, NEW(scratch, double, linear->jacobian.pattern.columns));
  IndexList walked = {0}, terms = {0};
  size_t dimension = 0, only_walked = 0;
  for (size_t h = 0; h < linear->hyperparameters.count && dimension <= MOST_HYPERPARAMETERS; h++) {
    const Variable *variable = &model->variables.items[linear->hyperparameters.items[h]];
    const Hyperparameter hyper = hyperparameter_of(arena, model, linear, variable);
    PUSH(arena, setup->unknowns, variable->unknown);
    if (is_conjugate(model, linear, &hyper)) {
      PUSH(arena, setup->conjugate, hyper);
      if (scratch_size(model, variable) > setup->scratch_size)
        setup->scratch_size = scratch_size(model, variable);
      if (!may_crawl(linear, &reach, &hyper)) continue;
    } else {
      only_walked += node_length(model, variable->unknown);
    }
    dimension += node_length(model, variable->unknown);
    PUSH(arena, walked, variable->unknown);
    for (size_t t = 0; t < variable->term_count; t++)
      PUSH(arena, terms, variable->terms[t]);
  }
  arena_free(scratch);
  setup->walked = subgraph_new(arena, target_new(arena, model, &terms), &walked);
  return dimension <= MOST_HYPERPARAMETERS && only_walked <= MOST_ONLY_WALKED;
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

// Each residual adds 1/2 to the shape, and half its square to the rate.
static void draw_gamma(const LinearGibbs *self, const Hyperparameter *hyper, const Sweep *sweep) {
  const LinearModel *linear = self->setup->design->linear;
  const Variable *variable = hyper->variable;
  const size_t length = node_length(state_model(sweep->state), variable->value);
  double *shape = self->scratch, *rate = shape + length;
  gamma_read_prior(sweep->state, variable, shape, rate);
  for (size_t i = 0; i < hyper->precisions.count; i++) {
    const Index p = hyper->precisions.items[i];
    const SharedPrecision *precision = &linear->precisions.items[p];
    shape[precision->element] += (double)linear_model_sharers(linear, p) / 2;
    rate[precision->element] +=
        linear_posterior_squares(self->posterior, precision->first_weight) / 2;
  }
  gamma_draw_unknown(variable, length, shape, rate, sweep->rng,
                     state_edit(sweep->state, variable->unknown));
}

// Each vector r adds 1 to the degrees of freedom, and r r' to R.
static void draw_wishart(const LinearGibbs *self, const Hyperparameter *hyper, const Sweep *sweep) {
  const LinearModel *linear = self->setup->design->linear;
  const Law *prior = &hyper->variable->law;
  const size_t k = prior->order;
  const Index p = hyper->precisions.items[0], first = linear->precisions.items[p].first_weight;
  const double df =
      *state_value(sweep->state, prior->arguments[1]) + (double)linear_model_sharers(linear, p);
  const double *prior_r = state_value(sweep->state, prior->arguments[0]);
  double *r = self->scratch;
  for (size_t i = 0; i < k; i++)
    for (size_t j = 0; j <= i; j++)
      r[i * k + j] = r[j * k + i] =
          prior_r[i * k + j] + linear_posterior_squares(self->posterior, first + i * k + j);
  draw_unconstrained(prior, r, &df, sweep->rng, r + k * k,
                     state_edit(sweep->state, hyper->variable->unknown));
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
    (hyper->variable->law.kind == LAW_MULTIVARIATE ? draw_wishart : draw_gamma)(self, hyper, sweep);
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
