// Variable elimination on expressions. Each element of a term is written out, as a circuit, at each
// joint value of the discrete elements that it reads. Those are then summed out in turn, just as
// elimination.c does with numbers. A value that the data rule out leaves no trace, and rows that
// are alike, such as animals with one capture history, end as the same gate.
#include "runtime/mcmc/discrete/summation.h"

#include "runtime/base/random.h"
#include "runtime/dag/build.h"
#include "runtime/math/special.h"
#include "runtime/mcmc/discrete/transcriber.h"

enum {
  MOST_JOINT_VALUES = 1024, // of the elements that meet in one step
  MOST_ENTRIES = 1 << 21,   // of all the tables
  LEAST_READING_SHARE = 4,  // one in so many elements of the terms must read a discrete one
};

// log(exp(a) + exp(b)). As in elimination.c, what is not finite has no weight.
ALWAYS_INLINE double log_add_point(const double *in, double *partial) {
  const double a = pick(in[0] < INFINITY, in[0], -INFINITY);
  const double b = pick(in[1] < INFINITY, in[1], -INFINITY);
  const double ratio = exp_of_negative(-fabs(a - b)), share = 1 / (1 + ratio);
  partial[0] = pick(a > b, share, ratio * share);
  partial[1] = pick(a > b, ratio * share, share);
  return pick(a > b, a, b) + log(1 + ratio);
}
KERNEL(log_add_kernel, log_add_point, 2)

typedef struct Summer {
  Arena *scratch;
  const FactorGraph *graph;
  Circuit *circuit;
  Elimination elimination;
  Index *rank;            // by element of the graph: its place in the elimination
  Index *sizes, *choices; // by that place
  Gate *tables;
  Transcriber transcriber;
  GateOperandList summands; // scratch
  IndexList parts;          // gates that add up to the log of the whole sum
  IndexList chances;        // by outcome
} Summer;

// Every joint value of a factor's elements, in the order of its table.
static void write_out_factor(Summer *self, const TableFactor *factor, NodeElement of_term) {
  Transcriber *transcriber = &self->transcriber;
  do {
    for (size_t a = 0; a < factor->arity; a++) {
      const Index v = factor->axes[a].variable, coordinate = self->graph->order.items[v];
      transcriber->sources[coordinate] = gate_constant(
          self->circuit, self->graph->elements[coordinate].own.lower + self->choices[v]);
    }
    GateOperand weighted = {transcribe(transcriber, of_term),
                            transcriber->subgraph->target->weight[of_term.node]};
    self->tables[factor_entry(factor, 0, self->choices)] = gate_sum(self->circuit, &weighted, 1);
  } while (factor_next_choices(factor, self->sizes, self->choices));
  if (factor->arity == 0) PUSH(self->scratch, self->parts, self->tables[factor->offset]);
}

// The factor of one row of the graph's scopes, with its table laid out. False if that is too large.
static bool lay_out_factor(Summer *self, size_t row, TableFactor *factor) {
  const Pattern *scopes = &self->graph->scopes;
  const size_t arity = scopes->start[row + 1] - scopes->start[row];
  FactorAxis *axes = NEW(self->scratch, FactorAxis, arity);
  size_t sorted = 0, entries = 1;
  for (size_t a = 0; a < arity; a++)
    if (!factor_add_axis(axes, &sorted, self->rank[scopes->column[scopes->start[row] + a]]))
      return false;
  for (size_t a = 0; a < arity && entries <= MOST_JOINT_VALUES; a++) {
    axes[a].stride = (Index)entries;
    entries *= self->sizes[axes[a].variable];
  }
  *factor = (TableFactor){self->elimination.table_size, arity, axes, NULL};
  self->elimination.table_size += entries;
  if (arity > 0) {
    factor->next = self->elimination.buckets[axes[0].variable];
    self->elimination.buckets[axes[0].variable] = factor;
  }
  return entries <= MOST_JOINT_VALUES;
}

