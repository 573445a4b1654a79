// Lets shapelib read bytes in memory as if they were a file.
#include "src/data/gis/shapelib_hooks.h"

#include "src/data/gis/gis_file.h"

#include <stdlib.h>
#include <string.h>

// Before version 1.6, shapelib's hooks take no context.
static _Thread_local const InputFile *main_file, *index_file;

#ifdef SHAPELIB_VERSION_MAJOR
#define HOOK_CONTEXT , void *context __attribute__((unused))
#else
#define HOOK_CONTEXT
#endif

typedef struct PartReader {
  const InputFile *part;
  size_t offset;
} PartReader;

static SAFile open_part(const char *name, const char *mode __attribute__((unused)) HOOK_CONTEXT) {
  const InputFile *part = name_ends_with(name, ".shx") ? index_file : main_file;
  if (!part || name_ends_with(name, ".cpg")) return NULL;
  PartReader *reader = malloc(sizeof *reader);
  if (reader) *reader = (PartReader){part, 0};
  return (SAFile)reader;
}

static SAOffset read_part(void *items, SAOffset size, SAOffset count, SAFile file) {
  PartReader *reader = (PartReader *)file;
  const size_t whole = size > 0 ? (reader->part->size - reader->offset) / (size_t)size : 0;
  const size_t taken = count < whole ? (size_t)count : whole;
  if (taken > 0) memcpy(items, reader->part->bytes + reader->offset, taken * (size_t)size);
  reader->offset += taken * (size_t)size;
  return (SAOffset)taken;
}

static SAOffset seek_part(SAFile file, SAOffset offset, int origin) {
  PartReader *reader = (PartReader *)file;
  const size_t size = reader->part->size;
  const size_t start = origin == SEEK_SET ? 0 : origin == SEEK_CUR ? reader->offset : size;
  if (offset > size - start) return (SAOffset)-1;
  reader->offset = start + (size_t)offset;
  return 0;
}

static SAOffset tell_part(SAFile file) {
  return (SAOffset)((const PartReader *)file)->offset;
}

static int close_part(SAFile file) {
  free(file);
  return 0;
}

static void stay_quiet(const char *message __attribute__((unused))) {}

SAHooks shapelib_hooks(const InputFile *file, const InputFile *index) {
  main_file = file;
  index_file = index;
  SAHooks hooks;
  SASetupDefaultHooks(&hooks);
  hooks.FOpen = open_part;
  hooks.FRead = read_part;
  hooks.FSeek = seek_part;
  hooks.FTell = tell_part;
  hooks.FClose = close_part;
  hooks.Error = stay_quiet;
  return hooks;
}
