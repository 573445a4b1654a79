// Encodes and decodes run.json. Unknown members are ignored, so adding one needs no new format.
#include "src/store/manifest.h"

#include "os/files.h"
#include "src/store/version.h"

#include <errno.h>
#include <math.h>
#include <string.h>

static const char *const status_names[] = {"running", "interrupted", "complete"};

static const struct {
  const char *key;
  size_t offset;
} counters[] = {
    {"proposals", offsetof(Tally, proposals)},   {"accepted", offsetof(Tally, accepted)},
    {"non_finite", offsetof(Tally, non_finite)}, {"divergent", offsetof(Tally, divergent)},
    {"stuck", offsetof(Tally, stuck)},           {"evaluations", offsetof(Tally, evaluations)},
};

static uint64_t *counter(Tally *tally, size_t which) {
  return (uint64_t *)((char *)tally + counters[which].offset);
}

bool manifests_share_samplers(const Manifest *a, const Manifest *b) {
  if (a->samplers.count != b->samplers.count) return false;
  for (size_t i = 0; i < a->samplers.count; i++)
    if (strcmp(a->samplers.items[i].name, b->samplers.items[i].name) != 0) return false;
  return true;
}

static json_t *encode_options(Arena *arena, const Manifest *manifest) {
  const RunOptions *options = &manifest->options;
  return json_pack(
      "{sI sI sI sI sI sI sI sI sb sb so so so}", "chains", (json_int_t)manifest->chains.count,
      "warmup", (json_int_t)options->warmup, "draws", (json_int_t)options->draws, "thin",
      (json_int_t)options->thin, "subset_draws", (json_int_t)options->subset_draws, "subset_takes",
      (json_int_t)options->subset_takes, "subset_of", (json_int_t)options->subset_of, "first_draws",
      (json_int_t)options->first_draws, "apart", options->apart, "prior", options->prior, "monitor",
      json_texts(arena, options->monitor), "sampler", json_texts(arena, options->sampler), "init",
      json_text(arena, options->init));
}

static json_t *encode_chain(const StoredChain *chain, size_t steps) {
  json_t *tallies = json_array();
  for (size_t step = 0; step < steps; step++) {
    json_t *tally = json_object();
    for (size_t i = 0; i < COUNT_OF(counters); i++)
      json_object_set_new(tally, counters[i].key,
                          json_integer((json_int_t)*counter(&chain->tallies[step], i)));
    json_array_append_new(tallies, tally);
  }
  return json_pack("{sI sI sI so}", "id", (json_int_t)chain->id, draw_set_name(SET_MONITORED),
                   (json_int_t)chain->records[SET_MONITORED], draw_set_name(SET_SUBSET),
                   (json_int_t)chain->records[SET_SUBSET], "tallies", tallies);
}

static json_t *encode_sampling(Arena *arena, const Manifest *manifest) {
  json_t *samplers = json_array(), *chains = json_array();
  for (size_t i = 0; i < manifest->samplers.count; i++) {
    const StoredSampler *sampler = &manifest->samplers.items[i];
    json_array_append_new(samplers, json_pack("{ss so so}", "sampler", sampler->name, "nodes",
                                              json_texts(arena, sampler->nodes), "reason",
                                              json_text(arena, sampler->reason)));
  }
  for (size_t i = 0; i < manifest->chains.count; i++)
    json_array_append_new(chains,
                          encode_chain(&manifest->chains.items[i], manifest->samplers.count));
  return json_pack("{sI so ss so so so*}", "seed", (json_int_t)manifest->seed, "options",
                   encode_options(arena, manifest), "layout_xxh128", manifest->layout_hash,
                   "samplers", samplers, "chains", chains, "modes",
                   manifest->modes.starts > 0 ? stored_modes_encode(arena, &manifest->modes)
                                              : NULL);
}

static json_t *encode_plugins(Arena *arena, const PluginMarks *marks) {
  json_t *plugins = json_array();
  for (size_t i = 0; i < marks->count; i++)
    json_array_append_new(plugins,
                          json_pack("{so ss}", "name", json_text(arena, marks->items[i].name),
                                    "xxh128", marks->items[i].hash));
  return plugins;
}

