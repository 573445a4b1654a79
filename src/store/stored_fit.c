// Encodes and decodes a fit's results, to the last digit, as the member "fit" of run.json.
#include "src/store/stored_fit.h"

#include "src/store/stored_run.h"
#include "src/store/version.h"

static const char *const method_names[] = {"reml", "ml", "ml-paper"};
static const char *const status_names[] = {"free",  "fixed",        "lower bound", "upper bound",
                                           "ridge", "undetermined", "no estimate"};

static const struct {
  const char *key;
  size_t offset;
} numbers[] = {
    {"estimate", offsetof(StoredEstimate, value)},
    {"working_value", offsetof(StoredEstimate, working_value)},
    {"se", offsetof(StoredEstimate, se)},
    {"se_naive", offsetof(StoredEstimate, se_naive)},
    {"t", offsetof(StoredEstimate, t)},
    {"p", offsetof(StoredEstimate, p)},
    {"lower", offsetof(StoredEstimate, lower)},
    {"upper", offsetof(StoredEstimate, upper)},
};

const char *method_name(LaplaceMethod method) {
  return method_names[method];
}

const char *estimate_status_name(EstimateStatus status) {
  return status_names[status];
}

static double *number_in(StoredEstimate *estimate, size_t which) {
  return (double *)((char *)estimate + numbers[which].offset);
}

static json_t *encode_number(double x) {
  if (isinf(x)) return json_string(x > 0 ? "Inf" : "-Inf");
  return isnan(x) ? json_null() : json_real(x);
}

static double decode_number(JsonReader *reader, const json_t *object, const char *key) {
  const json_t *value = json_object_get(object, key);
  if (json_is_null(value)) return NAN;
  if (json_is_number(value)) return json_number_value(value);
  return json_get_word(reader, object, key, (const char *[]){"Inf", "-Inf"}, 2) ? -INFINITY
                                                                                : INFINITY;
}

static json_t *encode_estimate(Arena *arena, StoredEstimate estimate) {
  json_t *object =
      json_pack("{so sb ss}", "parameter", json_text(arena, estimate.name), "fixed_effect",
                estimate.fixed_effect, "standing", status_names[estimate.status]);
  for (size_t k = 0; k < COUNT_OF(numbers); k++)
    json_object_set_new(object, numbers[k].key, encode_number(*number_in(&estimate, k)));
  return object;
}

static StoredEstimate decode_estimate(JsonReader *reader, const json_t *object) {
  StoredEstimate estimate = {.name = json_get_text(reader, object, "parameter"),
                             .fixed_effect = json_is_true(json_object_get(object, "fixed_effect")),
                             .status = (EstimateStatus)json_get_word(
                                 reader, object, "standing", status_names, COUNT_OF(status_names))};
  for (size_t k = 0; k < COUNT_OF(numbers); k++)
    *number_in(&estimate, k) = decode_number(reader, object, numbers[k].key);
  return estimate;
}

static json_t *encode_factors(Arena *arena, FactorTests tests) {
  json_t *array = json_array();
  for (size_t k = 0; k < tests.count; k++) {
    const FactorTest *test = &tests.items[k];
    json_array_append_new(array, json_pack("{so sI so so}", "factor", json_text(arena, test->name),
                                           "df", (json_int_t)test->df, "F", encode_number(test->f),
                                           "p", encode_number(test->p)));
  }
  return array;
}

static FactorTests decode_factors(JsonReader *reader, const json_t *array) {
  FactorTests tests = {0};
  for (size_t k = 0; k < json_array_size(array); k++) {
    const json_t *test = json_array_get(array, k);
    PUSH(reader->arena, tests,
         {json_get_text(reader, test, "factor"), json_get_count(reader, test, "df"),
          decode_number(reader, test, "F"), decode_number(reader, test, "p")});
  }
  return tests;
}

