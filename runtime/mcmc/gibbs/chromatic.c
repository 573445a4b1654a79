// Draws many discrete elements from their exact conditionals at once, where no term reads two of
// them: the labels of a mixture, or every other state of a Markov chain. Each value then costs one
// pass over arrays. The elements are coloured into such sets, which take turns.
//
// A count with too many values is drawn from a window of them, evenly spaced. Its own value has a
// random place in the window, so every value there would have chosen that window as often.
#include "runtime/base/random.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/dependence.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/sampler.h"

enum { FEWEST_TO_A_COLOUR = 4, MOST_VALUES = 64, MOST_COLOURS = 64, WINDOW = 4 };

typedef struct Member {
  Index position;      // in its unknown
  double lower, upper; // as far as they are constant
} Member;

// The values that a member may take in one update: `count` of them, `step` apart.
typedef struct Window {
  double first, step;
  size_t count, own;
} Window;

// Consecutive members that are elements of one unknown.
typedef struct Segment {
  NodeId unknown;
  size_t end;
} Segment;

// The elements of a term that read a member, and which one each reads.
typedef struct Reading {
  NodeId term;
  IndexList elements, members;
} Reading;

typedef struct Colour {
  LIST(Member) members;
  LIST(Segment) segments;
  LIST(Reading) readings;
  size_t most_values;
  size_t first; // of its members, among those of all colours
} Colour;

typedef struct Setup {
  const Target *target;
  size_t member_count, colour_count;
  Colour colours[MOST_COLOURS];
} Setup;

typedef struct Enumerator {
  const Setup *setup;
  double *jumps;   // by member of any colour: how far it tends to move, learnt in warm-up
  Window *windows; // these three are by member of one colour
  double *values;
  double *weights; // by shift from a member's own rung first
} Enumerator;

static const char *cannot_sample(const ModelAnalysis *analysis, const Variable *variable) {
  (void)analysis;
  if (!variable->discrete || variable->law.kind == LAW_MULTIVARIATE)
    return "it is not a set of separate whole numbers";
  return variable->law.kind == LAW_CATEGORICAL && variable->law.order > MOST_VALUES
             ? "its categories are too many"
             : NULL;
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  (void)arena;
  size_t count = 0;
  for (size_t i = 0; i < variables->count; i++)
    count +=
        node_length(analysis->model, analysis_variable(analysis, variables->items[i])->unknown);
  return count < FEWEST_TO_A_COLOUR ? NULL
                                    : "whole numbers that are independent given the rest are drawn "
                                      "at once, by weighing their values";
}

// Gives each coordinate the first colour that no term that reads it has yet. Returns how many there
// are, or 0 for too many.
static size_t colour_coordinates(Arena *arena, const Subgraph *subgraph, const Pattern *by_node,
                                 unsigned char *colour) {
  TripletList reads = {0};
  Index rows = 0;
  for (size_t t = 0; t < subgraph->terms.count; t++) {
    const Pattern *term = &by_node[subgraph->terms.items[t]];
    for (size_t e = 0; e < term->rows; e++, rows++) {
      if (term->start[e + 1] - term->start[e] > MOST_COLOURS) return 0;
      for (Index k = term->start[e]; k < term->start[e + 1]; k++)
        PUSH(arena, reads, {term->column[k], rows, 1});
    }
  }
  const Pattern readers =
      sparse_from_triplets(arena, subgraph->dimension, rows, reads.items, reads.count).pattern;
  uint64_t *used = NEW(arena, uint64_t, rows);
  size_t count = 0;
  for (size_t i = 0; i < subgraph->dimension; i++) {
    uint64_t taken = 0;
    for (Index k = readers.start[i]; k < readers.start[i + 1]; k++)
      taken |= used[readers.column[k]];
    if (taken == UINT64_MAX) return 0;
    while (taken >> colour[i] & 1)
      colour[i]++;
    for (Index k = readers.start[i]; k < readers.start[i + 1]; k++)
      used[readers.column[k]] |= (uint64_t)1 << colour[i];
    if (colour[i] >= count) count = colour[i] + 1U;
  }
  return count * FEWEST_TO_A_COLOUR <= subgraph->dimension ? count : 0;
}

static bool is_windowed(const Member *member) {
  return !(member->upper - member->lower < MOST_VALUES);
}

