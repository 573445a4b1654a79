// Walks back from an element to the effects that it sums, multiplying the weights on the way.
#include "src/predict/effects.h"

#include "runtime/dag/analysis/linearity.h"
#include "runtime/dag/analysis/reads.h"
#include "src/predict/effect_linearity.h"
#include "src/predict/new_field.h"

#include <math.h>

// A walk takes each path, and a long recursion may have too many.
enum { MOST_STEPS = 1000000, MOST_NEW_TERMS = 1000 };
// Sums wait for their variances until they have so many terms in all. Long ones, such as those of
// an exact process, gain nothing by it.
enum { MOST_WAITING_TERMS = 4000000, LONG_SUM = 100 };

// The new nodes of a field.
typedef struct NewLaw {
  IndexList nodes;
  Index *position; // of each node among those
  NewField *field;
} NewLaw;

typedef struct Moments {
  bool known;
  double mean, variance;
} Moments;

struct Effects {
  Arena *arena;
  const Extension *extension;
  const Model *model;
  const Laplace *fit;
  State *fitted, *extended; // the latter has only the parameters
  const Linearity *linearity;
  bool *linear;
  NewLaw *laws;      // by variable
  Moments **moments; // by node and element
  // The elements whose variances still lack the part of the fitted effects, and their terms in
  // those, end to end.
  LIST(Moments *) waiting;
  ElementList fitted_terms;
  IndexList term_ends;
  // Of the element in hand.
  SummandList pending, new_terms, summands;
  double mean;
};

static IndexList first_indices(Arena *arena, size_t count) {
  IndexList all = {0};
  for (Index i = 0; i < count; i++)
    PUSH(arena, all, i);
  return all;
}

Effects *effects_new(Arena *arena, const Predictor *predictor) {
  const Extension *extension = predictor->extension;
  const Model *model = extension->extended->model;
  Effects *effects = NEW(arena, Effects, 1);
  *effects =
      (Effects){arena,
                extension,
                model,
                predictor->posterior->fit,
                .fitted = state_new(arena, extension->fitted->model),
                .extended = state_new(arena, model),
                .linearity = linearity_in_effects(arena, extension, predictor->posterior->fit),
                .linear = NEW(arena, bool, model->nodes.count),
                .laws = NEW(arena, NewLaw, model->variables.count),
                .moments = NEW(arena, Moments *, model->nodes.count)};
  laplace_set_state(effects->fit, effects->fitted);
  for (NodeId id = 1; id < model->nodes.count; id++) {
    const Node *node = model_node(model, id);
    effects->linear[id] = effects->linearity[id] == LINEARITY_AFFINE;
    if (node->kind != NODE_UNKNOWN || effects->linearity[id] != LINEARITY_CONSTANT) continue;
    const IndexList all = first_indices(arena, node->length);
    extension_copy(extension, node->variable, &all, effects->fitted,
                   state_edit(effects->extended, id));
  }
  return effects;
}

const bool *effects_linear_nodes(const Effects *effects) {
  return effects->linear;
}

const double *effects_settled(Effects *effects, NodeId node) {
  return effects->linearity[node] == LINEARITY_CONSTANT ? state_value(effects->extended, node)
                                                        : NULL;
}

static void add_term(Effects *effects, NodeId node, size_t element, double weight) {
  const size_t at = broadcast_index(effects->model, node, element);
  if (effects->linearity[node] == LINEARITY_CONSTANT)
    effects->mean += weight * state_element(effects->extended, node, at, 1);
  else
    PUSH(effects->arena, effects->pending, {{node, at}, weight});
}

// A copula's effect is its Gaussian field.
static const double *fitted_effect(const Effects *effects, Index variable) {
  const Variable *own = &effects->extension->fitted->model->variables.items[variable];
  return state_value(effects->fitted, own->law.kind == LAW_COPULA ? own->unknown : own->value);
}

static inline void add_fitted(Effects *effects, const double *values, Element term) {
  effects->mean += term.value * values[term.element];
  PUSH(effects->arena, effects->fitted_terms, term);
}

static void add_effect(Effects *effects, Index v, Summand term) {
  const Member member = effects->extension->stored[v][term.of.element];
  if (member.variable != NO_INDEX) {
    add_fitted(effects, fitted_effect(effects, member.variable),
               (Element){member.variable, member.index, term.weight});
    return;
  }
  const Law *law = &effects->model->variables.items[v].law;
  if (law->kind == LAW_UNIVARIATE)
    add_term(effects, law->arguments[0], term.of.element, term.weight);
  for (size_t k = 0; k < effects->new_terms.count; k++) {
    Summand *earlier = &effects->new_terms.items[k];
    if (earlier->of.node != term.of.node || earlier->of.element != term.of.element) continue;
    earlier->weight += term.weight;
    return;
  }
  PUSH(effects->arena, effects->new_terms, term);
}

