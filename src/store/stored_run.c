// Ties the manifest, the layout, the copies of the inputs and the record files together.
#include "src/store/stored_run.h"

#include "os/files.h"
#include "src/store/stored_moments.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_COPY_NAME = 100 };

bool report_unreadable(Messages *messages, const char *path, int error) {
  if (error == ENOENT) return report_damage(messages, path, "this file is missing");
  report_error(messages, span_in_file(path, 0), "cannot read this: %s", strerror(error));
  return false;
}

static const char *chain_path(const Run *run, uint64_t id, const char *part) {
  return folder_path(
      &run->folder, arena_format(run->folder.arena, CHAINS_FOLDER "/%" PRIu64 ".%s.bin", id, part));
}

static void name_record_files(Run *run) {
  Arena *arena = run->folder.arena;
  const size_t *width = run->layout.width;
  for (size_t c = 0; c < run->manifest.chains.count; c++) {
    const uint64_t id = run->manifest.chains.items[c].id;
    ChainFiles files = {
        .position = {chain_path(run, id, "position"), id, .width = width[SET_SUBSET]},
        .tuning = chain_path(run, id, "tuning"),
        .fallback = chain_path(run, id, "fallback"),
        .moments = {chain_path(run, id, "moments"), id, .width = moments_width(&run->layout)}};
    for (DrawSet set = 0; set < SET_COUNT; set++)
      files.set[set] =
          (RecordFile){chain_path(run, id, draw_set_name(set)), id, .width = width[set]};
    PUSH(arena, run->files, files);
  }
  run->at_means =
      (RecordFile){folder_path(&run->folder, AT_MEANS_FILE), .width = run->layout.points};
}

// The file's own name, made safe for any file system, and numbered if another input has it.
static const char *copy_name(Arena *arena, const Manifest *manifest, const InputFile *file) {
  const char *base = strcmp(file->name, "-") == 0 ? "stdin" : path_base(file->name);
  const size_t length = strlen(base);
  char *safe = arena_format(arena, "%s",
                            base + (length > LONGEST_COPY_NAME ? length - LONGEST_COPY_NAME : 0));
  for (char *c = safe; *c; c++)
    if (!isalnum((unsigned char)*c) && !strchr(".-", *c)) *c = '_';
  const char *name = safe;
  for (size_t i = 0, number = 2; i < manifest->inputs.count;) {
    if (strcasecmp(manifest->inputs.items[i++].copy, name) != 0) continue;
    name = arena_format(arena, "%zu-%s", number++, safe);
    i = 0;
  }
  return name;
}

static const char *copy_path(Arena *arena, const StoredInput *input) {
  return arena_format(arena, INPUTS_FOLDER "/%s", input->copy);
}

bool store_inputs(const Folder *folder, const Inputs *inputs, Manifest *manifest) {
  Arena *arena = folder->arena;
  memset(&manifest->inputs, 0, sizeof manifest->inputs);
  manifest->plugins = inputs->plugins;
  for (size_t i = 0; i < inputs->files.count; i++) {
    const InputFile *file = inputs->files.items[i];
    const Bytes bytes = {file->bytes, file->size};
    const StoredInput input = {file->name, file->path, copy_name(arena, manifest, file),
                               bytes_hash(arena, bytes)};
    PUSH(arena, manifest->inputs, input);
    if (!folder_write(folder, copy_path(arena, &input), bytes)) return false;
  }
  return true;
}

Run *run_create(const Inputs *inputs, const Destination *destination, Manifest manifest,
                const DrawLayout *layout) {
  Arena *arena = inputs->arena;
  const Bytes encoded = layout_encode(arena, layout);
  const Folder *folder = destination_claim(arena, inputs->messages, destination);
  if (!folder) return NULL;
  Run *run = NEW(arena, Run, 1);
  *run = (Run){.folder = *folder, .manifest = manifest, .layout = *layout};
  run->manifest.layout_hash = bytes_hash(arena, encoded);
  run->manifest.recomputes = layout->recomputed > 0;
  name_record_files(run);
  const bool written = store_inputs(folder, inputs, &run->manifest) &&
                       folder_write(folder, LAYOUT_FILE, encoded) && run_save(run, RUN_RUNNING);
  return written ? run : NULL;
}

