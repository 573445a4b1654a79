// Gibbs sampling (Gelfand and Smith 1990), for a block whose every variable has a conditional of
// its prior's family.
//
// Gibbs steps crawl along a ridge or a funnel, where the block samplers do not. So a block is taken
// only if no member is a parent of another, and no two meet in one argument. A mixture's
// components are taken from any block: their scales change with their labels, which no fixed metric
// can follow.
#include "runtime/mcmc/conjugate/conjugate.h"

#include "runtime/dag/analysis/properties.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/gibbs/scalar_update.h"

#include <string.h>

// Each member's update may recompute a node that they all share, so the cost grows as their square.
enum { MOST_MEMBERS = 64 };

static const Family *const families[] = {&gamma_family,     &beta_family,    &normal_family,
                                         &dirichlet_family, &wishart_family, &normal_vector_family};

typedef struct Setup {
  const Target *target;
  LIST(Conditional) members;
} Setup;

typedef struct Gibbs {
  const Setup *setup;
  double *scratch, *before, *drawn;
  const MarkovBlanket **blankets; // by member, made if it ever falls back on slices
} Gibbs;

size_t conditional_reader_length(const Conditional *conditional) {
  size_t length = 0;
  for (size_t c = 0; c < conditional->children.count; c++)
    length += node_length(conditional->map.model, conditional->children.items[c].reader);
  return length;
}

void conditional_read(const Conditional *conditional, State *state, double *out) {
  for (size_t c = 0; c < conditional->children.count; c++) {
    const NodeId reader = conditional->children.items[c].reader;
    const size_t length = node_length(conditional->map.model, reader);
    vector_copy(length, state_value(state, reader), out);
    out += length;
  }
}

bool variable_is_plain(const Variable *variable) {
  const Law *law = &variable->law;
  const bool is_chain =
      variable->discrete && variable->unknown != NO_NODE && variable->term_count == 1;
  return (!variable->implicit || is_chain) && !law->field && law->lower == NO_NODE &&
         law->upper == NO_NODE && !(law->kind == LAW_MULTIVARIATE && variable->element);
}

bool variable_reads(const Variable *variable, const bool *nodes) {
  for (size_t t = 0; t < variable->term_count; t++)
    if (nodes[variable->terms[t]]) return true;
  return false;
}

static bool reads_x(const DependenceMap *map, const Variable *variable) {
  for (size_t t = 0; t < variable->term_count; t++)
    if (map->by_node[variable->terms[t]].reached) return true;
  return false;
}

// False unless x enters by just one argument.
static bool add_child(Arena *arena, Conditional *conditional, const Variable *variable) {
  const DependenceMap *map = &conditional->map;
  const Law *law = &variable->law;
  Child child = {.law = law};
  size_t readers = 0;
  for (size_t k = 0; k < MAX_PARAMETERS; k++)
    if (map->by_node[law->arguments[k]].reached) child.argument = k, readers++;
  if (readers != 1 || !variable_is_plain(variable) || map->by_node[variable->value].reached)
    return false;
  child.reader = law->arguments[child.argument];
  if (law_is(law, "multi_normal") && child.argument == 1)
    child.reader = node_inverted(map->model, child.reader);
  if (child.reader == NO_NODE) return false;
  const size_t count = conditional->children.count;
  const Law *latest = count > 0 ? conditional->children.items[count - 1].law : NULL;
  if (!latest || law->kind != LAW_MULTIVARIATE || latest->multivariate != law->multivariate ||
      memcmp(latest->arguments, law->arguments, sizeof law->arguments) != 0)
    PUSH(arena, conditional->children, child);
  PUSH(arena, conditional->children.items[conditional->children.count - 1].values, variable->value);
  return true;
}

static bool fits_family(Arena *arena, Conditional *conditional) {
  if (!conditional->family->has_prior(conditional->map.model, conditional->variable)) return false;
  for (size_t c = 0; c < conditional->children.count; c++)
    if (!conditional->family->takes(arena, conditional, &conditional->children.items[c]))
      return false;
  return true;
}

bool conditional_of(Arena *arena, const ModelAnalysis *analysis, Index v, Cofactors cofactors,
                    Conditional *found) {
  const Model *model = analysis->model;
  const Variable *variable = analysis_variable(analysis, v);
  *found = (Conditional){.variable = variable,
                         .length = node_length(model, variable->value),
                         .map = dependence_map_new(arena, model, variable)};
  for (NodeId id = 1; cofactors == ANY_COFACTORS && id < model->nodes.count; id++)
    found->map.by_node[id].unmixed = true;
  for (Index c = 0; c < model->variables.count; c++) {
    const Variable *child = analysis_variable(analysis, c);
    if (c == v || analysis->predictive[c] || !reads_x(&found->map, child)) continue;
    const bool is_member = child->unknown != NO_NODE && !child->discrete;
    if (is_member || !add_child(arena, found, child)) return false;
  }
  for (size_t f = 0; f < COUNT_OF(families); f++) {
    found->family = families[f];
    if (!fits_family(arena, found)) continue;
    for (size_t c = 0; c < found->children.count; c++)
      dependence_list_owners(arena, &found->map, found->children.items[c].reader);
    return true;
  }
  return false;
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  if (variables->count > MOST_MEMBERS || analysis_has_one_unknown(analysis)) return NULL;
  for (size_t i = 0; i < variables->count; i++) {
    const Variable *variable = analysis_variable(analysis, variables->items[i]);
    size_t f = 0;
    while (f < COUNT_OF(families) && !families[f]->has_prior(analysis->model, variable))
      f++;
    if (f == COUNT_OF(families) || !variable_is_plain(variable)) return NULL;
  }
  (void)arena;
  return variables->count > 1
             ? "given the rest, each is of its prior's family, and is drawn exactly"
             : "given the rest, it is of its prior's family, and is drawn exactly";
}

