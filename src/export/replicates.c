// Each replicate takes a posterior draw at random, and draws the response given it.
#include "src/export/replicates.h"

#include "runtime/base/random.h"
#include "runtime/dag/variable_values.h"
#include "src/compile/sites.h"
#include "src/data/typed_table.h"
#include "src/export/element_ids.h"

// The cells stay missing where the response cannot be drawn, as in the missing part of a joint law.
static void replicate(Arena *arena, const Compiled *compiled, const Quantity *response,
                      State *state, gsl_rng *rng, double *values, const char **cells) {
  const Model *model = compiled->model;
  for (size_t k = 0; k < response->variables.count; k++) {
    const Variable *variable = &model->variables.items[response->variables.items[k]];
    if ((variable->unknown != NO_NODE && !variable_can_draw(variable)) ||
        !variable_replicate(state, variable, rng, values))
      continue;
    for (size_t i = 0; i < node_length(model, variable->value); i++)
      if (!isnan(values[i]))
        cells[variable_position(compiled, variable, i)] = number_spelling(arena, values[i]);
  }
}

void add_replicates(Arena *arena, const ModelResult *result, const Quantity *response, size_t count,
                    uint64_t seed, FeatureTable *table) {
  // The last stream of the seed, which no chain of a run with the same seed uses.
  gsl_rng *rng = random_new(arena, seed, UINT64_MAX);
  State *state = state_new(arena, result->compiled->model);
  double *values = NEW(arena, double, table->rows);
  for (size_t k = 1; k <= count; k++) {
    const char **cells = NEW(arena, const char *, table->rows);
    const size_t draw = gsl_rng_uniform_int(rng, (unsigned long)result->draws);
    if (posterior_restore(&result->posterior, draw, rng, state))
      replicate(arena, result->compiled, response, state, rng, values, cells);
    add_output_column(arena, table,
                      (OutputColumn){arena_format(arena, "sim_%zu", k), cells, OUTPUT_REALS});
  }
}
