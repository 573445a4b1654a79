// Compiles models held in memory, and sets their unknowns by name.
#include "tests/support/models.h"

#include "runtime/dag/variable_values.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

static const Compiled *compile_files(Inputs *inputs, ModelFiles files) {
  static const char *const data_paths[] = {"data.csv", "more.csv"};
  add_text(inputs, files.options.model_path = "model.tgm", files.model);
  if (files.data) add_text(inputs, data_paths[files.options.data_count++], files.data);
  if (files.more_data) add_text(inputs, data_paths[files.options.data_count++], files.more_data);
  if (files.edges) add_text(inputs, "edges.csv", files.edges);
  if (files.library) add_text(inputs, "library.tgm", files.library);
  files.options.data_paths = data_paths;
  return compile(inputs, &files.options);
}

const char *model_refusal(Arena *arena, ModelFiles files) {
  Inputs *inputs = memory_inputs(arena);
  assert_null(compile_files(inputs, files));
  return messages_text(arena, inputs->messages);
}

static double setting(Arena *arena, const char *settings, const char *name, bool discrete,
                      double lowest) {
  const char *key = arena_format(arena, " %s=", name);
  const char *found = strstr(arena_format(arena, " %s", settings), key);
  if (found) return strtod(found + strlen(key), NULL);
  const double usual =
      discrete ? 1 : 0.2 + (double)(XXH3_64bits(name, strlen(name)) % 6000) / 10000;
  return usual < lowest ? lowest + usual : usual;
}

static void set_variable(const ModelPoint *point, const Variable *variable, const char *settings) {
  const Compiled *compiled = point->compiled;
  const RandomSite *site = &compiled->sites.items[variable->statement];
  const size_t length = node_length(compiled->model, variable->value);
  double *values = NEW(point->arena, double, length);
  for (size_t i = 0; i < length; i++) {
    const size_t at = variable->element ? variable->element[i] : i;
    const char *name =
        quantity_element_name(point->arena, &compiled->quantities.items[site->quantity],
                              site->element ? site->element[at] : at);
    const double lowest =
        variable->lower == NO_NODE ? -INFINITY : *state_value(point->state, variable->lower);
    values[i] = setting(point->arena, settings, name, variable->discrete, lowest);
  }
  const bool transformed = variable->law.multivariate && variable->law.multivariate->transform;
  if (transformed && !strstr(settings, arena_format(point->arena, "%s[", variable->name))) return;
  if (!variable_set(point->state, variable, values)) fail_msg("%s cannot be set", variable->name);
}

ModelPoint model_at(Arena *arena, ModelFiles files, const char *settings) {
  Inputs *inputs = memory_inputs(arena);
  ModelPoint point = {arena, compile_files(inputs, files), NULL};
  if (!point.compiled) {
    fail_msg("%s\n%s", files.model, messages_text(arena, inputs->messages));
    abort();
  }
  const Model *model = point.compiled->model;
  point.state = state_new(arena, model);
  for (size_t v = 0; v < model->variables.count; v++)
    if (model->variables.items[v].unknown)
      set_variable(&point, &model->variables.items[v], settings);
  return point;
}

const Quantity *point_quantity(const ModelPoint *point, const char *name) {
  for (size_t q = 0; q < point->compiled->quantities.count; q++)
    if (strcmp(point->compiled->quantities.items[q].name, name) == 0)
      return &point->compiled->quantities.items[q];
  fail_msg("there is no quantity %s", name);
  abort();
}

double point_value(const ModelPoint *point, const char *element) {
  const Quantity *quantity =
      point_quantity(point, arena_text(point->arena, element, strcspn(element, "[")));
  for (size_t e = 0; e < node_length(point->compiled->model, quantity->node); e++)
    if (strcmp(quantity_element_name(point->arena, quantity, e), element) == 0)
      return state_value(point->state, quantity->node)[e];
  fail_msg("there is no %s among %s", element, point_labels(point, quantity->name));
  return NAN;
}

const char *point_labels(const ModelPoint *point, const char *name) {
  const Quantity *quantity = point_quantity(point, name);
  const char *text = "";
  for (size_t e = 0; e < node_length(point->compiled->model, quantity->node); e++)
    text = arena_format(point->arena, "%s%s%s", text, e ? " " : "",
                        quantity_element_name(point->arena, quantity, e));
  return text;
}

double point_density(const ModelPoint *point, const char *name) {
  const Model *model = point->compiled->model;
  const IndexList *own = name ? &point_quantity(point, name)->variables : NULL;
  double total = 0;
  for (size_t k = 0; k < (own ? own->count : model->variables.count); k++)
    total += variable_log_density(point->state, &model->variables.items[own ? own->items[k] : k]);
  assert_true(isfinite(total));
  return total;
}

double log_normal_density(double x, double mean, double sd) {
  return -0.5 * (x - mean) * (x - mean) / (sd * sd) - log(sd) - 0.5 * log(2 * M_PI);
}

double log_poisson_mass(double count, double mean) {
  return count * log(mean) - mean - lgamma(count + 1);
}