static size_t value_count(const Member *member) {
  return is_windowed(member) ? WINDOW : (size_t)(member->upper - member->lower) + 1;
}

// Returns its place among the colour's members.
static Index add_member(Arena *arena, Colour *colour, const Model *model, const Variable *variable,
                        Index i) {
  const Member member = {i, ceil(constant_element(model, variable->lower, i, 0)),
                         floor(constant_element(model, variable->upper, i, INFINITY))};
  PUSH(arena, colour->members, member);
  if (value_count(&member) > colour->most_values) colour->most_values = value_count(&member);
  const size_t count = colour->segments.count;
  if (count == 0 || colour->segments.items[count - 1].unknown != variable->unknown)
    PUSH(arena, colour->segments, {.unknown = variable->unknown});
  colour->segments.items[colour->segments.count - 1].end = colour->members.count;
  return (Index)colour->members.count - 1;
}

static void add_reading(Arena *arena, Colour *colour, NodeId term, Index element, Index member) {
  const size_t count = colour->readings.count;
  if (count == 0 || colour->readings.items[count - 1].term != term)
    PUSH(arena, colour->readings, {.term = term});
  Reading *reading = &colour->readings.items[colour->readings.count - 1];
  PUSH(arena, reading->elements, element);
  PUSH(arena, reading->members, member);
}

static const Setup *coloured(Arena *arena, Arena *scratch, const ModelAnalysis *analysis,
                             const IndexList *variables) {
  const IndexList unknowns = analysis_unknowns(scratch, analysis, variables);
  const Subgraph *subgraph = subgraph_new(scratch, analysis->target, &unknowns);
  const Pattern *by_node = subgraph_dependence(scratch, subgraph, NULL);
  unsigned char *colour = NEW(scratch, unsigned char, subgraph->dimension);
  const size_t colour_count = by_node ? colour_coordinates(scratch, subgraph, by_node, colour) : 0;
  if (colour_count == 0) return NULL;
  Setup *result = NEW(arena, Setup, 1);
  result->target = analysis->target, result->colour_count = colour_count;
  Index *place = NEW(scratch, Index, subgraph->dimension);
  for (size_t v = 0, at = 0; v < variables->count; v++) {
    const Variable *variable = analysis_variable(analysis, variables->items[v]);
    for (Index i = 0; i < node_length(analysis->model, variable->unknown); i++, at++)
      place[at] = add_member(arena, &result->colours[colour[at]], analysis->model, variable, i);
  }
  for (size_t c = 0; c < colour_count; c++) {
    result->colours[c].first = result->member_count;
    result->member_count += result->colours[c].members.count;
  }
  for (size_t t = 0; t < subgraph->terms.count; t++) {
    const NodeId term = subgraph->terms.items[t];
    const Pattern *reads = &by_node[term];
    for (Index e = 0; e < reads->rows; e++)
      for (Index k = reads->start[e]; k < reads->start[e + 1]; k++)
        add_reading(arena, &result->colours[colour[reads->column[k]]], term, e,
                    place[reads->column[k]]);
  }
  return result;
}

static const void *prepare(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  Arena *scratch = arena_child(arena);
  const Setup *result = coloured(arena, scratch, analysis, variables);
  arena_free(scratch);
  return result;
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Setup *setup = shared;
  size_t members = 0, weights = 0;
  for (const Colour *colour = setup->colours; colour < setup->colours + setup->colour_count;
       colour++) {
    const size_t count = colour->members.count;
    if (count > members) members = count;
    if (count * colour->most_values > weights) weights = count * colour->most_values;
  }
  const Enumerator self = {setup, NEW(arena, double, setup->member_count),
                           NEW(arena, Window, members), NEW(arena, double, members),
                           NEW(arena, double, weights)};
  vector_fill(setup->member_count, 1, self.jumps);
  return COPY(arena, Enumerator, &self, 1);
}

static void archive_jumps(void *sampler, Archive *archive) {
  const Enumerator *self = sampler;
  archive_doubles(archive, self->setup->member_count, self->jumps);
}

// A window's rungs that lie beyond a constant bound are left off.
static Window window_of(const Member *member, double value, double jump, gsl_rng *rng) {
  if (!is_windowed(member))
    return (Window){member->lower, 1, value_count(member), (size_t)(value - member->lower)};
  const double step = 1 + floor(2.5 * jump * random_uniform(rng));
  const double place = floor(WINDOW * random_uniform(rng));
  const double below = fmin(place, floor((value - member->lower) / step));
  const double above = fmin(WINDOW - 1 - place, floor((member->upper - value) / step));
  return (Window){value - below * step, step, (size_t)(below + above) + 1, (size_t)below};
}

