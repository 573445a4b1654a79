// Looks, once in warm-up, for a copula's other mode.
//
// As the correlation nears 1 the scores share one level and hardly differ, so the field sees only a
// sliver of its margin, and is nearly Gaussian on the margin's link. If that suits the data better
// than the margin's own shape does, it makes a second mode, which on a large map no move can reach.
// So where the scores are skewed, short chains weigh both modes, and the chain goes to the heavier.
#include "runtime/math/vector.h"
#include "runtime/mcmc/copula/mode_evidence.h"
#include "runtime/mcmc/sampler.h"

enum {
  WATCHED_SWEEPS = 12,
  SCOUT_WARMUP = 500,
  SCOUT_SWEEPS = 96,
  MOST_STRIDES = 24,
  MOST_TRIES = 3
};

// Ratios of the field's sd to what it is at the middle of the parameter's range.
static const double near_below = 1.5, far_from = 3, far_start = 12;
// n skewness^2 / 12 is about what a margin of the right skewness would gain. The far mode's costs
// grow with n too, so on a large map a slight skewness is not enough, however certain it is.
static const double telling_gain = 3, telling_skewness = 0.25;

typedef struct Design {
  const Variable *copula;
  Index leader; // the variable that the structure reads
  Plan plan;    // of the steps before this one
} Design;

typedef struct Scout {
  const Design *design;
  size_t sweeps;
  double skewness; // summed over them
} Scout;

typedef struct Search {
  const Design *design;
  Arena *arena;
  const Sweep *sweep;
  State *probe;
  double usual_log_sd;
} Search;

// The variable behind the one number that a structure depends on, or NO_INDEX.
static Index sole_leader(Arena *arena, const ModelAnalysis *analysis, const Variable *copula) {
  const Model *model = analysis->model;
  bool *read = NEW(arena, bool, model->nodes.count);
  read[copula->law.theta] = true;
  mark_ancestors(model, read);
  Index leader = NO_INDEX;
  for (Index v = 0; v < model->variables.count; v++) {
    const NodeId unknown = analysis_variable(analysis, v)->unknown;
    if (unknown == NO_NODE || !read[unknown]) continue;
    if (leader != NO_INDEX || node_length(model, unknown) > 1 || analysis->costly[unknown])
      return NO_INDEX;
    leader = v;
  }
  return leader;
}

// A margin with no table is Gaussian on its link already, and an sd that is constant has no level.
static Step step_for(Arena *arena, const ModelAnalysis *analysis, Index v, const bool *reserved) {
  const Model *model = analysis->model;
  const Variable *copula = analysis_variable(analysis, v);
  if (copula->law.kind != LAW_COPULA || copula->term_count == 0 || analysis->predictive[v] ||
      !copula->law.distribution->score_table || node_constant(model, copula->log_sd))
    return (Step){0};
  Design design = {copula, sole_leader(arena, analysis, copula),
                   .plan = {model, .least_rounds = 1, .most_rounds = 1,
                            .predictive = analysis->predictive, .target = analysis->target}};
  if (design.leader == NO_INDEX || reserved[design.leader]) return (Step){0};
  for (Index other = 0; other < model->variables.count; other++) {
    const Variable *variable = analysis_variable(analysis, other);
    if (variable->unknown == NO_NODE || analysis->predictive[other]) continue;
    if (analysis_gradient_obstacle(analysis, variable)) return (Step){0};
    PUSH(arena, design.plan.unknowns, variable->unknown);
  }
  Step step = {.reason = arena_format(
                   arena, "in warm-up, it weighs any second mode of %s, at a correlation near 1",
                   copula->name),
               .design = COPY(arena, Design, &design, 1)};
  PUSH(arena, step.variables, design.leader);
  return step;
}

static void add_auxiliary(Arena *arena, const ModelAnalysis *analysis, const bool *reserved,
                          StepList *steps) {
  const size_t before = steps->count;
  add_auxiliary_by_variable(arena, analysis, reserved, step_for, steps);
  for (size_t s = before; s < steps->count; s++) {
    Design *design = COPY(arena, Design, steps->items[s].design, 1);
    design->plan.steps = (StepList){COPY(arena, Step, steps->items, before), before, before};
    steps->items[s].design = design;
  }
}

static const Variable *leader_of(const Design *design) {
  return &design->plan.model->variables.items[design->leader];
}

static double mean_log_sd(const Design *design, State *state) {
  const size_t count = node_length(design->plan.model, design->copula->log_sd);
  return vector_sum(count, state_value(state, design->copula->log_sd)) / (double)count;
}

static double inflation(const Search *search, State *state) {
  return exp(mean_log_sd(search->design, state) - search->usual_log_sd);
}

// The leader's value where the level rules the field, or NaN if its prior does not reach so far.
static double far_value(const Search *search) {
  const Variable *leader = leader_of(search->design);
  for (int stride = 1; stride <= MOST_STRIDES; stride++) {
    *state_edit(search->probe, leader->unknown) = stride;
    if (inflation(search, search->probe) >= far_start)
      return *state_value(search->probe, leader->value);
  }
  return NAN;
}

