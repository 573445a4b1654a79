// Computes each layer's values from the draws, after a pilot pass that chooses its threshold.
#include "src/report/layer.h"

#include "runtime/math/vector.h"
#include "src/report/sample.h"

enum { PILOT_DRAWS = 40 };

// One layer's running sums.
typedef struct LayerSums {
  Layer *layer;
  size_t length;
  Index *cell;     // by element, or NO_INDEX
  double *members; // by cell
  double *elements, *current;
  double *exposure; // by row: its expected value over the quantity
  double *expectation;
  bool proportional;
  double draws;
} LayerSums;

static const double *read_elements(const ModelResult *result, const LayerSums *self, State *state) {
  const Quantity *quantity = self->layer->quantity;
  if (!self->layer->expected) return state_value(state, quantity->node);
  response_expectation(result, quantity, state, self->elements);
  for (size_t e = 0; self->layer->exposure && e < self->length; e++)
    self->elements[e] /= self->layer->exposure[e];
  return self->elements;
}

// The first response that has a row for each value.
static const Quantity *response_for(const Compiled *compiled, const Layer *layer) {
  if (!compiled->rows || element_at_row(compiled, layer->quantity, 0) == NO_INDEX) return NULL;
  if (is_response(layer->quantity)) return layer->quantity;
  const Quantity *first = NULL;
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *response = &compiled->quantities.items[q];
    if (!is_response(response) || element_at_row(compiled, response, 0) == NO_INDEX) continue;
    for (size_t k = 0; k < response->parents.count; k++)
      if (&compiled->quantities.items[response->parents.items[k]] == layer->quantity)
        return response;
    if (!first) first = response;
  }
  return first;
}

static double *new_nans(Arena *arena, size_t count) {
  double *values = NEW(arena, double, count);
  vector_fill(count, NAN, values);
  return values;
}

static LayerSums sums_new(Arena *arena, const ModelResult *result, Layer *layer) {
  const Model *model = result->compiled->model;
  const size_t length = node_length(model, layer->quantity->node), cells = layer_cells(layer);
  LayerSums self = {layer,
                    length,
                    NEW(arena, Index, length),
                    NEW(arena, double, cells),
                    new_nans(arena, length),
                    NEW(arena, double, cells),
                    .proportional = true};
  for (size_t e = 0; e < length; e++) {
    const Index site = layer->placement.site[e];
    const bool shown = site != NO_INDEX && !(layer->exposure && layer->exposure[e] <= 0);
    self.cell[e] =
        shown ? (Index)(layer->placement.panel[e] * layer->geometry->count + site) : NO_INDEX;
    if (shown && ++self.members[self.cell[e]] > 1) layer->averaged = true;
  }
  for (size_t m = 0; m < MEASURES; m++)
    layer->values[m] = NEW(arena, double, cells);
  if ((layer->response = response_for(result->compiled, layer))) {
    self.exposure = new_nans(arena, result->compiled->rows->row_count);
    self.expectation = new_nans(arena, node_length(model, layer->response->node));
  }
  return self;
}

static void take_cells(const LayerSums *self, const double *elements) {
  const size_t cells = layer_cells(self->layer);
  vector_fill(cells, 0, self->current);
  for (size_t e = 0; e < self->length; e++)
    if (self->cell[e] != NO_INDEX) self->current[self->cell[e]] += elements[e];
  for (size_t c = 0; c < cells; c++)
    self->current[c] /= self->members[c];
}

// Welford's update. Until `finish`, the sd holds a sum of squares and the chance a count.
static void count_draw(LayerSums *self, const double *elements) {
  double *const *out = self->layer->values;
  const size_t cells = layer_cells(self->layer);
  take_cells(self, elements);
  self->draws++;
  for (size_t c = 0; c < cells; c++) {
    const double value = self->current[c], step = value - out[MEASURE_MEAN][c];
    out[MEASURE_MEAN][c] += step / self->draws;
    out[MEASURE_SD][c] += step * (value - out[MEASURE_MEAN][c]);
    out[MEASURE_CHANCE][c] += value > self->layer->threshold;
  }
}

static void finish(const LayerSums *self) {
  double *const *out = self->layer->values;
  for (size_t c = 0; c < layer_cells(self->layer); c++) {
    if (self->draws == 0) out[MEASURE_MEAN][c] = NAN;
    const bool known = !isnan(out[MEASURE_MEAN][c]);
    out[MEASURE_SD][c] = known ? sqrt(out[MEASURE_SD][c] / (self->draws - 1)) : NAN;
    out[MEASURE_CHANCE][c] = known ? out[MEASURE_CHANCE][c] / self->draws : NAN;
  }
}

static void test_proportion(const ModelResult *result, LayerSums *self, State *state,
                            const double *elements) {
  const Compiled *compiled = result->compiled;
  const Layer *layer = self->layer;
  if (!layer->response || !self->proportional) return;
  response_expectation(result, layer->response, state, self->expectation);
  for (size_t r = 0; r < compiled->rows->row_count; r++) {
    const double ratio = self->expectation[element_at_row(compiled, layer->response, r)] /
                         elements[element_at_row(compiled, layer->quantity, r)];
    if (!isfinite(ratio)) continue;
    if (ratio < 0 || fabs(ratio - self->exposure[r]) > 1e-6 * ratio) self->proportional = false;
    self->exposure[r] = ratio;
  }
}

