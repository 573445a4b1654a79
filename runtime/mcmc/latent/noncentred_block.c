// Samples a block in non-centred form, where its random effects would make a funnel that the latent
// Gaussian update cannot undo as they stand: they are not normal, or are vectors, or have too many
// scales; or their scale may be so small that rounding would cut the posterior.
#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "runtime/mcmc/hmc/hmc.h"
#include "runtime/mcmc/latent/latent_gaussian.h"
#include "runtime/mcmc/noncentring.h"

// The largest continuous observation, or 1: an effect's scale is seldom far above that.
static double data_magnitude(const Model *model) {
  double largest = 0;
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    const double *values = node_constant(model, variable->value);
    for (size_t i = 0; values && !variable->discrete && i < node_length(model, variable->value);
         i++)
      largest = fmax(largest, fabs(values[i]));
  }
  return largest > 0 ? largest : 1;
}

// The variables that a node is computed or drawn from; none if they have many values in all.
static IndexList short_lineage(Arena *arena, const Model *model, NodeId node) {
  bool *marked = NEW(arena, bool, model->nodes.count);
  marked[node] = true;
  mark_lineage(model, marked);
  IndexList lineage = {0};
  size_t size = 0;
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown == NO_NODE || !marked[variable->unknown]) continue;
    size += node_length(model, variable->unknown);
    if (size > SHORT_VARIABLE || !variable_can_draw(variable)) return (IndexList){0};
    PUSH(arena, lineage, v);
  }
  return lineage;
}

// Whether the prior, within the data's magnitude, often makes the scale too small to compute with.
// Draws from the prior answer that for any spelling: an sd, a variance, a precision or a log.
static bool may_vanish(Arena *arena, const Model *model, LocationScale effect) {
  Arena *scratch = arena_child(arena);
  const IndexList lineage = short_lineage(scratch, model, effect.scale);
  const double *fixed =
      effect.location == NO_NODE ? &(double){0} : node_constant(model, effect.location);
  const double magnitude = data_magnitude(model);
  const double least =
      magnitude * (fixed && *fixed == 0 ? LEAST_SCALE_ABOUT_ZERO : LEAST_RELATIVE_SCALE);
  State *state = state_new(scratch, model);
  gsl_rng *rng = random_new(scratch, 1, 0);
  double plausible = 0, vanishing = 0;
  for (int draw = 0; lineage.count > 0 && draw < SCALE_PRIOR_DRAWS; draw++) {
    for (size_t i = 0; i < lineage.count; i++)
      (void)variable_redraw(state, &model->variables.items[lineage.items[i]], rng);
    const double *scale = state_value(state, effect.scale);
    const double drawn = scale[gsl_rng_uniform_int(rng, node_length(model, effect.scale))];
    plausible += drawn < magnitude, vanishing += drawn < least;
  }
  arena_free(scratch);
  return vanishing > TOLERATED_VANISHING * plausible;
}

typedef struct Choice {
  bool *effects; // by variable: it is to be non-centred
  size_t count;
  bool vanishing, kinked; // some effect's scale may vanish; some effect's density has a corner
} Choice;

static Choice choose_effects(Arena *arena, const ModelAnalysis *analysis,
                             const IndexList *variables) {
  const Model *model = analysis->model;
  Choice choice = {.effects = NEW(arena, bool, model->variables.count)};
  Arena *scratch = arena_child(arena);
  bool *reads_block = NEW(scratch, bool, model->nodes.count);
  for (size_t i = 0; i < variables->count; i++)
    reads_block[analysis_variable(analysis, variables->items[i])->unknown] = true;
  mark_descendants(model, reads_block);
  const bool is_latent_gaussian = gaussian_sampler.prefers(scratch, analysis, variables);
  LocationScale tested = {NO_NODE, NO_NODE}; // the effects of a loop mostly share these
  bool vanishing = false;
  for (size_t i = 0; i < variables->count; i++) {
    const Variable *variable = analysis_variable(analysis, variables->items[i]);
    const LocationScale effect = variable_location_scale(variable);
    if (!reads_block[effect.scale]) continue;
    const bool is_vector = variable->law.kind == LAW_MULTIVARIATE;
    if (is_vector && variable->law.order > LONGEST_NONCENTRED_VECTOR) continue;
    if (effect.scale != tested.scale ||
        (node_constant(model, tested.location) && effect.location != tested.location))
      vanishing = !is_vector && may_vanish(scratch, model, effect);
    tested = effect;
    const bool is_gaussian = variable->law.field || law_is(&variable->law, "normal");
    if (is_gaussian && is_latent_gaussian && !vanishing) continue;
    choice.effects[variables->items[i]] = true;
    choice.count++;
    choice.vanishing |= vanishing;
    choice.kinked |= variable->law.kind == LAW_UNIVARIATE && variable->law.distribution->kinked;
  }
  arena_free(scratch);
  return choice;
}

bool effects_may_vanish(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables) {
  return choose_effects(arena, analysis, variables).vanishing;
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  const Choice choice = choose_effects(arena, analysis, variables);
  if (choice.count == 0) return NULL;
  return choice.vanishing ? "the scale of its random effects may come very near 0, so they move in "
                            "non-centred form"
                          : "its random effects move in non-centred form, which has no funnel";
}

// The latent Gaussian update serves strong data as well as weak. Plain HMC does not, in either
// form, so the scheduler is offered the centred one too.
static MoveList list_moves(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  const Choice choice = choose_effects(arena, analysis, variables);
  Noncentring *form = NEW(arena, Noncentring, 1);
  *form = noncentring_new(arena, analysis, variables, choice.effects);
  form->exclusive = choice.vanishing;
  MoveList moves = {0};
  if (!choice.kinked && gaussian_sampler.prefers(arena, form->analysis, &form->variables))
    moves = latent_gaussian_moves(arena, form->analysis, &form->variables, HMC_HANDICAP);
  const bool only_hmc = moves.count == 0;
  if (only_hmc) moves = langevin_sampler.list_moves(arena, form->analysis, &form->variables);
  for (size_t m = 0; m < moves.count; m++)
    moves.items[m].noncentring = form;
  if (form->exclusive || !(only_hmc || moves.items->least < 1)) return moves;
  moves.items->least = RELIEVED_FREQUENCY;
  Move centred = *langevin_sampler.list_moves(arena, analysis, variables).items;
  centred.least = 0, centred.handicap = only_hmc ? HMC_HANDICAP : FUNNEL_HANDICAP;
  PUSH(arena, moves, centred);
  return moves;
}

const Sampler noncentred_sampler = {.name = "non-centred",
                                    .by_trajectories = true,
                                    .joint = true,
                                    .cannot_sample = analysis_gradient_obstacle,
                                    .prefers = prefers,
                                    .list_moves = list_moves};
