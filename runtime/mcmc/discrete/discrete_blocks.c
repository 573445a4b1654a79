// Joins the colours of a factor graph in blocks, and lays out each block's tables.
#include "runtime/mcmc/discrete/discrete_blocks.h"

#include "runtime/mcmc/discrete/block_batch.h"

#include <string.h>

enum {
  // A block may take this many passes. Two colours may take more, so that a chain of up to 16
  // states is drawn whole, and so may a model so small that all the passes cost little.
  MOST_PASSES = 32,
  MOST_PASSES_OF_TWO = 256,
  SMALL_WORK = 30000,
  WORK_OF_A_NODE = 8,        // its overhead, counted in elements
  MOST_TABLE_SIZE = 1 << 23, // 64 MB for each chain
};

// A factor, until its group's size is known.
typedef struct DraftFactor {
  TableFactor factor; // first, so that a bucket's links lead to drafts
  FactorAxis *axes;
  Index group, place;
} DraftFactor;

typedef struct BlockDraft {
  Arena *arena;
  bool is_only;
  DiscreteBlock block;
  Index *member;         // by element of the graph; NO_INDEX if it is outside the block
  Index *colour, *sizes; // by member
} BlockDraft;

static void add_members(BlockDraft *draft, const FactorGraph *graph, const Index *colours) {
  DiscreteBlock *block = &draft->block;
  for (size_t step = 0; step < graph->order.count; step++) {
    const Index i = graph->order.items[step], member = (Index)block->members.count;
    Index c = 0;
    while (c < block->colour_count && colours[c] != graph->colour[i])
      c++;
    draft->member[i] = c < block->colour_count ? member : NO_INDEX;
    if (c == block->colour_count) continue;
    PUSH(draft->arena, block->members, graph->elements[i]);
    PUSH(draft->arena, block->colours[c].members, member);
    block->colours[c].size = graph->sizes[colours[c]];
    draft->colour[member] = c;
    draft->sizes[member] = graph->elements[i].size;
  }
}

static void list_unknowns(Arena *arena, DiscreteBlock *block, size_t node_count) {
  Arena *scratch = arena_child(arena);
  size_t *latest = NEW(scratch, size_t, node_count); // the last colour that listed it, plus one
  for (size_t c = 0; c < block->colour_count; c++)
    for (size_t k = 0; k < 2 * block->colours[c].members.count; k++) {
      const BlockMember *member = &block->members.items[block->colours[c].members.items[k / 2]];
      const NodeId unknown = k % 2 ? member->partner.unknown : member->own.unknown;
      if (unknown != NO_NODE && latest[unknown] != c + 1)
        PUSH(arena, block->colours[c].unknowns, unknown);
      latest[unknown] = c + 1;
    }
  arena_free(scratch);
}

// The factor on these members, which is made if it is new.
static const DraftFactor *factor_on(BlockDraft *draft, const FactorAxis *axes, size_t arity) {
  DiscreteBlock *block = &draft->block;
  TableFactor **bucket = &block->elimination.buckets[axes[0].variable];
  for (const TableFactor *factor = *bucket; factor; factor = factor->next)
    if (factor->arity == arity && memcmp(factor->axes, axes, arity * sizeof *axes) == 0)
      return (const DraftFactor *)factor;
  unsigned colours = 0;
  for (size_t a = 0; a < arity; a++)
    colours |= 1U << draft->colour[axes[a].variable];
  Index group = 0;
  while (group < block->groups.count && block->groups.items[group].colours != colours)
    group++;
  if (group == block->groups.count) PUSH(draft->arena, block->groups, {.colours = colours});
  FactorAxis *own = COPY(draft->arena, FactorAxis, axes, arity);
  DraftFactor *made = NEW(draft->arena, DraftFactor, 1);
  *made = (DraftFactor){
      {0, arity, own, *bucket}, own, group, (Index)block->groups.items[group].count++};
  *bucket = &made->factor;
  return made;
}

static void add_reading(BlockDraft *draft, const Pattern *reads, size_t row, NodeId term,
                        Index element) {
  FactorAxis axes[ELIMINATION_MOST_AXES];
  size_t arity = 0;
  for (Index e = reads->start[row]; e < reads->start[row + 1]; e++) {
    const Index member = draft->member[reads->column[e]];
    if (member == NO_INDEX) continue;
    size_t at = arity++;
    for (; at > 0 && axes[at - 1].variable > member; at--)
      axes[at] = axes[at - 1];
    axes[at] = (FactorAxis){member, 0};
  }
  if (arity == 0 && !draft->is_only) return;
  const DraftFactor *factor = arity > 0 ? factor_on(draft, axes, arity) : NULL;
  FactorGroup *group = factor ? &draft->block.groups.items[factor->group] : &draft->block.unread;
  if (group->readings.count == 0 || group->readings.items[group->readings.count - 1].term != term)
    PUSH(draft->arena, group->readings, {.term = term});
  TermReading *reading = &group->readings.items[group->readings.count - 1];
  PUSH(draft->arena, reading->elements, element);
  PUSH(draft->arena, reading->factors, factor ? factor->place : 0);
}

// The step in a group's table for one value of this colour; past the last colour, the table's size.
static size_t stride_of(const DiscreteBlock *block, const FactorGroup *group, size_t colour) {
  size_t stride = group->count;
  for (size_t c = 0; c < colour; c++)
    if (group->colours >> c & 1) stride *= block->colours[c].size;
  return stride;
}