static const void *prepare(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  Arena *own = arena_child(arena);
  Setup result = {.target = analysis->target};
  for (size_t i = 0; i < variables->count; i++) {
    Conditional member;
    if (!conditional_of(own, analysis, variables->items[i], SETTLED_COFACTORS, &member)) {
      arena_free(own);
      return NULL;
    }
    PUSH(own, result.members, member);
  }
  return COPY(own, Setup, &result, 1);
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Setup *setup = shared;
  size_t scratch = 0, longest = 0;
  for (size_t m = 0; m < setup->members.count; m++) {
    const Conditional *member = &setup->members.items[m];
    const size_t size = member->family->scratch_size(member);
    if (size > scratch) scratch = size;
    if (member->length > longest) longest = member->length;
  }
  const Gibbs self = {setup, NEW(arena, double, scratch), NEW(arena, double, longest),
                      NEW(arena, double, longest),
                      NEW(arena, const MarkovBlanket *, setup->members.count)};
  return COPY(arena, Gibbs, &self, 1);
}

static void slice_member(const Gibbs *self, size_t m, const Sweep *sweep) {
  const Variable *variable = self->setup->members.items[m].variable;
  if (!self->blankets[m])
    self->blankets[m] =
        blanket_new(state_arena(sweep->state), self->setup->target, variable->unknown);
  const MarkovBlanket *blanket = self->blankets[m];
  blanket_open(blanket, sweep->state);
  for (size_t i = 0; i < node_length(state_model(sweep->state), variable->unknown); i++) {
    const double value = blanket_value(blanket, sweep->state, i);
    Scalar scalar = {.sweep = sweep,
                     .blanket = blanket,
                     .variable = variable,
                     .element = i,
                     .value = value,
                     .lower = -INFINITY,
                     .upper = INFINITY,
                     .scale = {.jump = 1},
                     .latest = value};
    (void)blanket_move(blanket, sweep->state, i, slice_next_value(&scalar));
  }
  blanket_close(blanket, sweep->state);
}

static void update(void *sampler, const Sweep *sweep) {
  const Gibbs *self = sampler;
  for (size_t m = 0; m < self->setup->members.count; m++) {
    const Conditional *member = &self->setup->members.items[m];
    const NodeId unknown = member->variable->unknown;
    const size_t count = node_length(member->map.model, unknown);
    vector_copy(count, state_value(sweep->state, unknown), self->before);
    const bool conjugate =
        member->family->draw(member, sweep->state, sweep->rng, self->scratch, self->drawn);
    const bool valid = conjugate && vector_is_finite(count, self->drawn);
    vector_copy(count, valid ? self->drawn : self->before, state_edit(sweep->state, unknown));
    if (!conjugate) {
      slice_member(self, m, sweep);
      continue;
    }
    sweep->tally->evaluations++;
    sweep->tally->proposals++;
    sweep->tally->accepted += valid;
    sweep->tally->non_finite += !valid;
  }
}

// Whether a random subscript or an `ifelse` chooses among its values, within a few steps of them.
static bool is_selected(const Target *target, NodeId node, int steps) {
  const Pattern *consumers = &target->consumers;
  for (Index e = consumers->start[node]; steps > 0 && e < consumers->start[node + 1]; e++) {
    const Node *reader = model_node(target->model, consumers->column[e]);
    if (node_properties(reader)->algebra == ALGEBRA_SWITCH ||
        is_selected(target, consumers->column[e], steps - 1))
      return true;
  }
  return false;
}

static const char *prefers_components(Arena *arena, const ModelAnalysis *analysis,
                                      const IndexList *variables) {
  enum { MOST_STEPS = 5 };
  const Variable *variable = analysis_variable(analysis, variables->items[0]);
  return prefers(arena, analysis, variables) &&
                 is_selected(analysis->target, variable->unknown, MOST_STEPS)
             ? "given which of its values each observation reads, it is of its prior's family, and "
               "is drawn exactly"
             : NULL;
}

// A categorical density has a random subscript of its own, which makes no mixture.
static const void *prepare_components(Arena *arena, const ModelAnalysis *analysis,
                                      const IndexList *variables) {
  const Setup *result = prepare(arena, analysis, variables);
  const Conditional *member = result ? result->members.items : NULL;
  for (size_t c = 0; member && c < member->children.count; c++)
    if (child_dependence(member, &member->children.items[c])->switched) return result;
  return NULL;
}

const Sampler component_sampler = {.name = "conjugate",
                                   .cannot_sample = analysis_gradient_obstacle,
                                   .prefers = prefers_components,
                                   .prepare = prepare_components,
                                   .start = start,
                                   .update = update};

const Sampler conjugate_sampler = {.name = "conjugate",
                                   .joint = true,
                                   .cannot_sample = analysis_gradient_obstacle,
                                   .prefers = prefers,
                                   .prepare = prepare,
                                   .start = start,
                                   .update = update};
