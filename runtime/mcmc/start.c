// Starts each unknown at a central value, mends what the data rule out, and then scatters the
// unknowns as widely as the data will bear.
#include "runtime/mcmc/start.h"

#include "runtime/base/random.h"
#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/markov_blanket.h"
#include "runtime/dag/variable_values.h"
#include "runtime/lgm/effects.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/min_conflicts.h"
#include "runtime/mcmc/predictive.h"

enum { ATTEMPTS = 30, MOST_UNMENDED = 5, MOST_SCATTER_GROUPS = 16, SCATTER_TRIES = 24 };

typedef struct Search {
  Arena *arena;
  State *state;
  const Plan *plan;
  const double *const *initial;
  const bool *kept; // by variable: it stays where the state has it. May be NULL
  gsl_rng *rng;
  const bool *in_structure; // by node
  IndexList sampled;
  const MarkovBlanket **blankets; // by variable, made when first needed
} Search;

static const Variable *variable_at(const Search *search, Index v) {
  return &search->plan->model->variables.items[v];
}

static bool is_given(const Search *search, Index v) {
  return (search->initial && search->initial[v]) || (search->kept && search->kept[v]);
}

static double log_density(const Search *search) {
  return plan_log_density(search->plan, search->state);
}

static void enforce_constraints(const Search *search, const Variable *variable) {
  const Sparse *constraints = variable_constraints(variable);
  if (constraints) sparse_project(constraints, state_edit(search->state, variable->unknown));
}

static void nudge(const Search *search, const Variable *variable, double width) {
  double *u = state_edit(search->state, variable->unknown);
  for (size_t i = 0; i < node_length(search->plan->model, variable->unknown); i++)
    u[i] += width * (2 * random_uniform(search->rng) - 1);
  enforce_constraints(search, variable);
}

static bool apply_given(const Search *search, Index v) {
  const Variable *variable = variable_at(search, v);
  const size_t length = node_length(search->plan->model, variable->value);
  double *values = COPY(search->arena, double, state_value(search->state, variable->value), length);
  for (size_t i = 0; i < length; i++)
    if (!isnan(search->initial[v][i])) values[i] = search->initial[v][i];
  if (!variable_set(search->state, variable, values)) return false;
  enforce_constraints(search, variable);
  return true;
}

// Where priors tell a mixture's components apart, the first labels must see that.
static void move_to_mean(const Search *search, const Variable *variable) {
  const size_t length = node_length(search->plan->model, variable->value);
  double *mean = NEW(search->arena, double, length);
  variable_expectation(search->state, variable, mean);
  if (vector_is_finite(length, mean)) (void)variable_set(search->state, variable, mean);
}

// A range has the units of its map, in which 1 means nothing. A field that starts with a range far
// below its sites' spacing is slow to leave there, since only range times sd then matters.
static void move_range_to_median(const Search *search, const Variable *variable) {
  if (!search->in_structure[variable->unknown] || variable->lower == NO_NODE ||
      variable->upper != NO_NODE || variable_is_vague(search->plan->model, variable))
    return;
  const size_t length = node_length(search->plan->model, variable->value);
  double *halves = NEW(search->arena, double, length);
  vector_fill(length, 0.5, halves);
  (void)variable_set_quantiles(search->state, variable, halves);
}

// The first attempt is central. Later ones stray ever further, and every third is from the prior.
// Returns a variable whose given values are impossible, or NO_INDEX.
static Index place_all(const Search *search, size_t attempt) {
  for (size_t i = 0; i < search->sampled.count; i++) {
    const Index v = search->sampled.items[i];
    const Variable *variable = variable_at(search, v);
    if (search->kept && search->kept[v]) continue;
    vector_fill(node_length(search->plan->model, variable->unknown),
                variable->law.kind == LAW_CATEGORICAL,
                state_edit(search->state, variable->unknown));
    if (variable_has_atoms(variable) || (attempt % 3 == 2 && variable_can_draw(variable))) {
      (void)variable_redraw(search->state, variable, search->rng);
    } else {
      if (variable->law.kind == LAW_UNIVARIATE && !variable->law.distribution->improper) {
        variable_rein_in(search->state, variable);
        move_range_to_median(search, variable);
      }
      if (variable->law.kind == LAW_MULTIVARIATE && !variable->law.multivariate->transform)
        move_to_mean(search, variable);
      nudge(search, variable, 0.01 * (double)(attempt * attempt));
    }
    if (is_given(search, v) && !apply_given(search, v)) return v;
  }
  return NO_INDEX;
}

static bool is_category(const Variable *variable, double value) {
  return value >= 1 && value <= (double)variable->law.order;
}

// Steps out from an element's value, both ways and ever further, to one with a finite density. A
// category's density does not check its range.
static bool mend_element(const Search *search, const Variable *variable,
                         const MarkovBlanket *blanket, size_t element) {
  const double from = blanket_value(blanket, search->state, element);
  for (int k = 0; k < 100; k++) {
    const int rung = k / 2;
    const double distance = rung < 16 ? rung + 1 : ldexp(1, rung - 11);
    const double value = from + (k % 2 ? -distance : distance);
    if (variable->law.kind == LAW_CATEGORICAL && !is_category(variable, value)) continue;
    if (isfinite(blanket_move(blanket, search->state, element, value))) return true;
  }
  (void)blanket_move(blanket, search->state, element, from);
  return false;
}