static void lay_out_tables(BlockDraft *draft) {
  DiscreteBlock *block = &draft->block;
  for (size_t g = 0; g < block->groups.count; g++) {
    block->groups.items[g].offset = block->elimination.table_size;
    block->elimination.table_size += stride_of(block, &block->groups.items[g], block->colour_count);
  }
  for (size_t m = 0; m < block->members.count; m++)
    for (TableFactor *factor = block->elimination.buckets[m]; factor; factor = factor->next) {
      const DraftFactor *made = (const DraftFactor *)factor;
      const FactorGroup *group = &block->groups.items[made->group];
      factor->offset = group->offset + made->place;
      for (size_t a = 0; a < factor->arity; a++)
        made->axes[a].stride =
            (Index)stride_of(block, group, draft->colour[made->axes[a].variable]);
    }
}

static bool is_affordable(const FactorGraph *graph, size_t colour_count, size_t passes) {
  const size_t work = graph->subgraph->adjoint_size + WORK_OF_A_NODE * graph->subgraph->nodes.count;
  return passes <= (colour_count <= 2 ? MOST_PASSES_OF_TWO : MOST_PASSES) ||
         passes * work <= SMALL_WORK;
}

// False if the block would cost too much, which one of a single colour never does.
static bool build_block(Arena *arena, const FactorGraph *graph, const Index *colours, size_t count,
                        DiscreteBlock *block) {
  size_t passes = 1, members = 0;
  for (size_t c = 0; c < count; c++)
    passes *= graph->sizes[colours[c]], members += graph->counts[colours[c]];
  if (count > ELIMINATION_MOST_AXES || !is_affordable(graph, count, passes)) return false;
  Arena *scratch = arena_child(arena);
  BlockDraft draft = {
      arena,
      count == graph->colour_count,
      {.colour_count = count,
       .unread = {.count = 1},
       .elimination = {.count = members, .buckets = NEW(arena, TableFactor *, members)}},
      NEW(scratch, Index, graph->order.count),
      NEW(scratch, Index, members),
      NEW(scratch, Index, members)};
  const Model *model = graph->subgraph->target->model;
  draft.block.groups.items = NEW(arena, FactorGroup, count);
  draft.block.groups.capacity = count;
  add_members(&draft, graph, colours);
  list_unknowns(arena, &draft.block, model->nodes.count);
  for (size_t t = 0, row = 0; t < graph->subgraph->terms.count; t++) {
    const NodeId term = graph->subgraph->terms.items[t];
    for (Index i = 0; i < node_length(model, term); i++)
      add_reading(&draft, &graph->scopes, row++, term, i);
  }
  lay_out_tables(&draft);
  // Summing out may cost a little more than filling the tables, but not a further power.
  const bool narrow = elimination_plan(arena, &draft.block.elimination, draft.sizes, 2 * passes);
  arena_free(scratch);
  if (count > 1 && (!narrow || draft.block.elimination.table_size > MOST_TABLE_SIZE)) return false;
  *block = draft.block;
  return true;
}

// How many elements of terms read both of each two colours.
static const size_t *count_ties(Arena *arena, const FactorGraph *graph) {
  size_t *ties = NEW(arena, size_t, graph->colour_count * graph->colour_count);
  const Pattern *scopes = &graph->scopes;
  for (size_t i = 0; i < scopes->rows; i++)
    for (Index e = scopes->start[i]; e < scopes->start[i + 1]; e++)
      for (Index f = scopes->start[i]; f < scopes->start[i + 1]; f++)
        ties[graph->colour[scopes->column[e]] * graph->colour_count +
             graph->colour[scopes->column[f]]]++;
  return ties;
}

// The colour with most members comes first, and then each time the one with most members times ties
// to the last. So a chain's two colours are joined before either is to an indicator beside them.
static void rank_colours(Arena *arena, const FactorGraph *graph, Index *colours) {
  const size_t *ties = count_ties(arena, graph), count = graph->colour_count;
  bool placed[MOST_COLOURS] = {0};
  for (size_t k = 0; k < count; placed[colours[k++]] = true) {
    size_t best = 0;
    for (Index c = 0; c < count; c++) {
      const size_t score = graph->counts[c] * (k == 0 ? 1 : 1 + ties[colours[k - 1] * count + c]);
      if (!placed[c] && score > best) best = score, colours[k] = c;
    }
  }
}

static void join_colours(Arena *arena, const FactorGraph *graph, const Index *colours,
                         DiscreteBlocks *result) {
  for (size_t first = 0; first < graph->colour_count;) {
    DiscreteBlock block = {0};
    Arena *home = NULL;
    for (bool grew = true; grew && first + block.colour_count < graph->colour_count;) {
      Arena *next = arena_child(arena), *spare = next;
      grew = build_block(next, graph, colours + first, block.colour_count + 1, &block);
      if (grew) spare = home, home = next;
      if (spare) arena_free(spare);
    }
    block.batch = block_batch_new(arena, graph->subgraph, &block);
    PUSH(arena, result->blocks, block);
    first += block.colour_count;
  }
}

const DiscreteBlocks *discrete_blocks_new(Arena *arena, const Target *target,
                                          const IndexList *unknowns,
                                          const BlockMemberList *members) {
  Arena *scratch = arena_child(arena);
  FactorGraph graph;
  DiscreteBlocks *result = NULL;
  if (factor_graph_find(scratch, target, unknowns, members, &graph)) {
    result = NEW(arena, DiscreteBlocks, 1);
    *result = (DiscreteBlocks){target, .member_count = graph.order.count,
                               .colour_count = graph.colour_count};
    Index colours[MOST_COLOURS] = {0};
    rank_colours(scratch, &graph, colours);
    join_colours(arena, &graph, colours, result);
  }
  arena_free(scratch);
  return result;
}