bool fit_save(const StoredFit *fit) {
  Arena *arena = fit->folder.arena;
  json_t *estimates = json_array();
  for (size_t k = 0; k < fit->estimates.count; k++)
    json_array_append_new(estimates, encode_estimate(arena, fit->estimates.items[k]));
  Manifest manifest = fit->manifest;
  manifest.fit = json_owned(
      arena,
      json_pack("{ss so sb so so sI sI sI ss so so so so so}", "method", method_names[fit->method],
                "fix", json_texts(arena, fit->fix), "converged", fit->converged, "m2ll",
                encode_number(fit->m2ll), "aic", encode_number(fit->aic), "observations",
                (json_int_t)fit->observation_count, "fixed_effects", (json_int_t)fit->fixed_count,
                "parameters", (json_int_t)fit->parameter_count, "observations_xxh128",
                fit->observations_hash, "design_log_det", encode_number(fit->design_signature[0]),
                "design_projection", encode_number(fit->design_signature[1]), "warnings",
                json_texts(arena, fit->warnings), "estimates", estimates, "factors",
                encode_factors(arena, fit->factors)));
  return manifest_write(&fit->folder, &manifest);
}

static void decode(JsonReader *reader, const json_t *object, StoredFit *fit) {
  fit->method =
      (LaplaceMethod)json_get_word(reader, object, "method", method_names, COUNT_OF(method_names));
  fit->fix = json_get_texts(reader, object, "fix");
  fit->converged = json_is_true(json_object_get(object, "converged"));
  fit->m2ll = decode_number(reader, object, "m2ll");
  fit->aic = decode_number(reader, object, "aic");
  fit->observation_count = json_get_count(reader, object, "observations");
  fit->fixed_count = json_get_count(reader, object, "fixed_effects");
  fit->parameter_count = json_get_count(reader, object, "parameters");
  fit->observations_hash = json_get_text(reader, object, "observations_xxh128");
  fit->design_signature[0] = decode_number(reader, object, "design_log_det");
  fit->design_signature[1] = decode_number(reader, object, "design_projection");
  fit->warnings = json_get_texts(reader, object, "warnings");
  fit->factors = decode_factors(reader, json_object_get(object, "factors"));
  const json_t *estimates = json_get_array(reader, object, "estimates");
  for (size_t k = 0; k < json_array_size(estimates); k++)
    PUSH(reader->arena, fit->estimates, decode_estimate(reader, json_array_get(estimates, k)));
}

bool folder_holds_fit(Arena *arena, const char *path) {
  Manifest manifest;
  return manifest_read(&(Folder){arena, messages_new(arena), path}, &manifest) && manifest.fit;
}

StoredFit *fit_open(Arena *arena, Messages *messages, const char *path) {
  StoredFit *fit = NEW(arena, StoredFit, 1);
  fit->folder = (Folder){arena, messages, path};
  if (!manifest_read(&fit->folder, &fit->manifest)) return NULL;
  if (!fit->manifest.fit) {
    report_error(messages, span_in_file(path, 0),
                 "this was written by `tgmc run`, and a directory from `tgmc fit` is needed here");
    return NULL;
  }
  JsonReader reader = {.arena = arena};
  decode(&reader, fit->manifest.fit, fit);
  return json_reader_sound(&reader, &fit->folder, MANIFEST_FILE) ? fit : NULL;
}

bool fit_create(const Inputs *inputs, const Destination *destination, StoredFit *fit) {
  const Folder *folder = destination_claim(inputs->arena, inputs->messages, destination);
  if (!folder) return false;
  fit->folder = *folder;
  fit->manifest.version = TGMC_VERSION;
  fit->manifest.status = RUN_COMPLETE;
  return store_inputs(folder, inputs, &fit->manifest);
}

Inputs *fit_inputs(const StoredFit *fit) {
  return stored_inputs(&fit->folder, &fit->manifest);
}

bool fits_share_fixed_effects(const StoredFit *a, const StoredFit *b) {
  return a->fixed_count == b->fixed_count &&
         fabs(a->design_signature[0] - b->design_signature[0]) < 1e-4 &&
         fabs(a->design_signature[1] - b->design_signature[1]) <= 1e-9 * a->design_signature[1];
}