static void mend(const Search *search, Index v) {
  const Variable *variable = variable_at(search, v);
  if (is_given(search, v) || variable_constraints(variable)) return;
  if (!search->blankets[v])
    search->blankets[v] = blanket_new(search->arena, search->plan->target, variable->unknown);
  const MarkovBlanket *blanket = search->blankets[v];
  blanket_open(blanket, search->state);
  size_t unmended = 0;
  for (size_t i = 0;
       i < node_length(search->plan->model, variable->unknown) && unmended < MOST_UNMENDED; i++)
    if (!isfinite(blanket_log_density(blanket, search->state, i)))
      unmended += !mend_element(search, variable, blanket, i);
  blanket_close(blanket, search->state);
}

// Children first: a latent count is more often at fault than the rate above it.
static bool mend_all(const Search *search) {
  for (size_t i = search->sampled.count; i-- > 0 && !isfinite(log_density(search));)
    mend(search, search->sampled.items[i]);
  return isfinite(log_density(search));
}

// A longer search, which only the first attempts can afford.
static bool resolve_conflicts(const Search *search, size_t attempt) {
  if (attempt > 2) return false;
  IndexList loose = {0};
  for (size_t i = 0; i < search->sampled.count; i++)
    if (!is_given(search, search->sampled.items[i]))
      PUSH(search->arena, loose, search->sampled.items[i]);
  min_conflicts(search->state, search->plan->target, &loose, search->rng);
  return isfinite(log_density(search));
}

// Moves each unknown by up to 1, or by as much less as keeps the density within reason: the
// coefficient of a covariate in the thousands must move by thousandths.
static void scatter(const Search *search, const IndexList *variables) {
  IndexList unknowns = {0};
  for (size_t i = 0; i < variables->count; i++)
    PUSH(search->arena, unknowns, variable_at(search, variables->items[i])->unknown);
  Snapshot *before = snapshot_new(search->state, &unknowns);
  snapshot_save(before);
  const double level = log_density(search);
  for (int tried = 0; tried < SCATTER_TRIES; tried++) {
    for (size_t i = 0; i < variables->count; i++)
      nudge(search, variable_at(search, variables->items[i]), pow(0.4, tried));
    const double reached = log_density(search);
    if (isfinite(reached) && reached > level - 20 - fabs(level)) return;
    snapshot_restore(before);
  }
}

static void scatter_all(const Search *search) {
  IndexList groups[MOST_SCATTER_GROUPS] = {{0}};
  size_t count = 0;
  for (size_t i = 0; i < search->sampled.count; i++) {
    const Index v = search->sampled.items[i];
    if (is_given(search, v) || variable_has_atoms(variable_at(search, v))) continue;
    IndexList *group = &groups[count++ % MOST_SCATTER_GROUPS];
    PUSH(search->arena, *group, v);
  }
  for (size_t g = 0; g < count && g < MOST_SCATTER_GROUPS; g++)
    scatter(search, &groups[g]);
}

static StartFailure locate_failure(const Search *search) {
  const Model *model = search->plan->model;
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = variable_at(search, v);
    for (size_t t = 0; !search->plan->predictive[v] && t < variable->term_count; t++) {
      const size_t length = node_length(model, variable->terms[t]);
      const double *values = state_value(search->state, variable->terms[t]);
      for (Index i = 0; i < length; i++)
        if (!isfinite(values[i]))
          return (StartFailure){v, length == node_length(model, variable->value) ? i : NO_INDEX,
                                false};
    }
  }
  return (StartFailure){0, NO_INDEX, false}; // only the sum overflowed
}

static bool search_sampled(const Search *search, StartFailure *failure) {
  for (size_t attempt = 0; attempt < ATTEMPTS; attempt++) {
    const Index impossible = place_all(search, attempt);
    if (impossible == NO_INDEX && (mend_all(search) || resolve_conflicts(search, attempt))) {
      scatter_all(search);
      return true;
    }
    if (attempt == 0)
      *failure = impossible != NO_INDEX ? (StartFailure){impossible, NO_INDEX, true}
                                        : locate_failure(search);
  }
  return false;
}

static Search search_new(State *state, const Plan *plan, gsl_rng *rng) {
  Arena *scratch = arena_child(state_arena(state));
  const size_t count = plan->model->variables.count;
  Search search = {scratch,
                   state,
                   plan,
                   .rng = rng,
                   .in_structure = structure_inputs(scratch, plan->model),
                   .blankets = NEW(scratch, const MarkovBlanket *, count)};
  for (Index v = 0; v < count; v++)
    if (!plan->predictive[v] && variable_at(&search, v)->unknown != NO_NODE)
      PUSH(scratch, search.sampled, v);
  return search;
}

bool find_start(State *state, const Plan *plan, const double *const *initial, gsl_rng *rng,
                StartFailure *failure) {
  Search search = search_new(state, plan, rng);
  search.initial = initial;
  bool found = search_sampled(&search, failure);
  if (!found && initial) {
    StartFailure unaided;
    search.initial = NULL;
    failure->from_initial = search_sampled(&search, &unaided);
  } else if (found && search.sampled.count == 0) {
    IndexList predictive = {0};
    for (Index v = 0; v < plan->model->variables.count; v++)
      if (plan->predictive[v]) PUSH(search.arena, predictive, v);
    *failure = (StartFailure){predictive_draw(state, &predictive, rng, 10000), NO_INDEX, false};
    found = failure->variable == NO_INDEX;
  }
  arena_free(search.arena);
  return found;
}

bool complete_start(State *state, const Plan *plan, const bool *kept, gsl_rng *rng) {
  Search search = search_new(state, plan, rng);
  search.kept = kept;
  (void)place_all(&search, 1);
  const bool found = mend_all(&search);
  arena_free(search.arena);
  return found;
}