// A chain that has had time to settle: from this one's place, or else afresh with the leader at
// `value`. NULL if it cannot start.
static Chain *send_out(const Search *search, const double *value) {
  const Plan *plan = &search->design->plan;
  const double **initial = NEW(search->arena, const double *, plan->model->variables.count);
  initial[search->design->leader] = value;
  const ChainOptions options = {gsl_rng_get(search->sweep->rng), 1, SCOUT_WARMUP, initial};
  Chain *chain = chain_new(search->arena, plan, &options);
  if (!value) state_copy(search->sweep->state, &plan->unknowns, chain_state(chain));
  if (!(value ? chain_start(chain, &(StartFailure){0}) : chain_start_here(chain))) return NULL;
  for (size_t s = 0; s < SCOUT_SWEEPS; s++)
    chain_sweep(chain);
  return chain;
}

static bool is_far(const Search *search, State *state) {
  return inflation(search, state) > far_from;
}

// A fresh chain may stray to the far mode, and then another is tried.
static Chain *find_near(const Search *search, double middle) {
  for (int tries = 0; tries < MOST_TRIES; tries++) {
    const bool stays = tries == 0 && inflation(search, search->sweep->state) < near_below;
    Chain *chain = send_out(search, stays ? NULL : &middle);
    if (chain && !is_far(search, chain_state(chain))) return chain;
  }
  return NULL;
}

// One that leaves it shows that there is none.
static Chain *find_far(const Search *search, double far) {
  Chain *chain = send_out(search, is_far(search, search->sweep->state) ? NULL : &far);
  return chain && is_far(search, chain_state(chain)) ? chain : NULL;
}

// The chain in the heavier mode, or NULL. If that is in doubt, odd and even chains part ways, so
// that R-hat tells whether they can meet.
static Chain *find_heavier(const Search *search) {
  const Design *design = search->design;
  const double middle = *state_value(search->probe, leader_of(design)->value);
  const double extreme = far_value(search);
  Mass *mass = isnan(extreme) ? NULL : mass_new(search->arena, &design->plan);
  if (!mass) return NULL;
  Chain *near = find_near(search, middle);
  Chain *far = find_far(search, extreme);
  if (!near || !far) return near ? near : far;
  const double near_mass = mass_about(mass, near);
  const double lead = mass_about(mass, far) - near_mass;
  if (!(fabs(lead) > mass_margin(mass))) return search->sweep->chain % 2 == 0 ? far : near;
  return lead > 0 ? far : near;
}

static double score_skewness(const Design *design, State *state) {
  const size_t n = node_length(design->plan.model, design->copula->scores);
  const double *scores = state_value(state, design->copula->scores);
  const double mean = vector_sum(n, scores) / (double)n;
  double squares = 0, cubes = 0;
  for (size_t i = 0; i < n; i++) {
    const double gap = scores[i] - mean;
    squares += gap * gap;
    cubes += gap * gap * gap;
  }
  return sqrt((double)n) * cubes / pow(squares, 1.5);
}

static void update(void *sampler, const Sweep *sweep) {
  Scout *self = sampler;
  const Design *design = self->design;
  if (sweep->stage.phase != PHASE_INITIAL_BUFFER || sweep->stage.early ||
      self->sweeps == WATCHED_SWEEPS)
    return;
  self->skewness += score_skewness(design, sweep->state);
  if (++self->sweeps < WATCHED_SWEEPS) return;
  const double skewness = self->skewness / WATCHED_SWEEPS;
  Arena *arena = arena_child(state_arena(sweep->state));
  Search search = {design, arena, sweep, .probe = state_new(arena, design->plan.model)};
  search.usual_log_sd = mean_log_sd(design, search.probe);
  const double n = (double)node_length(design->plan.model, design->copula->scores);
  const bool is_skewed =
      fabs(skewness) > telling_skewness && n * skewness * skewness / 12 > telling_gain;
  Chain *heavier = is_skewed || is_far(&search, sweep->state) ? find_heavier(&search) : NULL;
  if (heavier) state_copy(chain_state(heavier), &design->plan.unknowns, sweep->state);
  arena_free(arena);
}

static void *start(const void *design, const Sweep *sweep) {
  return COPY(state_arena(sweep->state), Scout, &(Scout){.design = design}, 1);
}

static void archive_scout(void *sampler, Archive *archive) {
  Scout *self = sampler;
  archive_count(archive, &self->sweeps, WATCHED_SWEEPS);
  ARCHIVE(archive, self->skewness);
}

const Sampler scout_sampler = {.name = "scout",
                               .once_a_sweep = true,
                               .occasional = true,
                               .add_auxiliary = add_auxiliary,
                               .start = start,
                               .update = update,
                               .archive = archive_scout};
