// A `~` in a data block, as in JAGS: the values are drawn once, while compiling, and are then data.
#include "runtime/base/random.h"
#include "runtime/dag/random_variable.h"
#include "runtime/dag/variable_values.h"
#include "src/compile/bugs/bugs.h"

#include <string.h>
#include <xxhash.h>

bool bugs_accept_random_data(const Compiler *compiler) {
  return compiler->is_bugs;
}

static NodeId copied(const Model *from, NodeId constant, Model *to) {
  return constant ? build_constant(to, node_constant(from, constant), node_length(from, constant))
                  : NO_NODE;
}

// Whatever opens a run compiles its model again, and must find the same data. So the stream depends
// only on the name and the element.
static gsl_rng *stream_for(Arena *arena, const Relation *relation, const Index *subset) {
  const Index first = subset ? *subset : 0;
  return random_new(arena, XXH3_64bits(relation->symbol->name, strlen(relation->symbol->name)),
                    relation_element(relation, first));
}

NodeId simulate_data(Compiler *compiler, const Relation *relation, const Law *law,
                     const Index *subset, size_t count) {
  CompileContext *ctx = compiler->ctx;
  const Symbol *symbol = relation->symbol;
  if (given_array(compiler, symbol)) {
    error_null(ctx, symbol->span,
               "`%s` is drawn here, but the data give it too: drop one, or rename it",
               symbol->name);
    return NO_NODE;
  }
  if (!compiler->drew_data)
    note(ctx, symbol->span,
         "the data block is drawn once, and alike in every run, whatever --seed is; "
         "`tgmc simulate` draws other data sets");
  compiler->drew_data = true;

  Arena *scratch = arena_child(ctx->arena);
  Model *alone = model_new(scratch);
  RandomStatement statement = {.law = *law, .length = count};
  NodeId *const others[] = {&statement.law.lower, &statement.law.upper, &statement.law.theta,
                            &statement.law.sd, &statement.law.mean};
  for (size_t k = 0; k < COUNT_OF(others); k++)
    *others[k] = copied(ctx->model, *others[k], alone);
  for (size_t k = 0; k < MAX_PARAMETERS; k++)
    statement.law.arguments[k] = copied(ctx->model, law->arguments[k], alone);
  const char *obstacle = random_statement_obstacle(alone, &statement);
  NodeId drawn = NO_NODE;
  if (!obstacle) {
    (void)build_random(alone, &statement);
    const Variable *variable = alone->variables.items;
    double *values = NEW(scratch, double, count);
    if (variable_can_draw(variable) &&
        !(law->field && relation->law->law->structure->structure->absolute) &&
        variable_replicate(state_new(scratch, alone), variable,
                           stream_for(scratch, relation, subset), values))
      drawn = build_constant(ctx->model, values, count);
  }
  arena_free(scratch);
  if (!drawn)
    error_null(ctx, relation->law->span, "`%s` cannot be drawn from this in a data block: %s",
               symbol->name, obstacle ? obstacle : "it gives no draws; move it to `model { }`");
  return drawn;
}
