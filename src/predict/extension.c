// Matches the extended model's elements to the fitted ones. An element whose labels the fitted
// model lacks is new: drawn if it is random, and else refused.
#include "src/predict/extension.h"

#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/variable_values.h"
#include "src/compile/sites.h"
#include "src/data/labels.h"
#include "src/run/quantities.h"

// One quantity in both models.
typedef struct Match {
  Arena *arena;
  Messages *messages;
  Extension *extension;
  const Quantity *quantity, *fitted;
  const Index *position;  // of each element in the fitted quantity, or NO_INDEX
  const Member *elements; // of the fitted quantity
} Match;

// Nodes of a process that lie at one position read one element.
static void share_repeats(Arena *arena, const Model *model, const Node *node, Member *elements) {
  if (node->kind != NODE_GATHER) return;
  const Member **owner = NEW(arena, const Member *, node_length(model, node->inputs[0]));
  for (size_t i = 0; i < node->length; i++)
    if (elements[i].variable != NO_INDEX) owner[node->index[i]] = &elements[i];
  for (size_t i = 0; i < node->length; i++)
    if (elements[i].variable == NO_INDEX && owner[node->index[i]])
      elements[i] = *owner[node->index[i]];
}

const Member *quantity_elements(Arena *arena, const Compiled *compiled, const Quantity *quantity) {
  const size_t length = node_length(compiled->model, quantity->node);
  Member *elements = NEW(arena, Member, length);
  for (size_t i = 0; i < length; i++)
    elements[i].variable = NO_INDEX;
  for (size_t k = 0; k < quantity->variables.count; k++) {
    const Index v = quantity->variables.items[k];
    const Variable *variable = &compiled->model->variables.items[v];
    for (Index i = 0; i < node_length(compiled->model, variable->value); i++)
      elements[variable_position(compiled, variable, i)] = (Member){v, i};
  }
  share_repeats(arena, compiled->model, model_node(compiled->model, quantity->node), elements);
  return elements;
}

static const Index *axis_positions(Arena *arena, const Axis *axis, const Axis *fitted) {
  Index *position = NEW(arena, Index, axis->length);
  for (Index i = 0; i < axis->length; i++)
    position[i] = i < fitted->length ? i : NO_INDEX;
  if (axis->labels == fitted->labels) return position;
  const char **cells = NEW(arena, const char *, fitted->length);
  Index *rank = NEW(arena, Index, fitted->length), *at_rank = NEW(arena, Index, fitted->length);
  for (size_t i = 0; i < fitted->length; i++)
    cells[i] = axis_label(arena, fitted, i);
  const Labels labels = labels_of(arena, cells, fitted->length, rank);
  for (Index i = 0; i < fitted->length; i++)
    at_rank[rank[i]] = i;
  for (size_t i = 0; i < axis->length; i++) {
    const Index found = labels_find(&labels, axis_label(arena, axis, i));
    position[i] = found == NO_INDEX ? NO_INDEX : at_rank[found];
  }
  return position;
}

static const Index *fitted_positions(const Match *match) {
  const size_t length = node_length(match->extension->extended->model, match->quantity->node);
  Index *position = NEW(match->arena, Index, length);
  size_t run = length;
  for (size_t k = 0; k < match->quantity->axis_count; k++) {
    const Axis *axis = &match->quantity->axes[k], *fitted = &match->fitted->axes[k];
    const Index *along = axis_positions(match->arena, axis, fitted);
    run /= axis->length;
    for (size_t e = 0; e < length; e++) {
      const Index at = along[e / run % axis->length];
      position[e] = at == NO_INDEX || position[e] == NO_INDEX
                        ? NO_INDEX
                        : position[e] * (Index)fitted->length + at;
    }
  }
  // A new id at a fitted position may be the one that stands for the site.
  const Compiled *extended = match->extension->extended;
  const Member *own = quantity_elements(match->arena, extended, match->quantity);
  for (size_t e = 0; e < length; e++) {
    if (position[e] == NO_INDEX || own[e].variable == NO_INDEX) continue;
    const Variable *variable = &extended->model->variables.items[own[e].variable];
    Index *leader = &position[variable_position(extended, variable, own[e].index)];
    if (*leader == NO_INDEX) *leader = position[e];
  }
  return position;
}

