// Bridges from a fitted proposal to the posterior, with more annealing until the error is small.
#include "src/compare/evidence.h"

#include "runtime/assess/annealing.h"
#include "runtime/assess/prior_mass.h"
#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "runtime/stats/bridge.h"
#include "src/compile/sites.h"
#include "src/run/workers.h"

#include <float.h>

enum { FEWEST_DRAWS = 150, SHORTEST_CHAIN = 12, JOBS = 4, LEAST_OVERLAP = 15, MOST_RUNGS = 512 };

// Random streams of the run's seed, far from any chain's.
static const uint64_t prior_stream = UINT64_C(1) << 40;

static const double wanted_error = 0.1, tolerated_error = 0.5;
static const double most_work = 3e10; // values of nodes, over one round's gradients
static const double tolerated_extremes = 0.02;

// As many paths from the proposal as from the posterior's draws that did not train it.
typedef struct BridgePaths {
  const FittedProposalDesign *design;
  Schedule schedule;
  uint64_t seed, stream;
  size_t length; // from each chain
  double *outward, *homeward;
} BridgePaths;

static void anneal_paths(Arena *arena, void *context, size_t job) {
  const BridgePaths *round = context;
  const PosteriorSample *posterior = round->design->posterior;
  FittedProposal *proposal = fitted_proposal_new(arena, round->design);
  gsl_rng *rng = random_new(arena, round->seed, round->stream + job);
  Annealer *annealer = annealer_new(proposal, rng);
  for (size_t k = job; k < posterior->chains * round->length; k += JOBS) {
    fitted_proposal_draw(proposal, rng);
    round->outward[k] = anneal(annealer, round->schedule, TOWARDS_POSTERIOR);
    const size_t draw = k + (k / round->length + 1) * round->design->training;
    fitted_proposal_locate(proposal, posterior_point(posterior, draw));
    round->homeward[k] = anneal(annealer, round->schedule, TOWARDS_PROPOSAL);
  }
}

static Bridge run_paths(Arena *arena, BridgePaths *round, size_t threads) {
  round->stream += JOBS;
  run_jobs(arena, (Jobs){anneal_paths, round, JOBS}, threads);
  return bridge_estimate(arena, round->outward, round->homeward, round->design->posterior->chains,
                         round->length);
}

static size_t choose_steps(Arena *arena, const BridgePaths *round) {
  Arena *scratch = arena_child(arena);
  const size_t steps =
      annealer_choose_steps(annealer_new(fitted_proposal_new(scratch, round->design),
                                         random_new(scratch, round->seed, prior_stream + 1)));
  arena_free(scratch);
  return steps;
}

// Annealing cannot mend the hyperparameters' part, so it ends when it no longer helps.
static Bridge refine(Arena *arena, BridgePaths *round, Bridge bridge, size_t threads) {
  const FittedProposalDesign *design = round->design;
  round->schedule.steps = choose_steps(arena, round);
  const double work_per_rung = 2.0 * (double)(design->posterior->chains * round->length *
                                              round->schedule.steps * design->latent->adjoint_size);
  for (size_t rungs = bridge.overlap < LEAST_OVERLAP ? 8 : 2;
       rungs <= MOST_RUNGS && (double)rungs * work_per_rung <= most_work; rungs *= 4) {
    round->schedule.rungs = rungs;
    const Bridge before = bridge;
    bridge = run_paths(arena, round, threads);
    if (bridge.mcse <= wanted_error ||
        (rungs > 2 && before.overlap >= LEAST_OVERLAP && bridge.mcse > 0.85 * before.mcse))
      break;
  }
  return bridge;
}

static const char *name_of(const Compiled *compiled, const Variable *variable) {
  return variable_quantity(compiled, variable)->name;
}

// A stored value that was rounded onto a bound comes back as the log of the smallest number.
static bool often_on_bound(const PosteriorSample *posterior, const Variable *variable) {
  if (variable->law.kind != LAW_UNIVARIATE || variable->value == variable->unknown) return false;
  const size_t draws = posterior->chains * posterior->length;
  size_t count = 0;
  for (size_t s = 0; s < draws; s++) {
    const double *u = posterior_point(posterior, s) + posterior->joint->offset[variable->unknown];
    for (size_t i = 0; i < node_length(posterior->analysis->model, variable->unknown); i++)
      count += fabs(u[i]) == -log(DBL_TRUE_MIN);
  }
  return (double)count > tolerated_extremes * (double)draws;
}

static const char *obstacle(Arena *arena, const Compiled *compiled,
                            const PosteriorSample *posterior) {
  for (size_t i = 0; i < posterior->variables.count; i++) {
    const Variable *variable =
        analysis_variable(posterior->analysis, posterior->variables.items[i]);
    if (variable_has_atoms(variable))
      return arena_format(arena,
                          "bridge sampling needs continuous unknowns, and `%s` is not; use a "
                          "distribution that sums it out, such as `zip` or `neg_binomial`",
                          name_of(compiled, variable));
    if (often_on_bound(posterior, variable))
      return arena_format(arena,
                          "draws of `%s` were rounded to the edge of its range; give it a prior "
                          "with less mass there",
                          name_of(compiled, variable));
  }
  if (posterior->chains * posterior->length < FEWEST_DRAWS || posterior->length < SHORTEST_CHAIN)
    return "there are too few thinned draws; run it again with more --draws and --field-draws";
  return NULL;
}

