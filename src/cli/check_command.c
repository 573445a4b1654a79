// `tgmc check`: shows how a model was understood and how it would be sampled, or draws its DAG.
// A model that only `tgmc fit` takes is shown as that would treat it.
#include "src/cli/prepare.h"
#include "src/cli/text_table.h"
#include "src/compile/sites.h"
#include "src/fit/restore.h"
#include "src/lint/lint.h"
#include "src/report/dag_figure.h"
#include "src/run/quantities.h"
#include "src/run/run_length.h"
#include "src/text/escape.h"
#include "src/text/listing.h"

#include <math.h>

enum { DOT, SVG, PRIOR, SAMPLER };

static const Option options[] = {
    [DOT] = {"--dot", OPTION_SWITCH, .help = "write the DAG in Graphviz's DOT instead"},
    [SVG] = {"--svg", OPTION_SWITCH, .help = "draw the DAG as an SVG picture instead"},
    [PRIOR] = PRIOR_OPTION,
    [SAMPLER] = SAMPLER_OPTION,
};

// "1", "100 (fips)", "100 (fips) x 2 (period)".
static const char *size_text(Arena *arena, const Quantity *quantity) {
  const char *text = quantity->axis_count == 0 ? "1" : "";
  for (size_t k = 0; k < quantity->axis_count; k++) {
    const Axis *axis = &quantity->axes[k];
    text = arena_format(arena, "%s%s%zu", text, k > 0 ? " x " : "", axis->length);
    if (axis->name) text = arena_format(arena, "%s (%s)", text, axis->name);
  }
  return text;
}

static const char *definition_text(const Model *model, const Quantity *quantity) {
  if (quantity->law_name) return quantity->law_name;
  return node_constant(model, quantity->node) ? "data" : "computed";
}

// By quantity: "observed", or nothing yet.
static TextList *observed_treatments(Arena *arena, const Compiled *compiled) {
  TextList *lists = NEW(arena, TextList, compiled->quantities.count);
  for (size_t q = 0; q < compiled->quantities.count; q++)
    if (is_response(&compiled->quantities.items[q])) PUSH(arena, lists[q], "observed");
  return lists;
}

static const TextList *fit_treatments(Arena *arena, const Compiled *compiled, const Part *parts) {
  static const char *const names[] = {[PART_FIXED_EFFECT] = "fixed effect",
                                      [PART_RANDOM_EFFECT] = "random effect",
                                      [PART_PARAMETER] = "parameter"};
  TextList *lists = observed_treatments(arena, compiled);
  for (size_t v = 0; v < compiled->model->variables.count; v++) {
    TextList *list =
        &lists[variable_site(compiled, &compiled->model->variables.items[v])->quantity];
    if (names[parts[v]] && !text_list_has(*list, names[parts[v]]))
      PUSH(arena, *list, names[parts[v]]);
  }
  return lists;
}

static const TextList *run_treatments(Arena *arena, const Prepared *prepared) {
  const Compiled *compiled = prepared->compiled;
  TextList *lists = observed_treatments(arena, compiled);
  for (size_t s = 0; s < prepared->plan->steps.count; s++) {
    const Step *step = &prepared->plan->steps.items[s];
    for (size_t i = 0; i < step->variables.count; i++) {
      const Variable *variable = &compiled->model->variables.items[step->variables.items[i]];
      TextList *list = &lists[variable_site(compiled, variable)->quantity];
      if (!text_list_has(*list, step->sampler_name)) PUSH(arena, *list, step->sampler_name);
    }
  }
  return lists;
}

static void print_nodes(Arena *arena, const Compiled *compiled, const char *heading,
                        const TextList *treatment) {
  TextTable table =
      text_table_new(arena, "<<<<", arena_format(arena, "node|size|definition|%s", heading));
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *quantity = &compiled->quantities.items[q];
    if (quantity->hidden && treatment[q].count == 0) continue;
    text_table_add_text(&table, quantity->name);
    text_table_add_text(&table, size_text(arena, quantity));
    text_table_add_text(&table, definition_text(compiled->model, quantity));
    text_table_add_text(&table, treatment[q].count > 0 ? text_list_join(arena, treatment[q]) : "");
  }
  text_table_print(&table);
}

// The steps of a loop read alike, and are told once.
static void print_steps(Arena *arena, const Prepared *prepared) {
  const Plan *plan = prepared->plan;
  if (plan->steps.count == 0) return;
  putchar('\n');
  print_heading("Each sweep");
  TextList told = {0};
  for (size_t s = 0; s < plan->steps.count; s++) {
    const Step *step = &plan->steps.items[s];
    const char *nodes = text_list_join(arena, step_node_names(arena, prepared->compiled, step));
    const char *line =
        arena_format(arena, "%s for %s: %s", step->sampler_name, nodes, step->reason);
    if (text_list_has(told, line)) continue;
    PUSH(arena, told, line);
    print_wrapped(arena, "  - ", line);
  }
}

// To one digit, which is all that a count of work can promise.
static const char *rough_time(Arena *arena, double seconds) {
  const Duration time = duration_of(fmax(seconds, 0.1));
  const double digit = pow(10, floor(log10(time.count)));
  return arena_format(arena, "%g %s", digit * round(time.count / digit), time.unit);
}