// Reports the first of the `faulty` elements that a new row looks up, or else the first of them.
static bool refuse_elements(const Match *match, const Variable *variable, const bool *faulty,
                            const char *reason) {
  const Compiled *extended = match->extension->extended;
  const Index *at_row = match->quantity->at_row;
  bool *is_faulty = NEW(match->arena, bool, node_length(extended->model, match->quantity->node));
  Index position = 0;
  for (size_t i = node_length(extended->model, variable->value); i-- > 0;)
    if (faulty[i]) is_faulty[position = variable_position(extended, variable, i)] = true;
  size_t row = at_row ? extended->fitted_rows : extended->rows->row_count;
  while (row < extended->rows->row_count && !is_faulty[at_row[row]])
    row++;
  const bool found = row < extended->rows->row_count;
  report_error(match->messages, variable_site(extended, variable)->span,
               "the new rows need `%s`, which was not fitted: %s",
               quantity_element_name(match->arena, match->quantity, found ? at_row[row] : position),
               reason);
  if (found)
    report_note(match->messages, span_in_file(extended->new_path, extended->rows->line[row]),
                "this row needs it");
  return false;
}

// Also if a loop over the rows defines it.
static bool has_one_per_row(const Match *match) {
  const Compiled *extended = match->extension->extended;
  const Axis *axis = match->quantity->axes;
  return match->quantity->per_row ||
         (!axis->labels && !axis->name && axis->length == extended->rows->row_count &&
          match->fitted->axes->length == extended->fitted_rows);
}

static const Variable *variable_with_terms(const Model *model, const Quantity *quantity,
                                           Index statement) {
  for (size_t k = 0; k < quantity->variables.count; k++) {
    const Variable *variable = &model->variables.items[quantity->variables.items[k]];
    if (variable->statement == statement && variable->term_count > 0 &&
        model_node(model, variable->terms[0])->kind == NODE_ENERGY)
      return variable;
  }
  return NULL;
}

static const FieldExtension *extend_field(const Match *match, const Variable *variable) {
  const Model *model = match->extension->fitted->model;
  const Index *in_quantity = variable_site(match->extension->extended, variable)->element;
  const Field *field = variable->law.field;
  Index *fitted_node = NEW(match->arena, Index, field->size), statement = NO_INDEX;
  for (size_t node = 0; node < field->size; node++) {
    const Index position = match->position[in_quantity ? in_quantity[node] : node];
    fitted_node[node] = NO_INDEX;
    if (position == NO_INDEX || match->elements[position].variable == NO_INDEX) continue;
    const Member element = match->elements[position];
    const Variable *fitted = &model->variables.items[element.variable];
    fitted_node[node] = fitted->element ? fitted->element[element.index] : element.index;
    statement = fitted->statement;
  }
  const FieldExtension extension = {field, variable_with_terms(model, match->fitted, statement),
                                    fitted_node};
  return extension.fitted ? COPY(match->arena, FieldExtension, &extension, 1) : NULL;
}

// Why the variable cannot have new elements, or NULL.
static const char *obstacle(const Match *match, const Variable *variable, bool all_new) {
  const Law *law = &variable->law;
  const Graph *graph = match->quantity->graph, *fitted_graph = match->fitted->graph;
  if (law->field && graph && fitted_graph && graph->ids.count != fitted_graph->ids.count)
    return "a new area would change the graph, so add it to the data with a missing response, and "
           "fit again";
  if (law->kind == LAW_MULTIVARIATE && (!all_new || variable->element))
    return "it would change the size of a joint law, so add these rows to the data with a missing "
           "response, and fit again";
  if (law->field || variable->unknown == NO_NODE) return NULL;
  if (!match->quantity->data && !has_one_per_row(match) &&
      law_is_constant(match->extension->extended->model, law))
    return "it is a fixed effect (its prior has constant arguments), so the fit says nothing of an "
           "unseen level; correct the level, or make it a random effect, with an sd to estimate";
  return variable_can_draw(variable) ? NULL : "its law cannot be drawn from";
}