Run *run_in_memory(Arena *arena, Messages *messages, Manifest manifest, const DrawLayout *layout) {
  const Run run = {.folder = {arena, messages, "memory"}, .manifest = manifest, .layout = *layout};
  Run *made = COPY(arena, Run, &run, 1);
  name_record_files(made);
  return made;
}

bool run_thin_subset(Run *run) {
  const RunOptions *options = &run->manifest.options;
  for (size_t c = 0; c < run->files.count; c++) {
    RecordFile *file = &run->files.items[c].set[SET_SUBSET];
    const int error =
        records_thin(run->folder.arena, file, options->subset_takes, options->subset_of,
                     !file->memory && folder_is_old(&run->folder) ? SYNCED : CACHED);
    if (error) return report_unwritable(run->folder.messages, file->path, error);
  }
  return true;
}

bool run_write_at_means(Run *run, const double *values) {
  if (!layout_stores_log_lik(&run->layout)) return true;
  RecordWriter *writer = record_writer_new(run->folder.arena, &run->at_means);
  memcpy(record_values(writer), values, run->at_means.width * sizeof *values);
  record_append(writer, 0);
  const int error = record_writer_flush(writer);
  return !error || report_unwritable(run->folder.messages, run->at_means.path, error);
}

int run_sync_chain(Arena *arena, const Run *run, size_t chain) {
  const Folder folder = {arena, NULL, run->folder.path};
  TextList paths = {0};
  for (DrawSet set = 0; set < SET_COUNT; set++)
    PUSH(arena, paths, run->files.items[chain].set[set].path);
  PUSH(arena, paths, folder_path(&folder, LAYOUT_FILE));
  PUSH(arena, paths, folder_path(&folder, MANIFEST_FILE));
  for (size_t i = 0; i < run->manifest.inputs.count; i++)
    PUSH(arena, paths, folder_path(&folder, copy_path(arena, &run->manifest.inputs.items[i])));
  // The directories hold those files' names.
  const char *const directories[] = {CHAINS_FOLDER, INPUTS_FOLDER, ".", ".."};
  for (size_t i = 0; i < COUNT_OF(directories); i++)
    PUSH(arena, paths, folder_path(&folder, directories[i]));
  int error = 0;
  for (size_t i = 0; i < paths.count && !error; i++)
    error = os_sync(paths.items[i]);
  return error;
}

// The draws go first, as a run with fewer than run.json promises counts as damaged.
bool run_save(Run *run, RunStatus status) {
  const Folder *folder = &run->folder;
  for (size_t c = 0; c < run->files.count && folder_is_old(folder); c++) {
    const int error = run_sync_chain(folder->arena, run, c);
    if (error) return report_unwritable(folder->messages, folder->path, error);
  }
  run->manifest.status = status;
  for (size_t c = 0; c < run->files.count; c++) {
    size_t *records = run->manifest.chains.items[c].records;
    for (DrawSet set = 0; set < SET_COUNT; set++)
      records[set] = run->files.items[c].set[set].count;
    // A subset that is about to be thinned promises only what will be left.
    const size_t due = subset_size(&run->manifest.options, records[SET_MONITORED]);
    if (due < records[SET_SUBSET]) records[SET_SUBSET] = due;
  }
  return manifest_write(folder, &run->manifest);
}

static bool read_checked(const Folder *folder, const char *name, const char *hash, Bytes *bytes) {
  const char *path = folder_path(folder, name);
  *bytes = folder_read(folder, name);
  if (!bytes->data) return report_unreadable(folder->messages, path, errno);
  return strcmp(bytes_hash(folder->arena, *bytes), hash) == 0 ||
         report_damage(folder->messages, path, "this file has changed since the run");
}