static bool write_out_terms(Summer *self) {
  const Subgraph *subgraph = self->graph->subgraph;
  const size_t rows = self->graph->scopes.rows;
  TableFactor *factor = NEW(self->scratch, TableFactor, rows);
  size_t reading = 0;
  for (size_t row = 0; row < rows; row++) {
    if (!lay_out_factor(self, row, &factor[row])) return false;
    reading += factor[row].arity > 0;
  }
  if (reading * LEAST_READING_SHARE < rows ||
      !elimination_plan(self->scratch, &self->elimination, self->sizes, MOST_JOINT_VALUES) ||
      self->elimination.table_size > MOST_ENTRIES)
    return false;
  self->tables = NEW(self->scratch, Gate, self->elimination.table_size);
  for (size_t t = 0; t < subgraph->terms.count; t++) {
    const NodeId term = subgraph->terms.items[t];
    for (size_t i = 0; i < node_length(subgraph->target->model, term); i++)
      write_out_factor(self, factor++, (NodeElement){term, i});
  }
  return !self->transcriber.failed;
}

// The log weight of element v's current choice, given the later ones. NO_INDEX if it is impossible.
static Gate log_weight(Summer *self, size_t v) {
  self->summands.count = 0;
  for (const TableFactor *factor = self->elimination.buckets[v]; factor; factor = factor->next) {
    const Gate entry = self->tables[factor_entry(factor, 0, self->choices)];
    const double *known = gate_value(self->circuit, entry);
    if (known && !isfinite(*known)) return NO_INDEX;
    PUSH(self->scratch, self->summands, {entry, 1});
  }
  return gate_sum(self->circuit, self->summands.items, self->summands.count);
}

// By halves, so that the circuit has few levels.
static Gate log_total(Circuit *circuit, const Gate *logs, size_t count) {
  static const Node log_add = {NODE_MAP, .input_count = 2, .map = {FN_COUNT, log_add_kernel}};
  if (count < 2) return count == 1 ? *logs : gate_constant(circuit, -INFINITY);
  const Gate first = log_total(circuit, logs, count / 2);
  return gate_map(circuit, &log_add,
                  (Gate[]){first, log_total(circuit, logs + count / 2, count - count / 2)});
}

static Gate share_of(Circuit *circuit, Gate log_part, Gate log_whole) {
  const Node subtract = {NODE_MAP, .input_count = 2,
                         .map = {FN_SUBTRACT, function_info(FN_SUBTRACT)->kernel}};
  const Node exponential = {NODE_MAP, .input_count = 1,
                            .map = {FN_EXP, function_info(FN_EXP)->kernel}};
  if (log_part == log_whole) return gate_constant(circuit, 1);
  return gate_map(circuit, &exponential,
                  &(Gate){gate_map(circuit, &subtract, (Gate[]){log_part, log_whole})});
}

// Sums element v out at the current choices of the later ones, and adds that row of outcomes.
static Gate sum_row(Arena *arena, Summer *self, size_t v, Summation *result) {
  Gate logs[ELIMINATION_MOST_VALUES];
  size_t count = 0;
  for (Index choice = 0; choice < self->sizes[v]; choice++) {
    self->choices[v] = choice;
    logs[count] = log_weight(self, v);
    if (logs[count] == NO_INDEX) continue;
    PUSH(arena, result->outcomes, {choice, 0});
    count++;
  }
  self->choices[v] = 0;
  const Gate total = log_total(self->circuit, logs, count);
  for (size_t k = 0; k < count; k++)
    PUSH(self->scratch, self->chances, share_of(self->circuit, logs[k], total));
  PUSH(arena, result->starts, (Index)result->outcomes.count);
  return total;
}

static void eliminate(Arena *arena, Summer *self, Summation *result) {
  TableFactor *rows = NEW(arena, TableFactor, result->count);
  PUSH(arena, result->starts, 0);
  for (size_t v = 0; v < result->count; v++) {
    const TableFactor *message = self->elimination.messages[v];
    rows[v].offset = result->starts.count - 1;
    if (!message) {
      PUSH(self->scratch, self->parts, sum_row(arena, self, v, result));
      continue;
    }
    rows[v].arity = message->arity;
    rows[v].axes = COPY(arena, FactorAxis, message->axes, message->arity);
    do
      self->tables[factor_entry(message, 0, self->choices)] = sum_row(arena, self, v, result);
    while (factor_next_choices(message, self->sizes, self->choices));
  }
  result->rows = rows;
}