static DataRelation relation_to_data(const LayerSums *self, size_t rows) {
  if (self->layer->response == self->layer->quantity && !self->layer->exposure)
    return RELATION_MEAN;
  if (!self->proportional || self->draws < 2) return RELATION_NONE;
  DataRelation relation = RELATION_NONE;
  for (size_t r = 0; r < rows; r++) {
    if (fabs(self->exposure[r] - 1) > 1e-6) return RELATION_RATE;
    if (!isnan(self->exposure[r])) relation = RELATION_MEAN;
  }
  return relation;
}

// By row, or NULL. A layer unrelated to its data borrows that of an earlier rate of them.
static const double *exposure_for(const LayerSums *all, const LayerSums *self) {
  if (self->layer->relation == RELATION_MEAN) return NULL;
  for (size_t k = (size_t)(self - all) + 1; k-- > 0;)
    if (all[k].layer->response == self->layer->response && all[k].layer->relation == RELATION_RATE)
      return all[k].exposure;
  return NULL;
}

// A cell's data are summed, and divided by their exposure or their number.
static void gather_data(Arena *arena, const Compiled *compiled, const LayerSums *all,
                        const LayerSums *self) {
  Layer *layer = self->layer;
  double *sum = layer->values[MEASURE_DATA], *weight = NEW(arena, double, layer_cells(layer));
  const size_t rows = layer->response ? compiled->rows->row_count : 0;
  if (layer->response) layer->relation = relation_to_data(self, rows);
  const double *exposures = exposure_for(all, self);
  layer->data_rate = exposures != NULL;
  for (size_t r = 0; r < rows; r++) {
    const Index cell = self->cell[element_at_row(compiled, layer->quantity, r)];
    const double datum = layer->response->data[element_at_row(compiled, layer->response, r)];
    const double exposure = exposures ? exposures[r] : 1;
    if (cell == NO_INDEX || isnan(datum) || isnan(exposure)) continue;
    layer->data_averaged = layer->data_averaged || weight[cell] > 0;
    sum[cell] += datum;
    weight[cell] += exposure;
  }
  for (size_t c = 0; c < layer_cells(layer); c++)
    sum[c] = weight[c] > 0 ? sum[c] / weight[c] : NAN;
}

double usual_threshold(Sample means, bool is_rate) {
  if (means.count == 0) return 0;
  const double low = means.values[0], high = means.values[means.count - 1];
  const double average = vector_sum(means.count, means.values) / (double)means.count;
  if (sample_quantile(means, 0.1) <= 0 && sample_quantile(means, 0.9) >= 0 && low < 0) return 0;
  if (is_rate && low < 1 && high > 1 && fabs(log(average)) < 0.5) return 1;
  const double spread = high > low ? fmin(high - low, fabs(average)) : fabs(average);
  const double unit = pow(10, floor(log10(spread / 3)));
  return unit > 0 ? round(average / unit) * unit : average;
}

// A fit's maps show its estimates themselves, rather than a mean of draws about them.
static void use_estimates(const ModelResult *result, LayerSums *self, State *state) {
  laplace_set_state(result->posterior.fit, state);
  take_cells(self, read_elements(result, self, state));
  double *means = self->layer->values[MEASURE_MEAN];
  for (size_t c = 0; c < layer_cells(self->layer); c++)
    if (!isnan(means[c])) means[c] = self->current[c];
}

// A run's summary has the means and sds of every draw, where this pass saw the thinned subset.
static void use_summaries(const ModelResult *result, const LayerSums *self) {
  const Layer *layer = self->layer;
  const Summary *summaries = element_summaries(result->analysis, layer->quantity->name);
  if (!summaries || layer->expected || layer->averaged) return;
  for (size_t e = 0; e < self->length; e++) {
    if (self->cell[e] == NO_INDEX || !isfinite(summaries[e].sd)) continue;
    layer->values[MEASURE_MEAN][self->cell[e]] = summaries[e].mean;
    layer->values[MEASURE_SD][self->cell[e]] = summaries[e].sd;
  }
}

void layers_measure(Arena *arena, const ModelResult *result, LayerList layers) {
  if (layers.count == 0) return;
  LayerSums *all = NEW(arena, LayerSums, layers.count), *end = all + layers.count;
  for (size_t k = 0; k < layers.count; k++)
    all[k] = sums_new(arena, result, &layers.items[k]);
  Arena *scratch = arena_child(arena);
  for (DrawIterator pilot = draws_begin(scratch, result, PILOT_DRAWS); draws_next(&pilot);)
    for (LayerSums *self = all; self < end; self++) {
      const double *elements = read_elements(result, self, pilot.state);
      count_draw(self, elements);
      test_proportion(result, self, pilot.state, elements);
    }
  for (LayerSums *self = all; self < end; self++) {
    gather_data(scratch, result->compiled, all, self);
    if (isnan(self->layer->threshold))
      self->layer->threshold = usual_threshold(
          sample_of(scratch, self->layer->values[MEASURE_MEAN], layer_cells(self->layer)),
          self->layer->relation == RELATION_RATE);
    for (size_t m = MEASURE_MEAN; m < MEASURES; m++)
      vector_fill(layer_cells(self->layer), 0, self->layer->values[m]);
    self->draws = 0;
  }
  DrawIterator iterator = draws_begin(scratch, result, SIZE_MAX);
  while (draws_next(&iterator))
    for (LayerSums *self = all; self < end; self++)
      count_draw(self, read_elements(result, self, iterator.state));
  for (LayerSums *self = all; self < end; self++) {
    finish(self);
    if (result->fit)
      use_estimates(result, self, iterator.state);
    else
      use_summaries(result, self);
  }
  arena_free(scratch);
}