bool manifest_write(const Folder *folder, const Manifest *manifest) {
  Arena *arena = folder->arena;
  json_t *inputs = json_array();
  for (size_t i = 0; i < manifest->inputs.count; i++) {
    const StoredInput *input = &manifest->inputs.items[i];
    json_array_append_new(inputs, json_pack("{so so ss ss}", "name", json_text(arena, input->name),
                                            "path", json_text(arena, input->path), "copy",
                                            input->copy, "xxh128", input->hash));
  }
  json_t *root = json_owned(
      arena, json_pack("{ss si ss ss ss so so so sf}", "program", "tgmc", "format",
                       manifest->recomputes ? RECOMPUTING_FORMAT : RUN_FORMAT, "version",
                       manifest->version, "command", manifest->fit ? "fit" : "run", "status",
                       status_names[manifest->status], "model", json_text(arena, manifest->model),
                       "data", json_texts(arena, manifest->data), "inputs", inputs, "cpu_seconds",
                       round(manifest->cpu_seconds * 1000) / 1000));
  if (manifest->fit ? json_object_set(root, "fit", manifest->fit)
                    : json_object_update_new(root, encode_sampling(arena, manifest)))
    arena_exhausted(arena);
  if (manifest->plugins.count > 0 &&
      json_object_set_new(root, "plugins", encode_plugins(arena, &manifest->plugins)))
    arena_exhausted(arena);
  const size_t flags = JSON_INDENT(2) | JSON_REAL_PRECISION(manifest->fit ? 17U : 12U);
  return folder_write(folder, MANIFEST_FILE, json_bytes(arena, root, flags));
}

static RunOptions decode_options(JsonReader *reader, const json_t *object) {
  const bool has_rate = json_object_get(object, "subset_of") != NULL;
  const RunOptions options = {
      .warmup = json_get_count(reader, object, "warmup"),
      .draws = json_get_count(reader, object, "draws"),
      .thin = json_get_count(reader, object, "thin"),
      .subset_draws = json_get_count(reader, object, "subset_draws"),
      .subset_takes = json_get_count(reader, object, has_rate ? "subset_takes" : "subset_draws"),
      .subset_of = json_get_count(reader, object, has_rate ? "subset_of" : "draws"),
      .first_draws = json_object_get(object, "first_draws")
                         ? json_get_count(reader, object, "first_draws")
                         : 0,
      .apart = json_is_true(json_object_get(object, "apart")),
      .prior = json_is_true(json_object_get(object, "prior")),
      .monitor = json_get_texts(reader, object, "monitor"),
      .sampler = json_get_texts(reader, object, "sampler"),
      .init = json_string_value(json_object_get(object, "init"))};
  json_require(reader, options.thin > 0, "thin");
  json_require(reader, options.subset_of > 0 && options.subset_takes <= options.subset_of, "draws");
  return options;
}

static StoredInput decode_input(JsonReader *reader, const json_t *object) {
  const StoredInput input = {.name = json_get_text(reader, object, "name"),
                             .path = json_get_text(reader, object, "path"),
                             .copy = json_get_text(reader, object, "copy"),
                             .hash = json_get_text(reader, object, "xxh128")};
  json_require(reader, !strchr(input.copy, '/'), "copy");
  return input;
}

static StoredChain decode_chain(JsonReader *reader, const json_t *object, size_t steps) {
  StoredChain chain = {.id = json_get_count(reader, object, "id"),
                       .tallies = NEW(reader->arena, Tally, steps)};
  for (DrawSet set = 0; set < SET_COUNT; set++)
    chain.records[set] = json_get_count(reader, object, draw_set_name(set));
  const json_t *tallies = json_get_array(reader, object, "tallies");
  for (size_t step = 0; step < steps; step++)
    for (size_t i = 0; i < COUNT_OF(counters); i++)
      *counter(&chain.tallies[step], i) =
          json_get_count(reader, json_array_get(tallies, step), counters[i].key);
  return chain;
}

