// Builds the stored record of a fit. Tests are Wald's, against a t distribution with n - p degrees
// of freedom.
#include "src/fit/record.h"

#include "runtime/dist/distribution.h"
#include "runtime/math/vector.h"
#include "src/fit/elements.h"
#include "src/fit/factors.h"
#include "src/fit/left_out.h"
#include "src/lint/meshes.h"
#include "src/run/csv_numbers.h"
#include "src/text/escape.h"
#include "src/text/listing.h"

static StoredEstimate named_estimate(Arena *arena, const Compiled *compiled, const Laplace *fit,
                                     const Estimate *own) {
  StoredEstimate estimate = {
      .name = variable_element_name(arena, compiled, own->variable, own->element),
      .fixed_effect = fit->parts[own->variable] == PART_FIXED_EFFECT,
      .status = own->status,
      .value = own->value,
      .working_value = own->working_value,
      .se = own->se,
      .se_naive = own->se_naive,
      .t = NAN,
      .p = NAN,
      .lower = own->lower,
      .upper = own->upper};
  // Where 0 is a bound, or near one, t has no such distribution.
  if (!estimate.fixed_effect && !(isinf(own->lower) && isinf(own->upper))) return estimate;
  estimate.t = own->value / own->se;
  const double student[] = {(double)fit->observation_count - (double)fit->fixed_count, 0, 1};
  if (!isnan(estimate.t))
    estimate.p =
        2 * exp(distribution_named("student_t")->log_cdf(fabs(estimate.t), student, TAIL_UPPER));
  return estimate;
}

static const char *observations_hash(Arena *arena, const Model *model, const Laplace *fit) {
  LIST(double) values = {0};
  size_t next = 0;
  for (Index v = 0; v < model->variables.count; v++) {
    const NodeId node = model->variables.items[v].value;
    for (Index e = 0; fit->parts[v] == PART_OBSERVED && e < node_length(model, node); e++) {
      const Element *skip = next < fit->left_out.count ? &fit->left_out.items[next] : NULL;
      if (skip && skip->variable == v && skip->element == e)
        next++;
      else
        PUSH(arena, values, node_constant(model, node)[e]);
    }
  }
  return bytes_hash(arena,
                    (Bytes){(const unsigned char *)values.items, values.count * sizeof(double)});
}

static const char *bound_warning(Arena *arena, const StoredEstimate *estimate) {
  const bool lower = estimate->status == ESTIMATE_AT_LOWER;
  const double bound = lower ? estimate->lower : estimate->upper;
  if (estimate->value == bound)
    return arena_format(arena, "%s is estimated at its %s bound, %s, so it has no standard error",
                        estimate->name, lower ? "lower" : "upper",
                        isinf(bound) ? "infinity" : arena_format(arena, "%g", bound));
  return arena_format(arena,
                      "%s runs towards its %s bound, %s, and the search stopped at %.8g; other "
                      "estimates may depend on where, so consider holding it with --fix",
                      estimate->name, lower ? "lower" : "upper",
                      isinf(bound) ? "infinity" : arena_format(arena, "%g", bound),
                      estimate->value);
}

static void add_warnings(Arena *arena, StoredFit *stored) {
  Listing ridge = {0}, undetermined = {0};
  for (size_t k = 0; k < stored->estimates.count; k++) {
    const StoredEstimate *estimate = &stored->estimates.items[k];
    if (estimate->status == ESTIMATE_AT_LOWER || estimate->status == ESTIMATE_AT_UPPER)
      PUSH(arena, stored->warnings, bound_warning(arena, estimate));
    if (estimate->status == ESTIMATE_ON_RIDGE) listing_add(arena, &ridge, "%s", estimate->name);
    if (estimate->status == ESTIMATE_UNDETERMINED)
      listing_add(arena, &undetermined, "%s", estimate->name);
  }
  if (ridge.count == 1) listing_add(arena, &undetermined, "%s", ridge.shown[0]);
  if (ridge.count > 1)
    PUSH(arena, stored->warnings,
         arena_format(arena,
                      "the likelihood has a ridge in %s: the data determine a combination of them, "
                      "not each; hold one with --fix, or drop a term",
                      listing_text(arena, &ridge)));
  if (undetermined.count > 0)
    PUSH(arena, stored->warnings,
         arena_format(arena, "the likelihood is nearly flat in %s, which the data do not determine",
                      listing_text(arena, &undetermined)));
  if (stored->method == LAPLACE_ML_PAPER)
    PUSH(arena, stored->warnings,
         "the paper's form of ML has no global minimum, as it falls without limit when the "
         "variances shrink; this is at best a local one, so prefer --method reml or ml");
  if (!stored->converged)
    PUSH(arena, stored->warnings,
         "the fit has not converged, so do not trust these estimates; simplify the random part, "
         "hold a parameter with --fix, or use `tgmc run`");
}

