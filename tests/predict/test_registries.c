// Every distribution and structure can be simulated, and its output compiled again as data.
#include "runtime/base/random.h"
#include "src/predict/ancestral.h"
#include "src/predict/data_set.h"
#include "src/predict/outcomes.h"
#include "tests/support/check.h"
#include "tests/support/models.h"

#include <stdlib.h>

enum { AREAS = 200, TIMES = 3 };

// The model, with `y` observed at the values that it has just drawn.
static ModelPoint simulated(Arena *arena, const char *law) {
  const char *data = "area,t\n", *edges = "from,to\n";
  for (int i = 0; i < AREAS; i++) {
    edges = arena_format(arena, "%s%d,%d\n", edges, i, (i + 1) % AREAS);
    data = arena_format(arena, "%s%d,1\n%d,2\n%d,3\n", data, i, i, i);
  }
  ModelFiles files = {
      arena_format(arena, "data { W = graph(\"edges.csv\", area) }\nmodel { y ~ %s }", law), data,
      .edges = edges, .options = {.simulating = true, .ignore_observations = true}};
  const Compiled *compiled = model_at(arena, files, "").compiled;
  Messages *messages = messages_new(arena);
  const bool *wanted = simulated_quantities(arena, compiled);
  State *state = draw_from_prior(arena, messages, compiled, wanted, random_new(arena, 1, 0));
  assert_non_null(state);
  char *text = NULL;
  size_t size = 0;
  FILE *stream = open_memstream(&text, &size);
  data_set_write(data_set_new(arena, messages, compiled, wanted), state, stream);
  assert_int_equal(fclose(stream), 0);
  files.data = arena_text(arena, text, size);
  free(text);
  files.options = (CompileOptions){0};
  return model_at(arena, files, "");
}

// By the Dvoretzky-Kiefer-Wolfowitz inequality, a sound law fails one time in 20,000 at most.
static void assert_follows(const Distribution *distribution, const double *parameters,
                           const double *values) {
  const size_t count = (size_t)AREAS * TIMES;
  for (size_t k = 0; k < count; k += 20) {
    double below = 0;
    for (size_t i = 0; i < count; i++)
      below += values[i] <= values[k];
    assert_near(below / (double)count,
                exp(distribution->log_cdf(values[k], parameters, TAIL_LOWER)), 0.094);
  }
}

TEST(each_distribution_is_drawn_from_its_law) {
  for (size_t d = 0; d < distribution_count(); d++) {
    const Distribution *distribution = distribution_at(d);
    if (distribution->improper) continue;
    const double *parameters = distribution->checks[0].parameters;
    const char *law = arena_format(arena, "%s(%.17g", distribution->name, parameters[0]);
    for (size_t k = 1; k < distribution->parameter_count; k++)
      law = arena_format(arena, "%s, %.17g", law, parameters[k]);
    const ModelPoint point = simulated(arena, arena_format(arena, "%s)", law));
    assert_follows(distribution, parameters, point_quantity(&point, "y")->data);
  }
}

static const char *structure_text(Arena *arena, const Structure *structure) {
  static const char *const nodes[] = {[NODES_GROUPS] = "area",         [NODES_GRAPH] = "W",
                                      [NODES_TIMES] = "area",          [NODES_STEPS] = "area",
                                      [NODES_GRAPH_VARIABLE] = "W, t", [NODES_GRAPH_STEPS] = "W, t",
                                      [NODES_VARIABLES] = "t"};
  const char *text = arena_format(arena, "%s(%s", structure->name, nodes[structure->layout]);
  for (size_t k = 0; k < structure->parameter_count; k++) {
    const StructureParameter *parameter = &structure->parameters[k];
    const double size = parameter->unit_diagonal ? 1 : parameter->example;
    text = arena_format(arena, "%s, %g%s", text, size,
                        parameter->rank == RANK_MATRIX ? " * identity(3)" : "");
  }
  return arena_format(arena, "%s)", text);
}

// With precision Q / 4, y' Q y / 4 is chi-squared on the rank of Q.
TEST(each_structure_is_drawn_with_its_precision) {
  for (size_t s = 0; s < structure_count(); s++) {
    const ModelPoint point = simulated(
        arena, arena_format(arena, "gmrf(%s, 2)", structure_text(arena, structure_at(s))));
    const Variable *variable = &point.compiled->model->variables.items[0];
    const Field *field = variable->law.field;
    double energy = 0;
    for (size_t i = 0; i < field->size; i++)
      energy -= 2 * state_value(point.state, variable->terms[0])[i];
    const double rank = (double)(field->size - field->constraints.pattern.rows);
    assert_near(energy, rank, 4 * sqrt(2 * rank));
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_distribution_is_drawn_from_its_law),
      cmocka_unit_test(each_structure_is_drawn_with_its_precision),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