static void build_nodes(Summer *self, Model *model, Summation *result) {
  Index *places = NEW(self->scratch, Index, self->parts.count + self->chances.count);
  const NodeId parts = circuit_build(self->circuit, self->parts.items, self->parts.count, places);
  double *times = NEW(self->scratch, double, node_length(model, parts));
  for (size_t p = 0; p < self->parts.count; p++)
    times[places[p]]++;
  result->log_sum = build_binary(model, FN_MULTIPLY, parts,
                                 build_constant(model, times, node_length(model, parts)));
  result->chances = circuit_build(self->circuit, self->chances.items, self->chances.count, places);
  for (size_t k = 0; k < result->outcomes.count; k++)
    result->outcomes.items[k].chance = places[k];
}

static const Summation *sum_graph(Arena *arena, Arena *scratch, Model *model,
                                  const FactorGraph *graph) {
  const size_t count = graph->order.count;
  DiscreteElement *elements = NEW(arena, DiscreteElement, count);
  Circuit *circuit = circuit_new(scratch, model);
  Summer self = {
      scratch,
      graph,
      circuit,
      {.count = count, .buckets = NEW(scratch, TableFactor *, count)},
      NEW(scratch, Index, count),
      NEW(scratch, Index, count),
      NEW(scratch, Index, count),
      .transcriber = {scratch, graph->subgraph, circuit, .sources = NEW(scratch, Gate, count)}};
  for (Index v = 0; v < count; v++) {
    const BlockMember *member = &graph->elements[graph->order.items[v]];
    if (member->size == 0) return NULL;
    self.rank[graph->order.items[v]] = v;
    self.sizes[v] = member->size;
    elements[v] = member->own;
  }
  if (!write_out_terms(&self)) return NULL;
  Summation result = {.count = count, .elements = elements};
  eliminate(arena, &self, &result);
  if (result.outcomes.count == 0) return NULL;
  build_nodes(&self, model, &result);
  return COPY(arena, Summation, &result, 1);
}

const Summation *summation_new(Arena *arena, Model *model, const Target *target,
                               const IndexList *unknowns) {
  Arena *scratch = arena_child(arena);
  const BlockMemberList members =
      block_members(scratch, model, unknowns, ELIMINATION_MOST_VALUES, 0);
  FactorGraph graph;
  const Summation *result = factor_graph_find(scratch, target, unknowns, &members, &graph)
                                ? sum_graph(arena, scratch, model, &graph)
                                : NULL;
  arena_free(scratch);
  return result;
}

// What rounding leaves over goes to the last outcome that has any chance.
static Index choose(const StateOutcome *outcomes, size_t count, const double *chances,
                    gsl_rng *rng) {
  if (count < 2) return count == 1 ? outcomes->choice : 0;
  const double level = random_uniform(rng);
  double below = 0;
  size_t chosen = 0;
  for (size_t k = 0; k < count; k++) {
    const double chance = chances[outcomes[k].chance];
    const bool possible = (chance > 0) & (chance < INFINITY);
    chosen = (possible & (below <= level)) ? k : chosen;
    below += pick(possible, chance, 0);
  }
  return outcomes[chosen].choice;
}

void summation_draw(const Summation *summation, State *state, gsl_rng *rng, Index *choices) {
  const double element_work = 8;
  const double *chances = state_value(state, summation->chances);
  NodeId edited = NO_NODE;
  double *values = NULL;
  for (size_t v = summation->count; v-- > 0;) {
    const Index *start = summation->starts.items + factor_entry(&summation->rows[v], 0, choices);
    const DiscreteElement *element = &summation->elements[v];
    choices[v] = choose(summation->outcomes.items + start[0], start[1] - start[0], chances, rng);
    if (element->unknown != edited || !values)
      values = state_edit(state, edited = element->unknown);
    values[element->position] = element->lower + choices[v];
  }
  state_add_work(state, element_work * (double)summation->count);
}
