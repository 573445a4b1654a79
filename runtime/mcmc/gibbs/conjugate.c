// Gibbs sampling, for a block whose every variable has a conditional of its prior's family.
//
// Gibbs steps crawl along a ridge or a funnel, where the block samplers do not. So a block is taken
// only if no member is a parent of another, and no two meet in one argument. A mixture's
// components are taken from any block: their scales change with their labels, which no fixed metric
// can follow.
#include "runtime/mcmc/gibbs/conjugate.h"

#include "runtime/math/matrix_functions.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/gibbs/sitewise.h"

#include <string.h>

// Each member's update may recompute what joins them all.
enum { MOST_MEMBERS = 64 };

static const Family *const families[] = {&gamma_family,     &beta_family,    &normal_family,
                                         &dirichlet_family, &wishart_family, &normal_vector_family};

typedef struct Design {
  const Target *target;
  LIST(Conditional) members;
} Design;

typedef struct Gibbs {
  const Design *design;
  double *scratch, *before, *drawn;
  const MarkovBlanket **sites; // by member, made if it ever falls back on slices
} Gibbs;

size_t conditional_reader_length(const Conditional *conditional) {
  size_t length = 0;
  for (size_t c = 0; c < conditional->children.count; c++)
    length += node_length(conditional->forms.model, conditional->children.items[c].reader);
  return length;
}

void conditional_read(const Conditional *conditional, State *state, double *out) {
  for (size_t c = 0; c < conditional->children.count; c++) {
    const NodeId reader = conditional->children.items[c].reader;
    const size_t length = node_length(conditional->forms.model, reader);
    vector_copy(length, state_value(state, reader), out);
    out += length;
  }
}

// Whether its law, as it stands, is its whole density.
static bool is_plain(const Variable *variable) {
  const Law *law = &variable->law;
  const bool is_chain =
      variable->discrete && variable->unknown != NO_NODE && variable->term_count == 1;
  return (!variable->implicit || is_chain) && !law->field && law->lower == NO_NODE &&
         law->upper == NO_NODE && !(law->kind == LAW_MULTIVARIATE && variable->element);
}

static bool reads_x(const Forms *forms, const Variable *variable) {
  for (size_t t = 0; t < variable->term_count; t++)
    if (forms->by_node[variable->terms[t]].reached) return true;
  return false;
}

// False unless x enters by just one argument.
static bool add_child(Arena *arena, Conditional *conditional, const Variable *variable) {
  const Forms *forms = &conditional->forms;
  const Law *law = &variable->law;
  Child child = {.law = law};
  size_t readers = 0;
  for (size_t k = 0; k < MAX_PARAMETERS; k++)
    if (forms->by_node[law->arguments[k]].reached) child.argument = k, readers++;
  if (readers != 1 || !is_plain(variable) || forms->by_node[variable->value].reached) return false;
  child.reader = law->arguments[child.argument];
  const Node *node = model_node(forms->model, child.reader);
  if (law_is(law, "multi_normal") && child.argument == 1) {
    if (node->kind != NODE_BLOCK || node->block.function != &matrix_inverse) return false;
    child.reader = node->inputs[0];
  }
  const size_t count = conditional->children.count;
  const Law *latest = count > 0 ? conditional->children.items[count - 1].law : NULL;
  if (!latest || law->kind != LAW_MULTIVARIATE || latest->multivariate != law->multivariate ||
      memcmp(latest->arguments, law->arguments, sizeof law->arguments) != 0)
    PUSH(arena, conditional->children, child);
  PUSH(arena, conditional->children.items[conditional->children.count - 1].values, variable->value);
  return true;
}

static bool fits_family(Arena *arena, Conditional *conditional) {
  if (!conditional->family->has_prior(conditional->forms.model, conditional->variable))
    return false;
  for (size_t c = 0; c < conditional->children.count; c++)
    if (!conditional->family->takes(arena, conditional, &conditional->children.items[c]))
      return false;
  return true;
}

static void list_owners(Arena *arena, const Conditional *conditional, Child *child) {
  const Reliance *form = child_form(conditional, child);
  if (!form->sole || form->switched) return;
  const size_t length = node_length(conditional->forms.model, child->reader);
  Index *owners = NEW(arena, Index, length);
  for (size_t i = 0; i < length; i++)
    owners[i] = forms_owner(&conditional->forms, NULL, child->reader, i);
  child->owners = owners;
}

static bool find_conditional(Arena *arena, const ModelAnalysis *analysis, Index v,
                             Conditional *found) {
  const Model *model = analysis->model;
  const Variable *variable = analysis_variable(analysis, v);
  *found = (Conditional){.variable = variable,
                         .length = node_length(model, variable->value),
                         .forms = forms_new(arena, model, variable)};
  for (Index c = 0; c < model->variables.count; c++) {
    const Variable *child = analysis_variable(analysis, c);
    if (c == v || analysis->predictive[c] || !reads_x(&found->forms, child)) continue;
    const bool is_member = child->unknown != NO_NODE && !child->discrete;
    if (is_member || !add_child(arena, found, child)) return false;
  }
  for (size_t f = 0; f < COUNT_OF(families); f++) {
    found->family = families[f];
    if (!fits_family(arena, found)) continue;
    for (size_t c = 0; c < found->children.count; c++)
      list_owners(arena, found, &found->children.items[c]);
    return true;
  }
  return false;
}