static void add_mesh_warnings(Arena *arena, const Compiled *compiled, const Laplace *fit,
                              StoredFit *stored) {
  const MeshRanges ranges = mesh_ranges(arena, compiled);
  for (size_t k = 0; k < ranges.count; k++) {
    const MeshRange *range = &ranges.items[k];
    State *state = state_new(arena, compiled->model);
    laplace_set_state(fit, state);
    const char *warning =
        mesh_range_warning(arena, range, state_value(state, range->quantity->node)[range->element]);
    if (warning) PUSH(arena, stored->warnings, warning);
  }
}

bool record_fit(const Compiled *compiled, const Laplace *fit, StoredFit *stored) {
  Arena *arena = stored->folder.arena;
  for (size_t k = 0; k < fit->estimates.count; k++)
    PUSH(arena, stored->estimates, named_estimate(arena, compiled, fit, &fit->estimates.items[k]));
  stored->factors = factor_tests(arena, compiled, fit);
  stored->m2ll = fit->m2ll;
  stored->aic = fit->m2ll + 2 * (double)(fit->fixed_count + fit->parameter_count);
  stored->observation_count = fit->observation_count;
  stored->fixed_count = fit->fixed_count;
  stored->parameter_count = fit->parameter_count;
  stored->converged = fit->converged;
  stored->observations_hash = observations_hash(arena, compiled->model, fit);
  laplace_design_signature(fit, stored->design_signature);
  if (!warn_of_infinite(arena, stored->folder.messages, compiled, fit, &stored->warnings))
    return false;
  add_warnings(arena, stored);
  add_mesh_warnings(arena, compiled, fit, stored);
  return true;
}

static void write_row(FILE *stream, const char *name, const double *values, size_t count) {
  write_csv_cell(stream, name);
  finish_csv_row(stream, values, count, RESULT_DIGITS);
}

// Each sd of a copula's field becomes half the change in its value from one sd below to one above.
static void take_to_margins(Arena *arena, State *state, const Variable *copula, double *sds) {
  const size_t n = node_length(state_model(state), copula->value);
  const double *mode = COPY(arena, double, state_value(state, copula->unknown), n);
  vector_combine(n, 1, mode, -1, sds, state_edit(state, copula->unknown));
  const double *below = COPY(arena, double, state_value(state, copula->value), n);
  vector_combine(n, 1, mode, 1, sds, state_edit(state, copula->unknown));
  vector_combine(n, 0.5, state_value(state, copula->value), -0.5, below, sds);
  vector_copy(n, mode, state_edit(state, copula->unknown));
}

static void write_effects(Arena *arena, const Compiled *compiled, const Laplace *fit,
                          FILE *stream) {
  const Model *model = compiled->model;
  State *state = state_new(arena, model);
  laplace_set_state(fit, state);
  double **variances = NEW(arena, double *, model->variables.count);
  for (size_t v = 0; v < model->variables.count; v++)
    variances[v] = NEW(arena, double, node_length(model, model->variables.items[v].value));
  laplace_effect_variances(fit, variances);
  (void)fputs("parameter,estimate,se\n", stream);
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (fit->parts[v] != PART_RANDOM_EFFECT) continue;
    const size_t length = node_length(model, variable->value);
    double *sds = variances[v];
    for (size_t e = 0; e < length; e++)
      sds[e] = sqrt(sds[e]);
    if (variable->law.kind == LAW_COPULA) take_to_margins(arena, state, variable, sds);
    for (Index e = 0; e < length; e++)
      write_row(stream, variable_element_name(arena, compiled, v, e),
                (double[]){state_value(state, variable->value)[e], sds[e]}, 2);
  }
}

static void write_factors(FactorTests tests, FILE *stream) {
  (void)fputs("factor,df,F,p\n", stream);
  for (size_t k = 0; k < tests.count; k++) {
    const FactorTest *test = &tests.items[k];
    write_row(stream, test->name, (double[]){(double)test->df, test->f, test->p}, 3);
  }
}

bool write_fit_files(const Compiled *compiled, const Laplace *fit, const StoredFit *stored) {
  Output output;
  if (!output_open(&stored->folder, ESTIMATES_FILE, &output)) return false;
  (void)fputs("parameter,estimate,se,se_naive,t,p\n", output.stream);
  for (size_t k = 0; k < stored->estimates.count; k++) {
    const StoredEstimate *x = &stored->estimates.items[k];
    write_row(output.stream, x->name, (double[]){x->value, x->se, x->se_naive, x->t, x->p}, 5);
  }
  if (!output_finish(&output) || !output_open(&stored->folder, CRITERIA_FILE, &output))
    return false;
  (void)fputs("criterion,value\n", output.stream);
  write_row(output.stream, "m2ll", &stored->m2ll, 1);
  write_row(output.stream, "aic", &stored->aic, 1);
  if (!output_finish(&output) || !output_open(&stored->folder, EFFECTS_FILE, &output)) return false;
  write_effects(stored->folder.arena, compiled, fit, output.stream);
  if (!output_finish(&output) || !output_open(&stored->folder, FACTORS_FILE, &output)) return false;
  write_factors(stored->factors, output.stream);
  return output_finish(&output);
}