static void print_cost(const Invocation *invocation, const Prepared *prepared) {
  if (prepared->plan->steps.count == 0) return;
  Arena *arena = invocation->arena;
  const Recorder *recorder =
      recorder_new(arena, invocation->messages, prepared->compiled, (TextList){0});
  const CostEstimate cost = estimate_cost(arena, prepared->plan, recorder);
  printf("\nBy default each chain has %zu sweeps of warm-up and %zu draws", prepared->plan->warmup,
         cost.first_draws);
  if (isnan(cost.first_seconds)) {
    puts(" or more.");
    return;
  }
  printf(": roughly %s of CPU in all.\n", rough_time(arena, cost.first_seconds));
  if (cost.most_draws > cost.first_draws)
    printf("If the verdict needs more, the run goes on for up to roughly %s.\n",
           rough_time(arena, cost.most_seconds));
}

// As in BUGS: what is random is an ellipse, shaded if observed; data are boxes.
static void print_dot(Arena *arena, const Compiled *compiled) {
  puts("digraph model {");
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *quantity = &compiled->quantities.items[q];
    const char *label = quantity->name;
    if (quantity->axis_count > 0)
      label = arena_format(arena, "%s: %s", label, size_text(arena, quantity));
    const char *style =
        node_constant(compiled->model, quantity->node) ? "shape=box" : "style=dashed";
    if (quantity->law_name) {
      label = arena_format(arena, "%s ~ %s", label, quantity->law_name);
      style = quantity->data ? "style=filled" : "style=solid";
    }
    printf("  n%zu [label=", q);
    write_dot_string(stdout, label);
    printf(", %s];\n", style);
    for (size_t i = 0; i < quantity->parents.count; i++)
      printf("  n%u -> n%zu;\n", quantity->parents.items[i], q);
  }
  puts("}");
}

// Compiles the same inputs as `tgmc fit` would. NULL unless it would take them; only then are the
// messages shown.
static const Part *prepare_fit(Arena *arena, Prepared *prepared) {
  Messages *messages = prepared->inputs->messages = messages_new(arena);
  const CompileOptions compiling = fit_compile_options(prepared->model_path, &prepared->data_paths);
  const Compiled *compiled = prepared->compiled = compile(prepared->inputs, &compiling);
  if (!compiled) return NULL;
  const LaplaceRequest request = {.model = compiled->model};
  const Part *parts = laplace_parts(arena, &request, &(Fault){0});
  Listing undefined = {0};
  bool observed = false;
  for (size_t q = 0; q < compiled->quantities.count; q++)
    observed |= is_response(&compiled->quantities.items[q]);
  for (size_t k = 0; k < compiled->implicit_parameters.count; k++)
    listing_add(arena, &undefined, "`%s`", compiled->implicit_parameters.items[k]);
  if (!parts || !observed || undefined.count == 0) return NULL;
  lint_fit(arena, messages, compiled, &request.held);
  report_warning(messages, (Span){0},
                 "there is no prior or value for %s, so this model is for `tgmc fit`, which "
                 "estimates such names; `tgmc run` needs a prior for each",
                 listing_text(arena, &undefined));
  messages_flush(messages, stderr);
  return parts;
}

static ExitStatus check_model(const Invocation *invocation) {
  Arena *arena = invocation->arena;
  const OptionValue *given = invocation->options;
  Invocation as_run = *invocation;
  as_run.messages = messages_new(arena);
  Prepared prepared;
  const ExitStatus status =
      prepare_model(&as_run, given[PRIOR].given, option_items(arena, &given[SAMPLER]), &prepared);
  const bool may_be_fit = !prepared.compiled && prepared.data_paths.count > 0 &&
                          !given[PRIOR].given && !given[SAMPLER].given;
  const Part *parts = may_be_fit ? prepare_fit(arena, &prepared) : NULL;
  if (!parts) messages_flush(as_run.messages, stderr);
  if (!prepared.compiled || (!parts && status != EXIT_DONE)) return status;
  if (given[DOT].given) {
    print_dot(arena, prepared.compiled);
    return EXIT_DONE;
  }
  if (given[SVG].given) {
    draw_dag(&(Page){.arena = arena, .stream = stdout, .is_one_figure = true}, prepared.compiled);
    return EXIT_DONE;
  }
  print_observed(arena, &prepared);
  if (parts) {
    print_nodes(arena, prepared.compiled, "in a fit",
                fit_treatments(arena, prepared.compiled, parts));
    return EXIT_DONE;
  }
  print_nodes(arena, prepared.compiled, "sampler", run_treatments(arena, &prepared));
  print_steps(arena, &prepared);
  print_cost(invocation, &prepared);
  return EXIT_DONE;
}

const Command check_command = {
    .name = "check",
    .operands = "MODEL [DATA...]",
    .summary = "check a model, and print each node with its size, its sampler and why",
    .example = "tgmc check model.tgm counts.csv --svg > model.svg",
    .output = TO_STANDARD_OUTPUT,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = check_model,
};
