// Draws blocks of discrete elements from their exact joint conditionals. A block of one colour is
// chromatic Gibbs sampling (Gonzalez et al. 2011), as for the labels of a mixture. One of several
// is forward filtering and backward sampling (Chib 1996), as for hidden Markov chains.
#include "runtime/mcmc/discrete/collapsed.h"
#include "runtime/mcmc/discrete/sum_pairs.h"

// With fewer members than this to a colour, a pass costs more than updating each alone.
enum { FEWEST_TO_A_COLOUR = 4 };

// An element with too many values to list is drawn from a random window of this many.
enum { WINDOW_SIZE = 4 };

typedef struct Setup {
  const DiscreteBlocks *blocks;
  const Subgraph *parameters; // that move with the only block summed out; or NULL
} Setup;

typedef struct BlockGibbs {
  LIST(BlockTables) blocks;
  Collapsed *collapsed;
} BlockGibbs;

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Setup *setup = shared;
  const DiscreteBlocks *all = setup->blocks;
  BlockGibbs *self = NEW(arena, BlockGibbs, 1);
  for (size_t b = 0; b < all->blocks.count; b++)
    PUSH(arena, self->blocks, block_tables_new(sweep->state, all->target, &all->blocks.items[b]));
  if (setup->parameters)
    self->collapsed = collapsed_new(sweep->state, setup->parameters, all->blocks.items);
  return self;
}

static void archive_tuning(void *sampler, Archive *archive) {
  const BlockGibbs *self = sampler;
  for (size_t b = 0; b < self->blocks.count; b++)
    archive_doubles(archive, self->blocks.items[b].block->members.count,
                    self->blocks.items[b].jumps);
  if (self->collapsed) collapsed_archive(self->collapsed, archive);
}

static void update(void *sampler, const Sweep *sweep) {
  const BlockGibbs *self = sampler;
  for (size_t b = 0; b < self->blocks.count; b++) {
    BlockTables *block = &self->blocks.items[b];
    block_open_windows(block, sweep->rng);
    if (self->collapsed)
      collapsed_update(self->collapsed, block, sweep);
    else
      block_filter(block, sweep);
    block_draw(block, sweep);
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

static const DiscreteBlocks *blocks_of(Arena *arena, const ModelAnalysis *analysis,
                                       const IndexList *variables, double most_listed) {
  Arena *scratch = arena_child(arena);
  const IndexList unknowns = analysis_unknowns(scratch, analysis, variables);
  const BlockMemberList members =
      block_members(scratch, analysis->model, &unknowns, most_listed, WINDOW_SIZE);
  const DiscreteBlocks *all = discrete_blocks_new(arena, analysis->target, &unknowns, &members);
  arena_free(scratch);
  return all;
}

static bool is_large(const DiscreteBlocks *all) {
  return all->colour_count * FEWEST_TO_A_COLOUR <= all->member_count;
}

static bool is_one_exact_draw(const DiscreteBlocks *all) {
  const DiscreteBlock *block = all->blocks.items;
  for (size_t m = 0; m < block->members.count; m++)
    if (!(block->members.items[m].own.upper - block->members.items[m].own.lower <
          block->members.items[m].size))
      return false;
  return all->blocks.count == 1;
}

static bool joins_colours(const DiscreteBlocks *all) {
  return all->blocks.count < all->colour_count;
}

// NULL unless the blocks are worth having, and join colours just if they are to be `tied`.
static const Setup *setup_of(Arena *arena, const ModelAnalysis *analysis,
                             const IndexList *variables, bool tied) {
  Arena *own = arena_child(arena);
  const DiscreteBlocks *all = blocks_of(own, analysis, variables, ELIMINATION_MOST_VALUES);
  if (!all || joins_colours(all) != tied || !(is_large(all) || (tied && is_one_exact_draw(all)))) {
    arena_free(own);
    return NULL;
  }
  Setup setup = {all, NULL};
  // Summing out costs a few times as much as drawing. Chains of states repay that; a mixture with
  // distinct components does not, and a window holds too little of a count's mass.
  if (tied && is_large(all) && is_one_exact_draw(all))
    setup.parameters = collapsed_parameters(own, analysis, variables);
  return COPY(own, Setup, &setup, 1);
}

static const char *prefers_tied(Arena *arena, const ModelAnalysis *analysis,
                                const IndexList *variables) {
  (void)arena, (void)analysis, (void)variables;
  return "whole numbers that are tied, as in a chain, are drawn together by forward filtering and "
         "backward sampling";
}

static const void *prepare_tied(Arena *arena, const ModelAnalysis *analysis,
                                const IndexList *variables) {
  return setup_of(arena, analysis, variables, true);
}

// A few tied counts with many values keep their own samplers, which reach further than a window
// does, and gain a joint step within windows.
static void add_small_groups(Arena *arena, const ModelAnalysis *analysis, const bool *reserved,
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
    const DiscreteBlocks *all = blocks_of(arena, analysis, &groups[v], WINDOW_SIZE);
    if (all && joins_colours(all) && all->blocks.count == 1)
      PUSH(arena, *steps,
           {.reason = "whole numbers that are tied also move together, among nearby values",
            .variables = groups[v],
            .setup = COPY(arena, Setup, (&(Setup){all, NULL}), 1)});
  }
}

const Sampler forward_backward_sampler = {.name = "forward-backward",
                                          .joint = true,
                                          .cannot_sample = cannot_sample,
                                          .prefers = prefers_tied,
                                          .prepare = prepare_tied,
                                          .add_auxiliary = add_small_groups,
                                          .start = start,
                                          .update = update,
                                          .archive = archive_tuning};

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  (void)arena, (void)analysis, (void)variables;
  return "whole numbers that are independent given the rest are drawn at once, by weighing their "
         "values";
}

static const void *prepare(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  return setup_of(arena, analysis, variables, false);
}

// With their sums held, the pairs no longer reach the data or each other. So they are cheap to sum
// out, which lets survival and recruitment, say, trade off freely.
static void add_sum_pairs(Arena *arena, const ModelAnalysis *analysis, const bool *reserved,
                          StepList *steps) {
  const SumPairs pairs = find_sum_pairs(arena, analysis, reserved);
  if (pairs.members.count < FEWEST_TO_A_COLOUR) return;
  ModelAnalysis given_sums = *analysis;
  given_sums.target = target_holding(arena, analysis->model, &analysis->target->terms,
                                     pairs.sums.items, pairs.sums.count);
  const IndexList unknowns = analysis_unknowns(arena, analysis, &pairs.variables);
  const DiscreteBlocks *all =
      discrete_blocks_new(arena, given_sums.target, &unknowns, &pairs.members);
  if (!all || all->colour_count > 1) return;
  const Setup setup = {all, collapsed_parameters(arena, &given_sums, &pairs.variables)};
  PUSH(arena, *steps,
       {.reason = "counts that are added in pairs also trade, with each sum held",
        .variables = pairs.variables,
        .setup = COPY(arena, Setup, &setup, 1)});
}

const Sampler joint_enumeration_sampler = {.name = "joint enumeration",
                                           .joint = true,
                                           .cannot_sample = cannot_sample,
                                           .prefers = prefers,
                                           .prepare = prepare,
                                           .add_auxiliary = add_sum_pairs,
                                           .start = start,
                                           .update = update,
                                           .archive = archive_tuning};