static void decode(JsonReader *reader, const json_t *root, Manifest *manifest) {
  *manifest = (Manifest){.version = json_get_text(reader, root, "version"),
                         .status = (RunStatus)json_get_word(reader, root, "status", status_names,
                                                            COUNT_OF(status_names)),
                         .model = json_get_text(reader, root, "model"),
                         .data = json_get_texts(reader, root, "data"),
                         .fit = json_object_get(root, "fit"),
                         .cpu_seconds = json_number_value(json_object_get(root, "cpu_seconds"))};
  const json_t *inputs = json_get_array(reader, root, "inputs");
  for (size_t i = 0; i < json_array_size(inputs); i++)
    PUSH(reader->arena, manifest->inputs, decode_input(reader, json_array_get(inputs, i)));
  const json_t *plugins = json_object_get(root, "plugins");
  for (size_t i = 0; i < json_array_size(plugins); i++)
    PUSH(reader->arena, manifest->plugins,
         {json_get_text(reader, json_array_get(plugins, i), "name"),
          json_get_text(reader, json_array_get(plugins, i), "xxh128")});
  if (manifest->fit) return;
  manifest->seed = json_get_count(reader, root, "seed");
  manifest->options = decode_options(reader, json_object_get(root, "options"));
  manifest->modes = stored_modes_decode(reader, json_object_get(root, "modes"));
  manifest->layout_hash = json_get_text(reader, root, "layout_xxh128");
  const json_t *samplers = json_get_array(reader, root, "samplers");
  for (size_t i = 0; i < json_array_size(samplers); i++) {
    const json_t *object = json_array_get(samplers, i);
    PUSH(reader->arena, manifest->samplers,
         {.name = json_get_text(reader, object, "sampler"),
          .reason = json_get_text(reader, object, "reason"),
          .nodes = json_get_texts(reader, object, "nodes")});
  }
  const json_t *chains = json_get_array(reader, root, "chains");
  json_require(reader, json_array_size(chains) > 0, "chains");
  for (size_t i = 0; i < json_array_size(chains) && !reader->fault; i++)
    PUSH(reader->arena, manifest->chains,
         decode_chain(reader, json_array_get(chains, i), manifest->samplers.count));
}

static bool report_no_manifest(const Folder *folder, int error) {
  const Span span = span_in_file(folder->path, 0);
  const int absence = os_status(folder->path, &(FileStatus){0});
  if (absence)
    report_error(folder->messages, span, "cannot open this run: %s", strerror(absence));
  else if (error != ENOENT && error != ENOTDIR)
    report_error(folder->messages, span, "cannot read " MANIFEST_FILE ": %s", strerror(error));
  else if (os_exists(folder_path(folder, LOCK_FILE)))
    return report_damage(folder->messages, folder->path, "it has no " MANIFEST_FILE);
  else
    report_error(folder->messages, span,
                 "this is not a run; give the directory that `tgmc run` wrote, which "
                 "holds " MANIFEST_FILE);
  return false;
}

bool manifest_read(const Folder *folder, Manifest *manifest) {
  const Bytes bytes = folder_read(folder, MANIFEST_FILE);
  if (!bytes.data) return report_no_manifest(folder, errno);
  const char *path = folder_path(folder, MANIFEST_FILE);
  json_error_t error;
  const json_t *root = json_parse(folder->arena, bytes, &error);
  if (!root)
    return report_damage(folder->messages, path,
                         arena_format(folder->arena, "line %d is not valid JSON", error.line));
  JsonReader reader = {.arena = folder->arena};
  if (strcmp(json_get_text(&reader, root, "program"), "tgmc") != 0) {
    report_error(folder->messages, span_in_file(path, 0), "this file was not written by tgmc");
    return false;
  }
  const size_t format = json_get_count(&reader, root, "format");
  if (format > RECOMPUTING_FORMAT) {
    report_error(folder->messages, span_in_file(path, 0),
                 "this run is in format %zu, and tgmc " TGMC_VERSION
                 " reads formats up to %d; open it with tgmc %s or later",
                 format, RECOMPUTING_FORMAT, json_get_text(&reader, root, "version"));
    return false;
  }
  const char *command = json_string_value(json_object_get(root, "command"));
  if (command && strcmp(command, "cv") == 0) {
    report_error(folder->messages, span_in_file(folder->path, 0),
                 "this is a cross-validation, which keeps scores and no draws; `tgmc summary` and "
                 "`tgmc compare` read it");
    return false;
  }
  decode(&reader, root, manifest);
  manifest->recomputes = format == RECOMPUTING_FORMAT;
  return json_reader_sound(&reader, folder, MANIFEST_FILE);
}
