// Tabulates a block's factors by moving all the members of a colour at once. A count with too many
// values takes a random window of them, as in an embedded hidden Markov model (Neal, Beal and
// Roweis 2004). docs/internals/discrete.md shows that this is valid.
#include "runtime/mcmc/discrete/block_tables.h"

#include "runtime/base/random.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/discrete/block_batch.h"

// A window spans up to about this many of its member's mean jumps.
enum { WINDOW_SPAN = 10 };

static double *storage_of(State *state, DiscreteElement element) {
  return element.unknown != NO_NODE ? state_edit(state, element.unknown) + element.position : NULL;
}

BlockTables block_tables_new(State *state, const Target *target, const DiscreteBlock *block) {
  Arena *arena = state_arena(state);
  const size_t count = block->members.count;
  const BlockTables self = {.target = target,
                            .block = block,
                            .tables = NEW(arena, double, block->elimination.table_size),
                            .batch = block->batch ? state_new(arena, block->batch->model) : NULL,
                            .values = NEW(arena, double *, count),
                            .partners = NEW(arena, double *, count),
                            .jumps = NEW(arena, double, count),
                            .windows = NEW(arena, CountWindow, count),
                            .counts = NEW(arena, Index, count),
                            .choices = NEW(arena, Index, count)};
  for (size_t m = 0; m < count; m++) {
    self.values[m] = storage_of(state, block->members.items[m].own);
    self.partners[m] = storage_of(state, block->members.items[m].partner);
  }
  vector_fill(count, 1, self.jumps);
  return self;
}

// Returns its count of values. Those that would lie beyond a constant bound are left off.
static Index open_window(const BlockTables *self, size_t m, gsl_rng *rng) {
  const BlockMember *member = &self->block->members.items[m];
  const double value = *self->values[m], size = member->size;
  double lower = member->own.lower, upper = member->own.upper, total = 0;
  if (self->partners[m]) {
    total = value + *self->partners[m];
    lower = fmax(lower, total - member->partner.upper);
    upper = fmin(upper, total - member->partner.lower);
  }
  if (upper - lower < size) {
    self->windows[m] = (CountWindow){lower, 1, total, (Index)(value - lower)};
    return (Index)(upper - lower) + 1;
  }
  const double step = 1 + floor(WINDOW_SPAN / size * self->jumps[m] * random_uniform(rng));
  const double place = floor(size * random_uniform(rng));
  const double below = fmin(place, floor((value - lower) / step));
  const double above = fmin(size - 1 - place, floor((upper - value) / step));
  self->windows[m] = (CountWindow){value - below * step, step, total, (Index)below};
  return (Index)(below + above) + 1;
}

void block_open_windows(BlockTables *self, gsl_rng *rng) {
  for (size_t m = 0; m < self->block->members.count; m++)
    self->counts[m] = open_window(self, m, rng);
}

// The value so many places after a member's own, going round from the last to the first.
static double shifted(const BlockTables *self, size_t member, size_t shift) {
  const CountWindow *window = &self->windows[member];
  const size_t count = self->counts[member], place = window->own + (shift < count ? shift : 0);
  return window->first + window->step * (double)(place < count ? place : place - count);
}

static void shift_member(const BlockTables *self, size_t m, size_t shift) {
  *self->values[m] = shifted(self, m, shift);
  if (self->partners[m]) *self->partners[m] = self->windows[m].total - *self->values[m];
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

static void shift_colour(const BlockTables *self, State *state, size_t c, size_t shift) {
  const BlockColour *colour = &self->block->colours[c];
  note_edits(colour, state);
  for (size_t k = 0; k < colour->members.count; k++)
    shift_member(self, colour->members.items[k], shift);
}

static void fill_by_passes(BlockTables *self, const Sweep *sweep) {
  const DiscreteBlock *block = self->block;
  size_t shifts[ELIMINATION_MOST_AXES] = {0};
  for (size_t c = 0; self->displaced && c < block->colour_count; c++)
    shift_colour(self, sweep->state, c, 0);
  self->displaced = true;
  for (;;) {
    for (size_t g = 0; g < block->groups.count; g++) {
      const FactorGroup *group = &block->groups.items[g];
      const Index row = row_at(block, group, shifts);
      if (row != NO_INDEX)
        fill_row(self->target, group, sweep->state,
                 self->tables + group->offset + row * group->count);
    }
    sweep->tally->evaluations++;
    // The shifts count upwards like the digits of a number.
    size_t carry = 0;
    while (carry < block->colour_count && shifts[carry] + 1 == block->colours[carry].size)
      carry++;
    if (carry == block->colour_count) return;
    for (size_t c = 0; c <= carry; c++)
      shift_colour(self, sweep->state, c, shifts[c] = c == carry ? shifts[c] + 1 : 0);
  }
}

// Returns the log of the unread factor.
static double fill_by_batch(const BlockTables *self, const Sweep *sweep) {
  const BlockBatch *batch = self->block->batch;
  double *input = state_edit(self->batch, batch->inputs);
  for (size_t i = 0; i < batch->copied.count; i++) {
    const size_t length = node_length(self->target->model, batch->copied.items[i]);
    vector_copy(length, state_value(sweep->state, batch->copied.items[i]), input);
    input += length;
  }
  for (const BlockColour *colour = self->block->colours;
       colour < self->block->colours + self->block->colour_count; colour++)
    for (size_t shift = 0; shift < colour->size; shift++)
      for (size_t k = 0; k < colour->members.count; k++, input += 2) {
        input[0] = shifted(self, colour->members.items[k], shift);
        input[1] = self->windows[colour->members.items[k]].total - input[0];
      }
  const uint64_t work = state_work(self->batch);
  const double *entries = state_value(self->batch, batch->entries);
  vector_gather(batch->count, entries, batch->places, self->tables);
  state_add_work(sweep->state, (double)(state_work(self->batch) - work));
  sweep->tally->evaluations++;
  return entries[batch->places[batch->count]];
}

void block_filter(BlockTables *self, const Sweep *sweep) {
  if (self->batch)
    (void)fill_by_batch(self, sweep);
  else
    fill_by_passes(self, sweep);
  elimination_filter(&self->block->elimination, self->counts, self->tables, self->choices);
}

double block_sum_out(BlockTables *self, const Sweep *sweep) {
  double unread;
  if (self->batch) {
    unread = fill_by_batch(self, sweep);
  } else {
    fill_by_passes(self, sweep);
    fill_row(self->target, &self->block->unread, sweep->state, &unread);
  }
  return unread +
         elimination_sum(&self->block->elimination, self->counts, self->tables, self->choices);
}

void block_draw(BlockTables *self, const Sweep *sweep) {
  const DiscreteBlock *block = self->block;
  elimination_draw(&block->elimination, self->counts, self->tables, sweep->rng, self->choices);
  for (size_t c = 0; c < block->colour_count; c++)
    note_edits(&block->colours[c], sweep->state);
  for (size_t m = 0; m < block->members.count; m++) {
    shift_member(self, m, self->choices[m]);
    if (sweep->stage.phase != PHASE_SAMPLING)
      self->jumps[m] += (fabs(*self->values[m] - shifted(self, m, 0)) - self->jumps[m]) / 10;
  }
  self->displaced = false;
}