// The value so many rungs after a member's own, going round from the last to the first.
static double shifted(const Window *window, size_t shift) {
  size_t place = window->own + (shift < window->count ? shift : 0);
  if (place >= window->count) place -= window->count;
  return window->first + window->step * (double)place;
}

static void read_members(const Colour *colour, State *state, double *values) {
  for (size_t s = 0, m = 0; s < colour->segments.count; s++) {
    const double *unknown = state_value(state, colour->segments.items[s].unknown);
    for (; m < colour->segments.items[s].end; m++)
      values[m] = unknown[colour->members.items[m].position];
  }
}

static void write_members(const Colour *colour, State *state, const double *values) {
  for (size_t s = 0, m = 0; s < colour->segments.count; s++) {
    double *unknown = state_edit(state, colour->segments.items[s].unknown);
    for (; m < colour->segments.items[s].end; m++)
      unknown[colour->members.items[m].position] = values[m];
  }
}

static void weigh(const Target *target, const Colour *colour, State *state, double *log_weights) {
  vector_fill(colour->members.count, 0, log_weights);
  for (size_t r = 0; r < colour->readings.count; r++) {
    const Reading *reading = &colour->readings.items[r];
    const double *values = state_value(state, reading->term), times = target->weight[reading->term];
    for (size_t k = 0; k < reading->elements.count; k++)
      log_weights[reading->members.items[k]] += times * values[reading->elements.items[k]];
  }
}

// The log weights lie `stride` apart.
static size_t choose_shift(const double *log_weights, size_t count, size_t stride, gsl_rng *rng) {
  double weights[MOST_VALUES + 1], peak = -INFINITY, total = 0;
  size_t best = 0, possible = 0;
  for (size_t k = 0; k < count; k++) {
    weights[k] = isfinite(log_weights[k * stride]) ? log_weights[k * stride] : -INFINITY;
    possible += weights[k] > -INFINITY;
    if (weights[k] > peak) peak = weights[best = k];
  }
  if (possible < 2) return best;
  for (size_t k = 0; k < count; k++)
    total += weights[k] = weights[k] == -INFINITY ? 0 : k == best ? 1 : exp(weights[k] - peak);
  double left = total * random_uniform(rng);
  for (size_t k = 0; k < count; k++)
    if ((left -= weights[k]) < 0) return k;
  return best;
}

static void update_colour(const Enumerator *self, const Colour *colour, const Sweep *sweep) {
  const size_t count = colour->members.count;
  double *values = self->values, *jumps = self->jumps + colour->first;
  read_members(colour, sweep->state, values);
  for (size_t m = 0; m < count; m++)
    self->windows[m] = window_of(&colour->members.items[m], values[m], jumps[m], sweep->rng);
  for (size_t shift = 0; shift < colour->most_values; shift++) {
    for (size_t m = 0; shift > 0 && m < count; m++)
      values[m] = shifted(&self->windows[m], shift);
    if (shift > 0) write_members(colour, sweep->state, values);
    weigh(self->setup->target, colour, sweep->state, self->weights + shift * count);
  }
  for (size_t m = 0; m < count; m++) {
    const Window *window = &self->windows[m];
    values[m] = shifted(window, choose_shift(self->weights + m, window->count, count, sweep->rng));
    if (sweep->stage.phase != PHASE_SAMPLING)
      jumps[m] += (fabs(values[m] - shifted(window, 0)) - jumps[m]) / 10;
  }
  write_members(colour, sweep->state, values);
  sweep->tally->evaluations += colour->most_values;
}

static void update(void *sampler, const Sweep *sweep) {
  const Enumerator *self = sampler;
  for (size_t c = 0; c < self->setup->colour_count; c++)
    update_colour(self, &self->setup->colours[c], sweep);
  sweep->tally->proposals++;
  sweep->tally->accepted++;
}

const Sampler joint_enumeration_sampler = {.name = "joint enumeration",
                                           .joint = true,
                                           .cannot_sample = cannot_sample,
                                           .prefers = prefers,
                                           .prepare = prepare,
                                           .start = start,
                                           .update = update,
                                           .archive = archive_jumps};