// ARMS already draws a model's only unknown independently, in less time than the command starts.
static bool has_one_unknown(const ModelAnalysis *analysis) {
  size_t count = 0;
  for (Index v = 0; v < analysis->model->variables.count && count < 2; v++)
    if (!analysis->predictive[v])
      count += node_length(analysis->model, analysis_variable(analysis, v)->unknown);
  return count == 1;
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  if (variables->count > MOST_MEMBERS || has_one_unknown(analysis)) return NULL;
  for (size_t i = 0; i < variables->count; i++) {
    const Variable *variable = analysis_variable(analysis, variables->items[i]);
    size_t f = 0;
    while (f < COUNT_OF(families) && !families[f]->has_prior(analysis->model, variable))
      f++;
    if (f == COUNT_OF(families) || !is_plain(variable)) return NULL;
  }
  (void)arena;
  return variables->count > 1
             ? "given the rest, each is of its prior's family, and is drawn exactly"
             : "given the rest, it is of its prior's family, and is drawn exactly";
}

static const void *design(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables) {
  Arena *own = arena_child(arena);
  Design result = {.target = analysis->target};
  for (size_t i = 0; i < variables->count; i++) {
    Conditional member;
    if (!find_conditional(own, analysis, variables->items[i], &member)) {
      arena_free(own);
      return NULL;
    }
    PUSH(own, result.members, member);
  }
  return COPY(own, Design, &result, 1);
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Design *plan = shared;
  size_t scratch = 0, longest = 0;
  for (size_t m = 0; m < plan->members.count; m++) {
    const Conditional *member = &plan->members.items[m];
    const size_t size = member->family->scratch_size(member);
    if (size > scratch) scratch = size;
    if (member->length > longest) longest = member->length;
  }
  const Gibbs self = {plan, NEW(arena, double, scratch), NEW(arena, double, longest),
                      NEW(arena, double, longest),
                      NEW(arena, const MarkovBlanket *, plan->members.count)};
  return COPY(arena, Gibbs, &self, 1);
}

static void slice_member(const Gibbs *self, size_t m, const Sweep *sweep) {
  const Variable *variable = self->design->members.items[m].variable;
  if (!self->sites[m])
    self->sites[m] =
        blanket_new(state_arena(sweep->state), self->design->target, variable->unknown);
  const MarkovBlanket *map = self->sites[m];
  blanket_open(map, sweep->state);
  for (size_t i = 0; i < node_length(state_model(sweep->state), variable->unknown); i++) {
    const double value = blanket_value(map, sweep->state, i);
    Site site = {.sweep = sweep,
                 .map = map,
                 .variable = variable,
                 .element = i,
                 .value = value,
                 .lower = -INFINITY,
                 .upper = INFINITY,
                 .scale = {.jump = 1},
                 .latest = value};
    (void)blanket_move(map, sweep->state, i, slice_next_value(&site));
  }
  blanket_close(map, sweep->state);
}

static void update(void *sampler, const Sweep *sweep) {
  const Gibbs *self = sampler;
  for (size_t m = 0; m < self->design->members.count; m++) {
    const Conditional *member = &self->design->members.items[m];
    const NodeId unknown = member->variable->unknown;
    const size_t count = node_length(member->forms.model, unknown);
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

// Whether a random subscript chooses among its values, within a few steps of them.
static bool is_selected(const Target *target, NodeId node, int steps) {
  const Pattern *consumers = &target->consumers;
  for (Index e = consumers->start[node]; steps > 0 && e < consumers->start[node + 1]; e++) {
    const Node *reader = model_node(target->model, consumers->column[e]);
    if (reader->kind == NODE_SELECT || is_selected(target, consumers->column[e], steps - 1))
      return true;
  }
  return false;
}

static const char *component_advantage(Arena *arena, const ModelAnalysis *analysis,
                                       const IndexList *variables) {
  enum { MOST_STEPS = 5 };
  const Variable *variable = analysis_variable(analysis, variables->items[0]);
  return prefers(arena, analysis, variables) &&
                 is_selected(analysis->target, variable->unknown, MOST_STEPS)
             ? "a mixture's components, each of its prior's family given the labels, are drawn "
               "exactly"
             : NULL;
}

// A categorical density has a random subscript of its own, which makes no mixture.
static const void *component_design(Arena *arena, const ModelAnalysis *analysis,
                                    const IndexList *variables) {
  const Design *result = design(arena, analysis, variables);
  const Conditional *member = result ? result->members.items : NULL;
  for (size_t c = 0; member && c < member->children.count; c++)
    if (child_form(member, &member->children.items[c])->switched) return result;
  return NULL;
}

const Sampler component_sampler = {.name = "conjugate",
                                   .cannot_sample = analysis_gradient_obstacle,
                                   .prefers = component_advantage,
                                   .design = component_design,
                                   .start = start,
                                   .update = update};

const Sampler conjugate_sampler = {.name = "conjugate",
                                   .joint = true,
                                   .cannot_sample = analysis_gradient_obstacle,
                                   .prefers = prefers,
                                   .design = design,
                                   .start = start,
                                   .update = update};
