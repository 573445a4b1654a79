// Draws blocks of discrete elements from their exact joint conditionals. A block of one colour is
// chromatic Gibbs sampling (Gonzalez et al. 2011), as for the labels of a mixture. One of several
// is forward filtering and backward sampling (Chib 1996), as for hidden Markov chains.
//
// A count with too many values is drawn from a random window of them, as in an embedded hidden
// Markov model (Neal, Beal and Roweis 2004). docs/discrete.md shows that this is valid.
#include "runtime/base/random.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/gibbs/discrete_blocks.h"
#include "runtime/mcmc/sampler.h"

// With fewer members than this to a colour, a pass costs more than updating each alone.
enum { FEWEST_TO_A_COLOUR = 4 };

// The values that a member may take in one update: `step` apart from `first` on. It now has the one
// at the place `own`.
typedef struct Window {
  double first, step;
  Index own;
} Window;

typedef struct BlockGibbs {
  const DiscreteBlocks *setup;
  // These two are by member of any block.
  double **values; // where the state keeps it
  double *jumps;   // how far it tends to move, learnt in warm-up
  // These three are by member of one block. A choice is a shift from its own place.
  Window *windows;
  Index *counts, *choices;
  double *tables;
} BlockGibbs;

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const DiscreteBlocks *setup = shared;
  const size_t count = setup->member_count;
  BlockGibbs self = {setup,
                     NEW(arena, double *, count),
                     NEW(arena, double, count),
                     NEW(arena, Window, count),
                     NEW(arena, Index, count),
                     NEW(arena, Index, count),
                     NULL};
  size_t table_size = 0;
  for (size_t b = 0, at = 0; b < setup->blocks.count; b++) {
    const DiscreteBlock *block = &setup->blocks.items[b];
    for (const BlockMember *m = block->members.items;
         m < block->members.items + block->members.count; m++)
      self.values[at++] = state_edit(sweep->state, m->unknown) + m->position;
    if (block->elimination.table_size > table_size) table_size = block->elimination.table_size;
  }
  self.tables = NEW(arena, double, table_size);
  vector_fill(count, 1, self.jumps);
  return COPY(arena, BlockGibbs, &self, 1);
}

static void archive_jumps(void *sampler, Archive *archive) {
  const BlockGibbs *self = sampler;
  archive_doubles(archive, self->setup->member_count, self->jumps);
}

// Returns its count of values. Those that would lie beyond a constant bound are left off.
static Index open_window(const BlockMember *member, double value, double jump, gsl_rng *rng,
                         Window *window) {
  if (!member->windowed) {
    *window = (Window){member->lower, 1, (Index)(value - member->lower)};
    return (Index)(member->upper - member->lower) + 1;
  }
  const double step = 1 + floor(2.5 * jump * random_uniform(rng));
  const double place = floor(WINDOW_SIZE * random_uniform(rng));
  const double below = fmin(place, floor((value - member->lower) / step));
  const double above = fmin(WINDOW_SIZE - 1 - place, floor((member->upper - value) / step));
  *window = (Window){value - below * step, step, (Index)below};
  return (Index)(below + above) + 1;
}

// The value so many places after a member's own, going round from the last to the first.
static double shifted(const BlockGibbs *self, size_t member, size_t shift) {
  const Window *window = &self->windows[member];
  const size_t count = self->counts[member], place = window->own + (shift < count ? shift : 0);
  return window->first + window->step * (double)(place < count ? place : place - count);
}

static void note_edits(const BlockColour *colour, State *state) {
  for (size_t u = 0; u < colour->unknowns.count; u++)
    (void)state_edit(state, colour->unknowns.items[u]);
}

// The row of a group's table that these shifts fill, or NO_INDEX if others fill it. Of all that
// would, it is the one in which the other colours follow the group's first. So every group of one
// colour shares the same few passes, and the observations are evaluated only in those.
static Index row_at(const DiscreteBlock *block, const FactorGroup *group, const size_t *shifts) {
  size_t row = 0, first = 0;
  while (!(group->colours >> first & 1))
    first++;
  for (size_t c = block->colour_count; c-- > 0;) {
    if (group->colours >> c & 1)
      row = row * block->colours[c].size + shifts[c];
    else if (shifts[c] != shifts[first] % block->colours[c].size)
      return NO_INDEX;
  }
  return (Index)row;
}

static void fill_row(const Target *target, const FactorGroup *group, State *state, double *row) {
  vector_fill(group->count, 0, row);
  for (size_t r = 0; r < group->readings.count; r++) {
    const TermReading *reading = &group->readings.items[r];
    const double *values = state_value(state, reading->term), times = target->weight[reading->term];
    for (size_t k = 0; k < reading->elements.count; k++)
      row[reading->factors.items[k]] += times * values[reading->elements.items[k]];
  }
}

static void fill_tables(const BlockGibbs *self, const DiscreteBlock *block, double *const *values,
                        const Sweep *sweep) {
  size_t shifts[ELIMINATION_MOST_AXES] = {0};
  for (;;) {
    for (size_t g = 0; g < block->groups.count; g++) {
      const FactorGroup *group = &block->groups.items[g];
      const Index row = row_at(block, group, shifts);
      if (row != NO_INDEX)
        fill_row(self->setup->target, group, sweep->state,
                 self->tables + group->offset + row * group->count);
    }
    sweep->tally->evaluations++;
    // The shifts count upwards like the digits of a number.
    size_t carry = 0;
    while (carry < block->colour_count && shifts[carry] + 1 == block->colours[carry].size)
      carry++;
    if (carry == block->colour_count) return;
    for (size_t c = 0; c <= carry; c++) {
      const BlockColour *colour = &block->colours[c];
      shifts[c] = c == carry ? shifts[c] + 1 : 0;
      note_edits(colour, sweep->state);
      for (size_t k = 0; k < colour->members.count; k++)
        *values[colour->members.items[k]] = shifted(self, colour->members.items[k], shifts[c]);
    }
  }
}