static bool match_variable(const Match *match, Index v) {
  Extension *extension = match->extension;
  const Model *model = extension->extended->model;
  const Variable *variable = &model->variables.items[v];
  const size_t length = node_length(model, variable->value);
  Member *stored = NEW(match->arena, Member, length);
  bool *is_new = NEW(match->arena, bool, length);
  const Variable *fitted = extension->fitted->model->variables.items;
  size_t new_count = 0;
  for (size_t i = 0; i < length; i++) {
    const Index position = match->position[variable_position(extension->extended, variable, i)];
    stored[i] = position == NO_INDEX ? (Member){NO_INDEX, 0} : match->elements[position];
    new_count += is_new[i] = stored[i].variable == NO_INDEX;
    if (is_new[i] || variable->unknown == NO_NODE || fitted[stored[i].variable].unknown != NO_NODE)
      continue;
    is_new[i] = true;
    return refuse_elements(match, variable, is_new, "it was data then");
  }
  extension->stored[v] = stored;
  if (new_count == 0) return true;
  const char *reason = obstacle(match, variable, new_count == length);
  if (reason) return refuse_elements(match, variable, is_new, reason);
  extension->is_new[v] = is_new;
  return !variable->law.field || (extension->fields[v] = extend_field(match, variable)) ||
         refuse_elements(match, variable, is_new, "no part of its field was estimated");
}

static bool match_quantity(Match *match) {
  const Quantity *quantity = match->quantity;
  match->fitted = quantity_named(match->extension->fitted, quantity->name);
  if (!match->fitted || match->fitted->axis_count != quantity->axis_count) {
    report_error(match->messages, quantity->span,
                 "with the new rows `%s` has another shape than it was fitted with: add them to "
                 "the data with a missing response, and fit again",
                 quantity->name);
    return false;
  }
  match->position = fitted_positions(match);
  match->elements = quantity_elements(match->arena, match->extension->fitted, match->fitted);
  for (size_t k = 0; k < quantity->variables.count; k++)
    if (!match_variable(match, quantity->variables.items[k])) return false;
  return true;
}

const Extension *extension_new(Arena *arena, Messages *messages, const Compiled *fitted,
                               const Compiled *extended) {
  const size_t count = extended->model->variables.count;
  Extension *extension = NEW(arena, Extension, 1);
  *extension =
      (Extension){fitted, extended, NEW(arena, const Member *, count),
                  NEW(arena, const bool *, count), NEW(arena, const FieldExtension *, count)};
  for (size_t q = 0; q < extended->quantities.count; q++) {
    Match match = {arena, messages, extension, .quantity = &extended->quantities.items[q]};
    if (match.quantity->variables.count > 0 && !match_quantity(&match)) return NULL;
  }
  return extension;
}

const double *fitted_unit_field(State *fitted, const FieldExtension *extension) {
  const Node *energy = model_node(state_model(fitted), extension->fitted->terms[0]);
  return state_value(fitted, energy->inputs[0]);
}

const double *fitted_theta(State *fitted, const FieldExtension *extension) {
  const NodeId theta = extension->fitted->law.theta;
  return theta == NO_NODE ? NULL : state_value(fitted, theta);
}

void extension_copy(const Extension *extension, Index variable, const IndexList *elements,
                    State *fitted, double *out) {
  const double *values = NULL;
  for (Index i = 0, source = NO_INDEX; i < elements->count; i++) {
    const Member member = extension->stored[variable][elements->items[i]];
    if (!values || member.variable != source)
      values = state_value(fitted, state_model(fitted)->variables.items[member.variable].unknown);
    source = member.variable;
    out[i] = values[member.index];
  }
}
