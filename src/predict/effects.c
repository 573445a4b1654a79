// Walks back from an element to the effects that it sums, multiplying the weights on the way.
#include "src/predict/effects.h"

#include "src/predict/ancestry.h"
#include "src/predict/degrees.h"
#include "src/predict/new_nodes.h"
#include "src/predict/new_sites.h"

#include <math.h>

// A walk takes each path, and a long recursion may have too many.
enum { MOST_STEPS = 1000000, MOST_NEW_TERMS = 1000 };
// Sums wait for their variances until they have so many terms in all.
enum { MOST_WAITING_TERMS = 4000000 };

typedef struct Term {
  NodeId node;
  Index element;
  double weight;
} Term;
typedef LIST(Term) TermList;

// One of these serves a field whose new nodes depend on the fitted ones.
typedef struct NewLaw {
  NewNodes *nodes;
  NewSites *sites;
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
  const Degree *degree;
  bool *linear;
  NewLaw *laws;      // by variable
  Moments **moments; // by node and element
  // The elements whose variances still lack the part of the fitted effects, and their terms in
  // those, end to end.
  LIST(Moments *) waiting;
  ElementList fitted_terms;
  IndexList term_ends;
  // Of the element in hand.
  TermList pending, new_terms;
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
  *effects = (Effects){arena,
                       extension,
                       model,
                       predictor->posterior->fit,
                       .fitted = state_new(arena, extension->fitted->model),
                       .extended = state_new(arena, model),
                       .degree = degrees_of(arena, extension, predictor->posterior->fit),
                       .linear = NEW(arena, bool, model->nodes.count),
                       .laws = NEW(arena, NewLaw, model->variables.count),
                       .moments = NEW(arena, Moments *, model->nodes.count)};
  laplace_set_state(effects->fit, effects->fitted);
  for (NodeId id = 1; id < model->nodes.count; id++) {
    const Node *node = model_node(model, id);
    effects->linear[id] = effects->degree[id] == LINEAR;
    if (node->kind != NODE_UNKNOWN || effects->degree[id] != SETTLED) continue;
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
  return effects->degree[node] == SETTLED ? state_value(effects->extended, node) : NULL;
}

static void add_term(Effects *effects, NodeId node, size_t element, double weight) {
  const Index at = node_length(effects->model, node) > 1 ? (Index)element : 0;
  if (effects->degree[node] == SETTLED)
    effects->mean += weight * element_or(effects->extended, node, at, 1);
  else
    PUSH(effects->arena, effects->pending, {node, at, weight});
}

static void add_fitted(Effects *effects, Index variable, Index element, double weight) {
  const NodeId value = effects->extension->fitted->model->variables.items[variable].value;
  effects->mean += weight * state_value(effects->fitted, value)[element];
  PUSH(effects->arena, effects->fitted_terms, {variable, element, weight});
}

static void add_effect(Effects *effects, Index v, Term term) {
  const Member member = effects->extension->stored[v][term.element];
  if (member.variable != NO_INDEX) {
    add_fitted(effects, member.variable, member.index, term.weight);
    return;
  }
  const Law *law = &effects->model->variables.items[v].law;
  if (law->kind == LAW_UNIVARIATE) add_term(effects, law->arguments[0], term.element, term.weight);
  for (size_t k = 0; k < effects->new_terms.count; k++) {
    Term *earlier = &effects->new_terms.items[k];
    if (earlier->node != term.node || earlier->element != term.element) continue;
    earlier->weight += term.weight;
    return;
  }
  PUSH(effects->arena, effects->new_terms, term);
}

static void expand_map(Effects *effects, const Node *node, Term term) {
  const Function function = node->map.function;
  const NodeId a = node->inputs[0], b = node->inputs[1];
  if (function == FN_ADD || function == FN_SUBTRACT) {
    add_term(effects, a, term.element, term.weight);
    add_term(effects, b, term.element, function == FN_ADD ? term.weight : -term.weight);
    return;
  }
  const bool first = effects->degree[a] == LINEAR;
  const double factor = element_or(effects->extended, first ? b : a, term.element, 1);
  add_term(effects, first ? a : b, term.element,
           function == FN_DIVIDE ? term.weight / factor : term.weight * factor);
}

static void expand(Effects *effects, Term term) {
  const Node *node = model_node(effects->model, term.node);
  if (node->kind == NODE_UNKNOWN) {
    add_effect(effects, node->variable, term);
  } else if (node->kind == NODE_GATHER) {
    add_term(effects, node->inputs[0], node->index[term.element], term.weight);
  } else if (node->kind == NODE_CONCAT) {
    const size_t part = concatenated_part(node, term.element);
    add_term(effects, node->inputs[part], term.element - node->index[part], term.weight);
  } else if (node->kind == NODE_LINEAR) {
    const Sparse *matrix = &node->linear.matrix;
    for (Index e = matrix->pattern.start[term.element]; e < matrix->pattern.start[term.element + 1];
         e++)
      add_term(effects, node->inputs[0], matrix->pattern.column[e], term.weight * matrix->value[e]);
  } else {
    expand_map(effects, node, term);
  }
}

static bool is_independent(const Law *law) {
  return !law->field || has_independent_nodes(law->field);
}

static KrigingWeights law_of_node(Effects *effects, Index v, Index node) {
  const FieldExtension *field = effects->extension->fields[v];
  NewLaw *law = &effects->laws[v];
  if (field->field->process && !law->sites) {
    const IndexList all = first_indices(effects->arena, field->field->size);
    law->sites = new_sites_new(effects->arena, field, &all, false);
  }
  if (!field->field->process && !law->nodes) law->nodes = new_nodes_new(effects->arena, field);
  return law->sites ? new_sites_law(law->sites, effects->fitted, node)
                    : new_nodes_law(law->nodes, effects->fitted, node);
}

// Adds the terms of a new element's mean, and returns its variance given the fitted effects.
static double condition(Effects *effects, Term term) {
  const Index v = model_node(effects->model, term.node)->variable;
  const Law *law = &effects->model->variables.items[v].law;
  const double scale =
      term.weight *
      element_or(effects->extended, law->field ? law->sd : law->arguments[1], term.element, 1);
  if (is_independent(law)) return scale * scale;
  const Variable *fitted = effects->extension->fields[v]->fitted;
  const KrigingWeights given = law_of_node(effects, v, term.element);
  for (size_t k = 0; k < given.count; k++)
    add_fitted(effects, (Index)(fitted - effects->extension->fitted->model->variables.items),
               given.site[k],
               scale * given.weight[k] /
                   element_or(effects->fitted, fitted->law.sd, given.site[k], 1));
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
    const Term term = effects->new_terms.items[k];
    const Index v = model_node(effects->model, term.node)->variable;
    for (size_t j = 0; j < k && !is_independent(&effects->model->variables.items[v].law); j++)
      if (effects->new_terms.items[j].node == term.node) return false;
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
    if (effects->fitted_terms.count > MOST_WAITING_TERMS) settle_waiting(effects);
  }
  settle_waiting(effects);
  for (size_t i = 0; i < elements->count; i++) {
    const Moments *own = &all[elements->items[i]];
    mean[i] = isfinite(own->variance) ? own->mean : NAN;
    sd[i] = sqrt(own->variance);
  }
  return true;
}
