// Opens bytes in memory as the streams that shapelib's other default hooks expect.
#include "src/data/gis/shapelib_hooks.h"

#include "src/data/gis/gis_file.h"

// Before version 1.6, shapelib's hooks take no context.
static _Thread_local const InputFile *main_file, *index_file;

#ifdef SHAPELIB_VERSION_MAJOR
#define HOOK_CONTEXT , void *context __attribute__((unused))
#else
#define HOOK_CONTEXT
#endif

static SAFile open_part(const char *name, const char *mode HOOK_CONTEXT) {
  const InputFile *part = name_ends_with(name, ".shx") ? index_file : main_file;
  if (!part || name_ends_with(name, ".cpg")) return NULL;
  return (SAFile)fmemopen((void *)part->bytes, part->size, mode);
}

static void stay_quiet(const char *message __attribute__((unused))) {}

SAHooks shapelib_hooks(const InputFile *file, const InputFile *index) {
  main_file = file;
  index_file = index;
  SAHooks hooks;
  SASetupDefaultHooks(&hooks);
  hooks.FOpen = open_part;
  hooks.Error = stay_quiet;
  return hooks;
}