static void expand(Effects *effects, Summand term) {
  const Node *node = model_node(effects->model, term.of.node);
  if (node->kind == NODE_UNKNOWN) {
    add_effect(effects, node->variable, term);
    return;
  }
  element_summands(effects->arena, effects->model, effects->extended, effects->linearity, term.of,
                   &effects->summands);
  for (size_t k = 0; k < effects->summands.count; k++) {
    const Summand part = effects->summands.items[k];
    add_term(effects, part.of.node, part.of.element, term.weight * part.weight);
  }
}

static bool is_independent(const Law *law) {
  return !law->field || has_independent_nodes(law->field);
}

static KrigingWeights law_of_node(Effects *effects, Index v, Index node) {
  const FieldExtension *field = effects->extension->fields[v];
  NewLaw *law = &effects->laws[v];
  if (!law->field) {
    law->nodes = growth_new_nodes(effects->arena, growth_of(field));
    law->position = NEW(effects->arena, Index, field->field->size);
    for (Index k = 0; k < law->nodes.count; k++)
      law->position[law->nodes.items[k]] = k;
    law->field = new_field_new(effects->arena, growth_of(field), &law->nodes, false);
  }
  return new_field_law(law->field, fitted_theta(effects->fitted, field), law->position[node]);
}

// Adds the terms of a new element's mean, and returns its variance given the fitted effects.
static double condition(Effects *effects, Summand term) {
  const Index v = model_node(effects->model, term.of.node)->variable;
  const Law *law = &effects->model->variables.items[v].law;
  const double scale =
      term.weight * state_element(effects->extended, law->field ? law->sd : law->arguments[1],
                                  term.of.element, 1);
  if (is_independent(law)) return scale * scale;
  const Variable *fitted = effects->extension->fields[v]->fitted;
  const KrigingWeights given = law_of_node(effects, v, (Index)term.of.element);
  const Index source = (Index)(fitted - effects->extension->fitted->model->variables.items);
  const double *values = fitted_effect(effects, source);
  const Strided sd = state_strided(effects->fitted, fitted->law.sd, &(const double){1});
  for (size_t k = 0; k < given.count; k++)
    add_fitted(
        effects, values,
        (Element){source, given.site[k], scale * given.weight[k] / strided_at(sd, given.site[k])});
  return scale * scale * given.variance;
}

// Finds its mean, and its variance given the fitted effects, whose terms it adds to the others.
static bool walk(Effects *effects, NodeId node, Index element, Moments *moments) {
  effects->pending.count = effects->new_terms.count = 0;
  effects->mean = 0;
  add_term(effects, node, element, 1);
  for (size_t steps = 0; effects->pending.count > 0; steps++) {
    if (steps == MOST_STEPS || effects->new_terms.count > MOST_NEW_TERMS) return false;
    expand(effects, effects->pending.items[--effects->pending.count]);
  }
  moments->variance = 0;
  for (size_t k = 0; k < effects->new_terms.count; k++) {
    const Summand term = effects->new_terms.items[k];
    const Index v = model_node(effects->model, term.of.node)->variable;
    for (size_t j = 0; j < k && !is_independent(&effects->model->variables.items[v].law); j++)
      if (effects->new_terms.items[j].of.node == term.of.node) return false;
    moments->variance += condition(effects, term);
  }
  moments->mean = effects->mean;
  return true;
}

static void settle_waiting(Effects *effects) {
  Arena *scratch = arena_child(effects->arena);
  double *variances = NEW(scratch, double, effects->waiting.count);
  laplace_variances(effects->fit, effects->fitted_terms.items, effects->term_ends.items,
                    effects->waiting.count, variances);
  for (size_t k = 0; k < effects->waiting.count; k++) {
    effects->waiting.items[k]->variance += variances[k];
    effects->waiting.items[k]->known = true;
  }
  effects->waiting.count = effects->fitted_terms.count = effects->term_ends.count = 0;
  arena_free(scratch);
}

bool effects_moments(Effects *effects, NodeId node, const IndexList *elements, double *mean,
                     double *sd) {
  if (!effects->moments[node])
    effects->moments[node] = NEW(effects->arena, Moments, node_length(effects->model, node));
  Moments *all = effects->moments[node];
  effects->waiting.count = effects->fitted_terms.count = effects->term_ends.count = 0;
  for (size_t i = 0; i < elements->count; i++) {
    Moments *own = &all[elements->items[i]];
    if (own->known) continue;
    if (!walk(effects, node, elements->items[i], own)) return false;
    PUSH(effects->arena, effects->waiting, own);
    PUSH(effects->arena, effects->term_ends, (Index)effects->fitted_terms.count);
    const size_t terms = effects->fitted_terms.count;
    if (terms > MOST_WAITING_TERMS || terms > LONG_SUM * effects->waiting.count)
      settle_waiting(effects);
  }
  settle_waiting(effects);
  for (size_t i = 0; i < elements->count; i++) {
    const Moments *own = &all[elements->items[i]];
    mean[i] = isfinite(own->variance) ? own->mean : NAN;
    sd[i] = sqrt(own->variance);
  }
  return true;
}