Score log_normaliser(Arena *arena, const Compiled *compiled, const PosteriorSample *posterior,
                     SeedAndThreads options) {
  const char *refusal = obstacle(arena, compiled, posterior);
  if (refusal) return score_unavailable(refusal);
  Arena *scratch = arena_child(arena);
  const size_t length = posterior->length / 3 * 2, paths = posterior->chains * length;
  BridgePaths round = {
      .design = fitted_proposal_design_new(scratch, posterior, posterior->length - length),
      .seed = options.seed,
      .stream = prior_stream,
      .length = length,
      .outward = NEW(scratch, double, paths),
      .homeward = NEW(scratch, double, paths)};
  Bridge bridge = {NAN, NAN, 0};
  if (round.design) bridge = run_paths(scratch, &round, options.threads);
  if (round.design && round.design->metric && !(bridge.mcse <= wanted_error))
    bridge = refine(scratch, &round, bridge, options.threads);
  arena_free(scratch);
  const bool sound = bridge.overlap >= LEAST_OVERLAP && bridge.mcse <= tolerated_error;
  return (Score){bridge.log_ratio, bridge.mcse, NAN,
                 .doubt = sound ? NULL
                                : "too few draws lie where the posterior and its approximation "
                                  "meet, so the error may be far larger than stated; run it again "
                                  "with more --draws and --field-draws"};
}

Score log_marginal_likelihood(Arena *arena, const Compiled *compiled,
                              const PosteriorSample *posterior, SeedAndThreads options) {
  Score score = log_normaliser(arena, compiled, posterior, options);
  if (isnan(score.value)) return score;
  const PriorMass mass =
      prior_mass(arena, posterior, random_new(arena, options.seed, prior_stream));
  score.value -= mass.log_mass;
  score.se = hypot(score.se, mass.mcse);
  if (!isnan(mass.log_mass) && mass.extreme <= tolerated_extremes) return score;
  score.doubt = arena_format(arena,
                             "the law of `%s` is invalid on a share of the prior that could not be "
                             "measured; choose priors that keep its arguments in range",
                             name_of(compiled, mass.cut));
  return isnan(mass.log_mass) ? score_unavailable(score.doubt) : score;
}

static void read_batch(DrawBatch *batch, void *context) {
  const PosteriorSample *posterior = context;
  Tape *tape = tape_new(posterior->joint, batch->state);
  while (batch_next(batch))
    tape_read(tape, posterior_point(posterior, batch->draw));
}

Score run_normaliser(Arena *arena, const ComparedRun *compared,
                     Score (*estimate)(Arena *, const Compiled *, const PosteriorSample *,
                                       SeedAndThreads)) {
  const Draws *draws = &compared->analysis->draws[SET_SUBSET];
  Arena *scratch = arena_child(arena);
  PosteriorSample posterior =
      posterior_new(scratch, compared->model_analysis, draws->chains, draws->length);
  const SeedAndThreads options = {compared->run->manifest.seed, compared->threads};
  const Score score = visit_thinned_draws(compared, read_batch, &posterior)
                          ? estimate(arena, compared->compiled, &posterior, options)
                          : score_unavailable(UNRESTORED_DRAW);
  arena_free(scratch);
  return score;
}

// A marginal likelihood needs each prior's constant, and draws from it to find what share is cut.
// Says why a variable's prior will not do, and what would; or NULL.
static const char *fault_of_prior(const Variable *variable) {
  const Law *law = &variable->law;
  if (variable->implicit && (variable->unknown == NO_NODE || law->mean != NO_NODE)) return NULL;
  if (variable->implicit && law->field)
    return "the constant of its density is not known; give it a Gaussian field";
  if (variable->implicit)
    return "a long recursion, or a prior with a potential(), cannot be drawn from; write it as a "
           "distribution, or with ar1, rw1 or rw2";
  if (law->kind != LAW_UNIVARIATE || variable_can_draw(variable)) return NULL;
  return law->distribution->improper
             ? "they would be arbitrary; give it a proper one"
             : "its distribution cannot be drawn from; declare a `draw` for it";
}

bool require_proper_priors(Messages *messages, const ComparedRun *compared) {
  const Model *model = compared->compiled->model;
  bool proper = true;
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    const char *fault = fault_of_prior(variable);
    if (!fault) continue;
    const bool improper = !variable->implicit && variable->law.distribution->improper;
    report_error(messages, variable_site(compared->compiled, variable)->span,
                 "`%s` has %s in %s that rules out Bayes factors: %s, or use --held-out, whose "
                 "partial Bayes factors need no prior's constant",
                 name_of(compared->compiled, variable), improper ? "an improper prior" : "a law",
                 compared->name, fault);
    proper = false;
  }
  return proper;
}

void compare_evidence(Comparison *comparison) {
  Arena *arena = comparison->arena;
  Score *scores = NEW(arena, Score, comparison->count);
  for (size_t k = 0; k < comparison->count; k++)
    scores[k] = run_normaliser(arena, comparison->compared_runs[k], log_marginal_likelihood);
  comparison_begin(comparison, "Bayes factors",
                   "A difference is the log Bayes factor against the best run. It depends on the "
                   "priors, however vague they are.");
  comparison_add(comparison, (Ranking){"log_marginal", "log marginal likelihood", true, true,
                                       .scores = scores});
}
