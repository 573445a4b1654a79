// Run directories. An input that starts with `{` is run.json, a form feed, and layout.json; they
// are put beside the records and checkpoints of a stored run. Any other is a list of changes to a
// checkpoint. Hashes are made to match, or little would get past them.
#include "src/run/analysis.h"
#include "src/run/verdict.h"
#include "src/store/checkpoint.h"
#include "src/store/stored_fit.h"
#include "tests/fuzz/harness.h"

#include <stdlib.h>
#include <string.h>

// fuzz.mk puts a copy of the stored run in each.
#define RUN_PATH "build/fuzz/run"
#define CHECKPOINT_PATH "build/fuzz/checkpoint"

static void match_hash(Arena *arena, char *manifest, Bytes layout) {
  static const char key[] = "\"layout_xxh128\": \"";
  const char *hash = bytes_hash(arena, layout);
  char *found = strstr(manifest, key);
  if (!found || strlen(found) < strlen(key) + strlen(hash)) return;
  for (char *to = found + strlen(key); *hash;)
    *to++ = *hash++;
}

static bool read_directory(Arena *arena, Messages *messages, InputFile rest) {
  const Folder folder = {arena, messages, RUN_PATH};
  const InputFile first = fuzz_take_part(&rest, MANIFEST_FILE);
  char *manifest = arena_text(arena, (const char *)first.bytes, first.size);
  const Bytes layout = {rest.bytes, rest.size};
  match_hash(arena, manifest, layout);
  if (!folder_write(&folder, MANIFEST_FILE, (Bytes){(const unsigned char *)manifest, first.size}) ||
      !folder_write(&folder, LAYOUT_FILE, layout))
    abort();
  if (folder_holds_fit(arena, RUN_PATH)) return fit_open(arena, messages, RUN_PATH);

  const Run *run = run_open(arena, messages, RUN_PATH);
  if (!run || !run_inputs(run)) return false;
  for (size_t c = 0; c < run->files.count; c++)
    (void)tuning_read(arena, run, c);
  const Analysis *analysis = analyse_run(run, NULL, 1);
  if (analysis && analysis->draws[SET_MONITORED].length > 0) (void)judge_convergence(analysis);
  return analysis;
}

static Chain *started_chain(Arena *arena, const Run *run) {
  const Manifest *manifest = &run->manifest;
  const CompileOptions options = {.model_path = manifest->model,
                                  .data_paths = manifest->data.items,
                                  .data_count = manifest->data.count};
  const Plan *plan = plan_new(arena, compile(run_inputs(run), &options)->model, NULL, 0);
  Chain *chain = chain_new(arena, plan, &(ChainOptions){.seed = 1, .id = 1, .warmup = 100});
  if (!chain_start(chain, &(StartFailure){0})) abort();
  return chain;
}

// Each three bytes are a position and the bits to flip there.
static void load_changed_checkpoint(Arena *arena, Messages *messages, const InputFile *changes) {
  const Run *run = run_open(arena, messages, CHECKPOINT_PATH);
  if (!run) abort();
  Chain *chain = started_chain(arena, run);
  Archive archive = tuning_begin(arena, run, 0, 0);
  chain_archive(chain, &archive);
  for (size_t i = 0; i + 3 <= changes->size; i += 3) {
    const unsigned char *change = changes->bytes + i;
    archive.saved.items[(256U * change[0] + change[1]) % archive.saved.count] ^= change[2];
  }
  if (tuning_write(&archive, run, 0) != 0) abort();
  Tuning tuning = tuning_read(arena, run, 0);
  if (tuning.state == TUNING_SOUND) chain_archive(chain, &tuning.rest);
}

bool fuzz_read(Inputs *inputs, const InputFile *file) {
  if (file->size > 0 && file->bytes[0] == '{')
    return read_directory(inputs->arena, inputs->messages, *file);
  load_changed_checkpoint(inputs->arena, inputs->messages, file);
  return true;
}