static void update(void *sampler, const Sweep *sweep) {
  const BlockGibbs *self = sampler;
  double **values = self->values, *jumps = self->jumps;
  for (size_t b = 0; b < self->setup->blocks.count; b++) {
    const DiscreteBlock *block = &self->setup->blocks.items[b];
    for (size_t m = 0; m < block->members.count; m++)
      self->counts[m] = open_window(&block->members.items[m], *values[m], jumps[m], sweep->rng,
                                    &self->windows[m]);
    fill_tables(self, block, values, sweep);
    elimination_filter(&block->elimination, self->counts, self->tables, self->choices);
    elimination_draw(&block->elimination, self->counts, self->tables, sweep->rng, self->choices);
    for (size_t c = 0; c < block->colour_count; c++)
      note_edits(&block->colours[c], sweep->state);
    for (size_t m = 0; m < block->members.count; m++) {
      *values[m] = shifted(self, m, self->choices[m]);
      if (sweep->stage.phase != PHASE_SAMPLING)
        jumps[m] += (fabs(*values[m] - shifted(self, m, 0)) - jumps[m]) / 10;
    }
    values += block->members.count, jumps += block->members.count;
  }
  sweep->tally->proposals++;
  sweep->tally->accepted++;
}

static const char *cannot_sample(const ModelAnalysis *analysis, const Variable *variable) {
  (void)analysis;
  if (!variable->discrete || variable->law.kind == LAW_MULTIVARIATE)
    return "it is not a set of separate whole numbers";
  return variable->law.kind == LAW_CATEGORICAL && variable->law.order > ELIMINATION_MOST_VALUES
             ? "its categories are too many"
             : NULL;
}

static bool is_large(const DiscreteBlocks *setup) {
  return setup->colour_count * FEWEST_TO_A_COLOUR <= setup->member_count;
}

static bool is_one_exact_draw(const DiscreteBlocks *setup) {
  const DiscreteBlock *block = setup->blocks.items;
  for (size_t m = 0; m < block->members.count; m++)
    if (block->members.items[m].windowed) return false;
  return setup->blocks.count == 1;
}

static bool joins_colours(const DiscreteBlocks *setup) {
  return setup->blocks.count < setup->colour_count;
}

static const char *prefers_tied(Arena *arena, const ModelAnalysis *analysis,
                                const IndexList *variables) {
  (void)arena, (void)analysis, (void)variables;
  return "whole numbers that are tied, as in a chain, are drawn together by forward filtering and "
         "backward sampling";
}

static const void *prepare_tied(Arena *arena, const ModelAnalysis *analysis,
                                const IndexList *variables) {
  Arena *own = arena_child(arena);
  const DiscreteBlocks *setup =
      discrete_blocks_new(own, analysis, variables, ELIMINATION_MOST_VALUES);
  if (setup && joins_colours(setup) && (is_large(setup) || is_one_exact_draw(setup))) return setup;
  arena_free(own);
  return NULL;
}

// A few tied counts with many values keep their own samplers, which reach further than a window
// does, and gain a joint step within windows.
static void add_auxiliary(Arena *arena, const ModelAnalysis *analysis, const bool *reserved,
                          StepList *steps) {
  const size_t count = analysis->model->variables.count;
  bool *chosen = NEW(arena, bool, count);
  for (size_t s = 0; s < steps->count; s++)
    for (size_t i = 0; !steps->items[s].sampler->joint && i < steps->items[s].variables.count;
         i++) {
      const Index v = steps->items[s].variables.items[i];
      const Variable *variable = analysis_variable(analysis, v);
      chosen[v] = !reserved[v] && !analysis->predictive[v] && variable->discrete &&
                  variable->law.kind != LAW_MULTIVARIATE;
    }
  const IndexList *groups = analysis_group_members(arena, analysis, chosen);
  for (size_t v = 0; v < count; v++) {
    if (groups[v].count == 0) continue;
    const DiscreteBlocks *setup = discrete_blocks_new(arena, analysis, &groups[v], WINDOW_SIZE);
    if (setup && joins_colours(setup) && setup->blocks.count == 1)
      PUSH(arena, *steps,
           {.reason = "whole numbers that are tied also move together, among nearby values",
            .variables = groups[v],
            .setup = setup});
  }
}

const Sampler forward_backward_sampler = {.name = "forward-backward",
                                          .joint = true,
                                          .cannot_sample = cannot_sample,
                                          .prefers = prefers_tied,
                                          .prepare = prepare_tied,
                                          .add_auxiliary = add_auxiliary,
                                          .start = start,
                                          .update = update,
                                          .archive = archive_jumps};

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  (void)arena, (void)analysis, (void)variables;
  return "whole numbers that are independent given the rest are drawn at once, by weighing their "
         "values";
}

static const void *prepare(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  const DiscreteBlocks *setup =
      discrete_blocks_new(arena, analysis, variables, ELIMINATION_MOST_VALUES);
  return setup && is_large(setup) ? setup : NULL;
}

const Sampler joint_enumeration_sampler = {.name = "joint enumeration",
                                           .joint = true,
                                           .cannot_sample = cannot_sample,
                                           .prefers = prefers,
                                           .prepare = prepare,
                                           .start = start,
                                           .update = update,
                                           .archive = archive_jumps};
