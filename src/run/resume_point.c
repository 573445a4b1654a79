// Resumes a chain from its checkpoint, or else its position, or else its last stored draw. No sound
// draw is given up unless it will be drawn again exactly.
#include "src/run/resume_point.h"

#include "src/store/version.h"

#include <inttypes.h>
#include <string.h>

void report_retuning(const Run *run, size_t chain, const char *path, const char *reason) {
  report_warning(run->folder.messages, span_in_file(path, 0),
                 "%s, so chain %" PRIu64 " keeps its draws and warms up again; its later draws are "
                 "valid, but will differ from those of an uninterrupted run",
                 reason, run->manifest.chains.items[chain].id);
}

// A kill may leave either file ahead of the other.
static size_t draws_on_disk(const RunOptions *options, const ChainFiles *files) {
  size_t draws = files->set[SET_MONITORED].count;
  if (draws > options->draws) draws = options->draws;
  while (subset_size(options, draws) > files->set[SET_SUBSET].count)
    draws--;
  return draws;
}

// A position is a record like the subset's, and so can be replayed as a run of one draw.
static const Replay *find_position(const Run *run, const Compiled *compiled, size_t chain) {
  Arena *arena = run->folder.arena;
  ChainFiles files = run->files.items[chain];
  RecordFile position = files.position;
  const int error = records_count_sound(arena, &position, &position.count);
  if (position.count > 0)
    files.set[SET_SUBSET] = position;
  else if (!error)
    report_warning(run->folder.messages, span_in_file(position.path, 0),
                   "this file is damaged, and is passed over");
  if (files.set[SET_SUBSET].count == 0) return NULL;
  Run alone = *run;
  alone.folder.messages = messages_new(arena);
  alone.files.items = &files;
  alone.files.count = 1;
  return replay_new(&alone, compiled);
}

static const char *why_unusable(Arena *arena, const Tuning *tuning) {
  switch (tuning->state) {
  case TUNING_SOUND:
    return "this checkpoint is ahead of the draws on disk";
  case TUNING_ABSENT:
    return "there is no such checkpoint";
  case TUNING_DAMAGED:
    return "this checkpoint is damaged";
  default:
    return arena_format(arena, "this checkpoint is from another version or kind of processor, %s",
                        tuning->maker);
  }
}

static ResumePoint find_resume_point(Arena *scratch, const Run *run, const Compiled *compiled,
                                     size_t chain) {
  const Manifest *manifest = &run->manifest;
  const ChainFiles *files = &run->files.items[chain];
  const size_t draws = draws_on_disk(&manifest->options, files);
  const Tuning tuning = tuning_read(scratch, run, chain);
  const bool stopped_early = manifest->chains.items[chain].records[SET_MONITORED] == 0 &&
                             (draws == 0 || strcmp(manifest->version, TGMC_VERSION) == 0);
  if (tuning.state == TUNING_ABSENT && stopped_early) return (ResumePoint){0};

  const Replay *position = find_position(run, compiled, chain);
  if (tuning.state == TUNING_SOUND && tuning.draws <= draws)
    return (ResumePoint){RESUME_EXACT, tuning.draws, position};
  if (draws < manifest->options.draws || manifest->options.first_draws > 0)
    report_retuning(run, chain, files->tuning, why_unusable(run->folder.arena, &tuning));
  return (ResumePoint){.mode = RESUME_RETUNED, .draws = draws, .position = position};
}

ResumePoint *find_resume_points(Run *run, const Compiled *compiled) {
  ResumePoint *resume_points = NEW(run->folder.arena, ResumePoint, run->files.count);
  for (size_t c = 0; c < run->files.count; c++) {
    Arena *scratch = arena_child(run->folder.arena);
    resume_points[c] = find_resume_point(scratch, run, compiled, c);
    arena_free(scratch);
    RecordFile *files = run->files.items[c].set;
    files[SET_MONITORED].count = resume_points[c].draws;
    files[SET_SUBSET].count = subset_size(&run->manifest.options, resume_points[c].draws);
  }
  return resume_points;
}