static bool check_records(const Run *run, RecordFile *file, size_t promised) {
  const Folder *folder = &run->folder;
  const int error = records_count_sound(folder->arena, file, &file->count);
  if (error && (error != ENOENT || promised > 0))
    return report_unreadable(folder->messages, file->path, error);
  if (file->count < promised)
    return report_damage(folder->messages, file->path,
                         arena_format(folder->arena, "draw %zu of %zu is missing or altered",
                                      file->count + 1, promised));
  if (run->manifest.status != RUN_RUNNING) file->count = promised;
  return true;
}

Run *run_open(Arena *arena, Messages *messages, const char *path) {
  Run *run = NEW(arena, Run, 1);
  run->folder = (Folder){arena, messages, path};
  if (!manifest_read(&run->folder, &run->manifest)) return NULL;
  if (run->manifest.fit) {
    report_error(messages, span_in_file(path, 0),
                 "this was written by `tgmc fit`, so it has no draws; a directory from `tgmc run` "
                 "is needed here");
    return NULL;
  }
  Bytes layout;
  if (!read_checked(&run->folder, LAYOUT_FILE, run->manifest.layout_hash, &layout) ||
      !layout_decode(&run->folder, layout, &run->layout))
    return NULL;
  name_record_files(run);
  for (size_t c = 0; c < run->files.count; c++)
    for (DrawSet set = 0; set < SET_COUNT; set++)
      if (!check_records(run, &run->files.items[c].set[set],
                         run->manifest.chains.items[c].records[set]))
        return NULL;
  // The log likelihoods at the means can be computed again, so their loss is no damage.
  (void)records_count_sound(arena, &run->at_means, &run->at_means.count);
  return run;
}

// Only a run is given a lock file, and it is read again once no one else can write it.
Run *run_reclaim(Arena *arena, Messages *messages, const char *path) {
  const Folder folder = {arena, messages, path};
  Manifest manifest;
  return manifest_read(&folder, &manifest) && folder_lock(&folder) ? run_open(arena, messages, path)
                                                                   : NULL;
}

Inputs *stored_inputs(const Folder *folder, const Manifest *manifest) {
  Arena *arena = folder->arena;
  Inputs *inputs = NEW(arena, Inputs, 1);
  *inputs = (Inputs){
      .arena = arena, .messages = folder->messages, .sealed = true, .plugins = manifest->plugins};
  for (size_t i = 0; i < manifest->inputs.count; i++) {
    const StoredInput *input = &manifest->inputs.items[i];
    Bytes bytes;
    if (!read_checked(folder, copy_path(arena, input), input->hash, &bytes)) return NULL;
    const InputFile file = {
        .name = input->name, .path = input->path, .bytes = bytes.data, .size = bytes.size};
    PUSH(arena, inputs->files, COPY(arena, InputFile, &file, 1));
  }
  return inputs;
}

Inputs *run_inputs(const Run *run) {
  return stored_inputs(&run->folder, &run->manifest);
}

static size_t chain_length(const Run *run, size_t chain) {
  return run->files.items[chain].set[SET_MONITORED].count;
}

static size_t best_common_length(const Run *run) {
  size_t best = 0, most = 0;
  for (size_t c = 0; c < run->files.count; c++) {
    const size_t length = chain_length(run, c);
    size_t kept = 0;
    for (size_t other = 0; other < run->files.count; other++)
      kept += chain_length(run, other) >= length ? length : 0;
    if (kept > most) {
      most = kept;
      best = length;
    }
  }
  return best;
}

Draws run_draws(const Run *run, DrawSet set) {
  const size_t shortest = best_common_length(run);
  RecordFile *files = NEW(run->folder.arena, RecordFile, run->files.count);
  Draws draws = {.length = SIZE_MAX, .width = run->layout.width[set], .files = files, .set = set};
  for (size_t c = 0; c < run->files.count; c++) {
    if (chain_length(run, c) < shortest) continue;
    const RecordFile *file = &run->files.items[c].set[set];
    files[draws.chains++] = *file;
    if (file->count < draws.length) draws.length = file->count;
  }
  return draws;
}
