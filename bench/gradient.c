// Times one gradient of a model's density, and the transcendental functions in it alone.
//
// usage: gradient MODEL DATA
#include "runtime/dag/kernel_call.h"
#include "runtime/dag/subgraph.h"
#include "runtime/mcmc/chain.h"
#include "src/compile/compile.h"
#include "src/run/sampling.h"

#include <gsl/gsl_errno.h>

enum { WARMUP = 100, TRIALS = 15 };

typedef struct Job {
  const char *model, *data;
  bool done;
} Job;

// Either a gradient, or some kernels.
typedef struct Task {
  Tape *tape;
  double *points[2], *gradient;
  LIST(struct Timed {
    KernelCall *call;
    size_t length;
  })
  kernels;
} Task;

// Two points take turns, so that no factorisation can be reused.
static void perform(const Task *task, size_t turn) {
  if (task->tape) {
    tape_write(task->tape, task->points[turn % 2]);
    (void)tape_gradient(task->tape, task->gradient);
  }
  for (size_t k = 0; k < task->kernels.count; k++)
    kernel_call_run(task->kernels.items[k].call, 0, task->kernels.items[k].length, true);
}

static double seconds_for(const Task *task, size_t repeats) {
  const double start = seconds_of_cpu();
  for (size_t turn = 0; turn < repeats; turn++)
    perform(task, turn);
  return seconds_of_cpu() - start;
}

// The fastest trial is the one that other work disturbed least.
static double microseconds_for(const Task *task) {
  size_t repeats = 2;
  while (seconds_for(task, repeats) < 0.005 && repeats < 1000000)
    repeats *= 2;
  double least = INFINITY;
  for (int trial = 0; trial < TRIALS; trial++)
    least = fmin(least, seconds_for(task, repeats));
  return 1e6 * least / (double)repeats;
}

static double microseconds_for_node(State *state, NodeId id) {
  struct Timed timed = {kernel_call_new(state, id), node_length(state_model(state), id)};
  return microseconds_for(&(Task){.kernels = {&timed, 1, 1}});
}

// A density counts if it costs more than an exponential for each value, as a Bessel function does.
static bool is_transcendental(State *state, NodeId id) {
  const double exponential = 1e-3;
  const Node *node = model_node(state_model(state), id);
  if (node->kind != NODE_MAP) return false;
  if (node->map.function != FN_COUNT)
    return node->map.function == FN_POW ||
           (node->map.function >= FN_EXP && node->map.function < FN_FLOOR);
  return node->map.table ||
         microseconds_for_node(state, id) > 0.05 + exponential * (double)node->length;
}

static void measure(Arena *arena, void *context) {
  Job *job = context;
  Inputs inputs = {.arena = arena, .messages = messages_new(arena)};
  const Compiled *compiled = compile(
      &inputs,
      &(CompileOptions){.model_path = job->model, .data_paths = &job->data, .data_count = 1});
  if (!compiled) {
    messages_flush(inputs.messages, stderr);
    return;
  }
  const Plan *plan = plan_new(arena, compiled->model, NULL, 0);
  const Subgraph *subgraph = subgraph_new(arena, plan->target, &plan->unknowns);
  Chain *chain = chain_new(arena, plan, &(ChainOptions){.seed = 1, .id = 1, .warmup = WARMUP});
  if (!chain_start(chain, &(StartFailure){0})) return;

  const size_t n = subgraph->dimension;
  Task gradient = {.tape = tape_new(subgraph, chain_state(chain)),
                   .points = {NEW(arena, double, n), NEW(arena, double, n)},
                   .gradient = NEW(arena, double, n)};
  for (size_t sweep = 0; sweep < WARMUP; sweep++) {
    chain_sweep(chain);
    tape_read(gradient.tape, gradient.points[sweep >= WARMUP - 10]);
  }
  const double whole = microseconds_for(&gradient);
  Task functions = {0};
  for (size_t i = 0; i < subgraph->nodes.count; i++) {
    const NodeId id = subgraph->nodes.items[i];
    if (is_transcendental(chain_state(chain), id))
      PUSH(arena, functions.kernels,
           {kernel_call_new(chain_state(chain), id), node_length(compiled->model, id)});
  }
  double alone = 0;
  for (size_t turn = 0; turn < 2; turn++) {
    perform(&gradient, turn);
    alone += microseconds_for(&functions) / 2;
  }
  job->done = printf("%.3g %.3g\n", whole, alone) > 0;
}

int main(int count, char **arguments) {
  if (count != 3) {
    (void)fputs("usage: gradient MODEL DATA\n", stderr);
    return 2;
  }
  (void)gsl_set_error_handler_off();
  Job job = {arguments[1], arguments[2], false};
  return arena_scope(measure, &job) && job.done ? 0 : 1;
}
