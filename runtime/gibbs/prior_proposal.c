// Metropolis-Hastings with the variable's own law as the proposal: the last resort, which needs
// neither a gradient nor a density on the line.
#include "runtime/dag/program.h"
#include "runtime/dag/variable_values.h"
#include "runtime/gibbs/sitewise.h"

typedef struct Design {
  const Variable *variable;
  const Program *program; // of the terms other than the variable's own
  const SiteMap *sites;   // of the same, if its elements are independent
} Design;

typedef struct Proposer {
  const Design *design;
  Tape *tape;
  double *current, *proposed;
} Proposer;

static const char *obstacle(const Survey *survey, const Variable *variable) {
  (void)survey;
  return variable_can_draw(variable) ? NULL : "its law cannot be drawn from";
}

static const char *advantage(Arena *arena, const Survey *survey, const IndexList *variables) {
  (void)arena, (void)survey, (void)variables;
  return "no other sampler can move it, so draws from its own law are accepted or not";
}

static const void *design(Arena *arena, const Survey *survey, const IndexList *variables) {
  const Variable *variable = survey_variable(survey, variables->items[0]);
  const IndexList terms =
      target_terms_without(arena, survey->target, variable->terms, variable->term_count);
  const Target *rest = target_new(arena, survey->model, &terms);
  const IndexList unknowns = survey_unknowns(arena, survey, variables);
  const bool independent =
      variable->law.kind == LAW_UNIVARIATE && variable->value == variable->unknown;
  Design *result = NEW(arena, Design, 1);
  *result = (Design){variable, program_new(arena, rest, &unknowns),
                     independent ? site_map_new(arena, rest, variable->unknown) : NULL};
  return result;
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Program *program = ((const Design *)shared)->program;
  Proposer *proposer = NEW(arena, Proposer, 1);
  *proposer =
      (Proposer){shared, tape_new(program, sweep->state), NEW(arena, double, program->dimension),
                 NEW(arena, double, program->dimension)};
  return proposer;
}

static void update_each(const Proposer *proposer, const Sweep *sweep) {
  const SiteMap *map = proposer->design->sites;
  if (!variable_replicate(sweep->state, proposer->design->variable, sweep->rng, proposer->proposed))
    return;
  sites_open(map, sweep->state);
  for (size_t i = 0; i < proposer->design->program->dimension; i++) {
    const double before = site_log_density(map, sweep->state, i);
    if (!sweep_accepts(sweep, site_move(map, sweep->state, i, proposer->proposed[i]) - before))
      (void)site_move(map, sweep->state, i, proposer->current[i]);
  }
  sites_close(map, sweep->state);
}

static void update(void *sampler, const Sweep *sweep) {
  const Proposer *proposer = sampler;
  tape_read(proposer->tape, proposer->current);
  if (proposer->design->sites) {
    update_each(proposer, sweep);
    return;
  }
  const double before = tape_value(proposer->tape);
  const bool drawn = variable_redraw(sweep->state, proposer->design->variable, sweep->rng);
  if (!sweep_accepts(sweep, drawn ? tape_value(proposer->tape) - before : NAN))
    tape_write(proposer->tape, proposer->current);
}

const Sampler prior_proposal_sampler = {.name = "metropolis",
                                        .obstacle = obstacle,
                                        .advantage = advantage,
                                        .design = design,
                                        .start = start,
                                        .update = update};
