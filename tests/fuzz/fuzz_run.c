// Run directories. The input is run.json, a zero byte, and layout.json; they are put beside the
// records and checkpoints of a stored run. Hashes are made to match, or little would get past them.
#include "src/run/analysis.h"
#include "src/run/verdict.h"
#include "src/store/checkpoint.h"
#include "tests/fuzz/harness.h"

#include <stdlib.h>
#include <string.h>

// fuzz.mk copies the stored run here.
#define RUN_PATH "build/fuzz/run"

static void match_hash(Arena *arena, char *manifest, Bytes layout) {
  static const char key[] = "\"layout_xxh128\": \"";
  const char *hash = bytes_hash(arena, layout);
  char *found = strstr(manifest, key);
  if (!found || strlen(found) < strlen(key) + strlen(hash)) return;
  for (char *to = found + strlen(key); *hash;)
    *to++ = *hash++;
}

bool fuzz_read(Inputs *inputs, const InputFile *file) {
  Arena *arena = inputs->arena;
  const Folder folder = {arena, inputs->messages, RUN_PATH};
  char *manifest = arena_text(arena, (const char *)file->bytes, file->size);
  const size_t length = strlen(manifest), skipped = length < file->size ? length + 1 : length;
  const Bytes layout = {(const unsigned char *)manifest + skipped, file->size - skipped};
  match_hash(arena, manifest, layout);
  if (!folder_write(&folder, MANIFEST_FILE, (Bytes){(const unsigned char *)manifest, length}) ||
      !folder_write(&folder, LAYOUT_FILE, layout))
    abort();

  const Run *run = run_open(arena, inputs->messages, RUN_PATH);
  if (!run || !run_inputs(run)) return false;
  for (size_t c = 0; c < run->files.count; c++)
    (void)tuning_read(arena, run, c);
  const Analysis *analysis = analyse_run(run, NULL, 1);
  if (analysis && analysis->draws[SET_MONITORED].length > 0) (void)judge_convergence(analysis);
  return analysis;
}
