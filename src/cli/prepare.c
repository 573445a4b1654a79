// Compiles, checks the requests for samplers against the model, and reports those not met.
#include "src/cli/prepare.h"

#include "src/cli/terminal.h"
#include "src/compile/sites.h"
#include "src/lint/lint.h"
#include "src/run/quantities.h"
#include "src/text/listing.h"

#include <string.h>

TextList option_items(Arena *arena, const OptionValue *value) {
  TextList items = {0};
  for (size_t i = 0; i < value->list.count; i++)
    text_list_split(arena, &items, value->list.items[i]);
  return items;
}

static ExitStatus read_request(const Invocation *invocation, const char *item,
                               SamplerRequest *request) {
  Arena *arena = invocation->arena;
  const char *sign = strchr(item, '=');
  if (!sign || sign == item)
    return usage_error(invocation,
                       "--sampler takes NODE=NAME, as in rho=slice or all=arms, not `%s`", item);
  const char *node = text_trimmed(arena, item, (size_t)(sign - item));
  *request = (SamplerRequest){
      .variable = strcmp(node, "all") == 0 ? NULL : node,
      .sampler = plan_canonical_name(text_trimmed(arena, sign + 1, strlen(sign + 1)))};
  TextList names = {0};
  for (size_t i = 0; i < plan_sampler_count(); i++)
    PUSH(arena, names, plan_sampler_name(i));
  if (text_list_has(names, request->sampler)) return EXIT_DONE;
  return usage_error(invocation, "there is no sampler `%s`; the samplers are %s", request->sampler,
                     text_list_join(arena, names));
}

static ExitStatus check_request(const Invocation *invocation, const Compiled *compiled,
                                const char *name) {
  const size_t length = strlen(name);
  for (size_t v = 0; v < compiled->model->variables.count; v++) {
    const Variable *variable = &compiled->model->variables.items[v];
    if (variable->unknown != NO_NODE && strncmp(variable->name, name, length) == 0 &&
        (variable->name[length] == '\0' || variable->name[length] == '.'))
      return EXIT_DONE;
  }
  const Quantity *quantity = quantity_named(compiled, name);
  if (!quantity)
    return usage_error(invocation, "--sampler: %s",
                       no_such_quantity(invocation->arena, compiled, name));
  report_error(invocation->messages, quantity->span,
               "--sampler names `%s`, which is %s and needs no sampler; leave it out", name,
               quantity->data ? "observed" : "not random");
  return EXIT_BAD_USAGE;
}

// A wish for one node must be met. A wish for all is met where it can be.
static ExitStatus report_refusals(const Invocation *invocation, const Prepared *prepared,
                                  const SamplerRequest *requests) {
  ExitStatus status = EXIT_DONE;
  for (size_t i = 0; i < prepared->plan->refusals.count; i++) {
    const Refusal *refusal = &prepared->plan->refusals.items[i];
    const SamplerRequest *request = &requests[refusal->request];
    const Variable *variable = &prepared->compiled->model->variables.items[refusal->variable];
    if (request->variable) {
      report_error(invocation->messages, variable_site(prepared->compiled, variable)->span,
                   "%s cannot sample `%s`: %s; choose another, or leave the choice to tgmc",
                   request->sampler, variable->name, refusal->reason);
      status = EXIT_BAD_INPUT;
    } else {
      report_warning(invocation->messages, (Span){0},
                     "%s cannot sample `%s`, which keeps its usual sampler: %s", request->sampler,
                     variable->name, refusal->reason);
    }
  }
  return status;
}

// The inputs and the paths are set already.
static ExitStatus compile_and_plan(const Invocation *invocation, bool prior, TextList samplers,
                                   Prepared *prepared) {
  Arena *arena = invocation->arena;
  SamplerRequest *requests = NEW(arena, SamplerRequest, samplers.count);
  for (size_t i = 0; i < samplers.count; i++)
    if (read_request(invocation, samplers.items[i], &requests[i]) != EXIT_DONE)
      return EXIT_BAD_USAGE;

  const CompileOptions options = {.model_path = prepared->model_path,
                                  .data_paths = prepared->data_paths.items,
                                  .data_count = prepared->data_paths.count,
                                  .ignore_observations = prior,
                                  .only_for_chains = true};
  prepared->compiled = compile(prepared->inputs, &options);
  if (!prepared->compiled) return EXIT_BAD_INPUT;

  for (size_t i = 0; i < samplers.count; i++)
    if (requests[i].variable &&
        check_request(invocation, prepared->compiled, requests[i].variable) != EXIT_DONE)
      return EXIT_BAD_USAGE;
  prepared->plan = plan_new(arena, prepared->compiled->model, requests, samplers.count);
  return report_refusals(invocation, prepared, requests);
}

ExitStatus prepare_model(const Invocation *invocation, bool prior, TextList samplers,
                         Prepared *prepared) {
  Arena *arena = invocation->arena;
  *prepared =
      (Prepared){.inputs = NEW(arena, Inputs, 1), .model_path = invocation->operands.items[0]};
  *prepared->inputs = (Inputs){.arena = arena, .messages = invocation->messages};
  for (size_t i = 1; i < invocation->operands.count; i++)
    PUSH(arena, prepared->data_paths, invocation->operands.items[i]);
  const ExitStatus status = compile_and_plan(invocation, prior, samplers, prepared);
  if (status == EXIT_DONE) lint_model(arena, invocation->messages, prepared->compiled);
  return status;
}

ExitStatus prepare_stored(const Invocation *invocation, const Run *run, Prepared *prepared) {
  const Manifest *manifest = &run->manifest;
  *prepared = (Prepared){
      .inputs = run_inputs(run), .model_path = manifest->model, .data_paths = manifest->data};
  if (!prepared->inputs) return EXIT_BAD_INPUT;
  return compile_and_plan(invocation, manifest->options.prior, manifest->options.sampler, prepared);
}

static const char *observation_text(Arena *arena, const Prepared *prepared,
                                    const Quantity *quantity) {
  const Compiled *compiled = prepared->compiled;
  const char *fate = prepared->plan ? "to be predicted" : "passed over";
  const Model *model = compiled->model;
  const size_t missing = quantity_varying_count(model, quantity);
  const char *source = !quantity->column ? "the data block"
                       : compiled->rows  ? arena_format(arena, "the column `%s`", quantity->column)
                                         : "the data";
  return arena_format(arena, "%s, from %s (%s%s).", quantity->name, source,
                      counted(arena, node_length(model, quantity->node) - missing, "value"),
                      missing ? arena_format(arena, "; %zu missing, %s", missing, fate) : "");
}

void print_observed(Arena *arena, const Prepared *prepared) {
  const Compiled *compiled = prepared->compiled;
  bool any = false;
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *quantity = &compiled->quantities.items[q];
    if (!quantity->data || quantity->variables.count == 0) continue;
    print_wrapped(arena,
                  any ? "          " : "Observed: ", observation_text(arena, prepared, quantity));
    any = true;
  }
  if (!any)
    printf("Nothing is observed%s, so the draws are from the prior.\n",
           prepared->data_paths.count == 0 ? " (there is no data file)" : "");
  for (size_t i = 0; i < compiled->account.count; i++)
    print_wrapped(arena, i ? "          " : "Data:     ", compiled->account.items[i]);
}
