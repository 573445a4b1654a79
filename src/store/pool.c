// Pools runs. Inputs are compared by content, so each may come from any machine or folder.
#include "src/store/pool.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct Member {
  const Run *run;
  size_t chain, arrival;
  uint64_t id;
} Member;

static const char *input_difference(Arena *arena, const Manifest *a, const Manifest *b) {
  for (size_t i = 0; i < a->inputs.count || i < b->inputs.count; i++) {
    const StoredInput *input = i < b->inputs.count ? &b->inputs.items[i] : &a->inputs.items[i];
    if (i >= a->inputs.count || i >= b->inputs.count ||
        strcmp(a->inputs.items[i].hash, input->hash) != 0)
      return arena_format(arena, "%s (`%s`)", strcmp(input->name, b->model) ? "data" : "model",
                          input->name);
  }
  return NULL;
}

// Completes "they differ in their ...", or is NULL.
static const char *difference(Arena *arena, const Manifest *a, const Manifest *b) {
  const char *input = input_difference(arena, a, b);
  if (input) return input;
  const struct {
    const char *what;
    uint64_t a, b;
  } numbers[] = {
      {"--seed", a->seed, b->seed},
      {"--warmup", a->options.warmup, b->options.warmup},
      {"--draws", a->options.draws, b->options.draws},
      {"--thin", a->options.thin, b->options.thin},
      {"--field-draws per chain", a->options.subset_draws, b->options.subset_draws},
  };
  if (a->options.prior != b->options.prior) return "--prior";
  for (size_t i = 0; i < COUNT_OF(numbers); i++)
    if (numbers[i].a != numbers[i].b)
      return arena_format(arena, "%s (%" PRIu64 " and %" PRIu64 ")", numbers[i].what, numbers[i].b,
                          numbers[i].a);
  if (a->recomputes != b->recomputes) return "--monitor, or the version of tgmc that wrote them";
  if (strcmp(a->layout_hash, b->layout_hash) != 0) return "monitored nodes";
  return manifests_share_samplers(a, b) ? NULL : "samplers";
}

static int by_id(const void *left, const void *right) {
  const Member *a = left, *b = right;
  if (a->id != b->id) return a->id < b->id ? -1 : 1;
  return a->arrival < b->arrival ? -1 : 1;
}

static bool add_chains(Run *pool, Member *members, size_t count) {
  Arena *arena = pool->folder.arena;
  if (count > 1) qsort(members, count, sizeof *members, by_id);
  memset(&pool->manifest.chains, 0, sizeof pool->manifest.chains);
  memset(&pool->files, 0, sizeof pool->files);
  for (size_t i = 0; i < count; i++) {
    const Run *run = members[i].run;
    if (i > 0 && members[i].id == members[i - 1].id) {
      report_error(pool->folder.messages, span_in_file(run->folder.path, 0),
                   "chain %" PRIu64 " is also in %s, and would be counted twice; give each run "
                   "its own --chain-id",
                   members[i].id, members[i - 1].run->folder.path);
      return false;
    }
    PUSH(arena, pool->manifest.chains, run->manifest.chains.items[members[i].chain]);
    PUSH(arena, pool->files, run->files.items[members[i].chain]);
  }
  return true;
}

Run *runs_pool(Run *const *runs, size_t count) {
  if (count == 1) return runs[0];
  Arena *arena = runs[0]->folder.arena;
  Run *pool = COPY(arena, Run, runs[0], 1);
  pool->at_means.count = 0;
  pool->manifest.cpu_seconds = 0;
  LIST(Member) members = {0};
  for (size_t i = 0; i < count; i++) {
    const Manifest *manifest = &runs[i]->manifest;
    const char *what = difference(arena, &runs[0]->manifest, manifest);
    if (what) {
      report_error(pool->folder.messages, span_in_file(runs[i]->folder.path, 0),
                   "this run and %s differ in their %s; only chains of one analysis can be pooled",
                   pool->folder.path, what);
      if (strncmp(what, "model", strlen("model")) == 0)
        report_note(pool->folder.messages, (Span){0},
                    "`tgmc compare` sets different models side by side");
      return NULL;
    }
    pool->manifest.cpu_seconds += manifest->cpu_seconds;
    if (manifest->status != RUN_COMPLETE) pool->manifest.status = RUN_INTERRUPTED;
    for (size_t c = 0; c < manifest->chains.count; c++)
      PUSH(arena, members, {runs[i], c, members.count, manifest->chains.items[c].id});
  }
  return add_chains(pool, members.items, members.count) ? pool : NULL;
}

// A chain can do without its checkpoint and moments, so what cannot be read is left behind.
static bool copy_checkpoint(const Folder *folder, const char *from, const char *to) {
  Arena *scratch = arena_child(folder->arena);
  const Bytes bytes = file_read(scratch, from);
  const int error = bytes.data ? file_replace(scratch, to, bytes, CACHED) : 0;
  arena_free(scratch);
  return !error || report_unwritable(folder->messages, to, error);
}

static bool copy_chain(const Folder *folder, const ChainFiles *from, ChainFiles *to) {
  for (DrawSet set = 0; set < SET_COUNT; set++) {
    const int error = records_copy(folder->arena, &from->set[set], &to->set[set]);
    if (error) return report_unwritable(folder->messages, to->set[set].path, error);
  }
  return copy_checkpoint(folder, from->tuning, to->tuning) &&
         copy_checkpoint(folder, from->position.path, to->position.path) &&
         copy_checkpoint(folder, from->moments.path, to->moments.path);
}

Run *run_copy(const Run *run, const Destination *destination) {
  const Inputs *inputs = run_inputs(run);
  Run *copy = inputs ? run_create(inputs, destination, run->manifest, &run->layout) : NULL;
  if (!copy) return NULL;
  copy->compiled = run->compiled;
  for (size_t c = 0; c < run->files.count; c++)
    if (!copy_chain(&copy->folder, &run->files.items[c], &copy->files.items[c])) return NULL;
  const bool complete = run->manifest.status == RUN_COMPLETE;
  return run_save(copy, complete ? RUN_COMPLETE : RUN_INTERRUPTED) ? copy : NULL;
}
