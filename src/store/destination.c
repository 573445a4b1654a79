// Claims a run's directory. Replacing a run removes only the files that tgmc itself writes.
#include "src/store/destination.h"

#include "os/files.h"
#include "src/store/manifest.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#define RUNS_FOLDER "runs"

static const char *const results[] = {SUMMARY_FILE,  DRAWS_FILE,     CRITERIA_FILE, POINTWISE_FILE,
                                      AT_MEANS_FILE, ESTIMATES_FILE, EFFECTS_FILE,  FACTORS_FILE,
                                      FOLDS_FILE,    REPORT_FILE};

// The files in a folder whose names are a prefix, a chain's number and a suffix.
typedef struct ChainFiles {
  const char *folder, *prefix, *suffix;
} ChainFiles;

static const ChainFiles records[] = {{CHAINS_FOLDER, "", ".bin"},
                                     {CHAINS_FOLDER, "", ".bin" PARTIAL_SUFFIX}};
static const ChainFiles exports[] = {
    {"stan", "chain_", ".csv"}, {"coda", "CODAchain", ".txt"}, {"records", "chain_", ".bin"}};
static const char *const export_indexes[] = {"stan/labels.tsv", "coda/CODAindex.txt",
                                             "records/series.json"};

static void close_directory(void *directory) {
  os_directory_close(directory);
}

// The names in a directory. False if it cannot be read, and errno says why.
static bool list_names(Arena *arena, const char *path, TextList *names) {
  Directory *directory = os_directory_open(path);
  if (!directory) return false;
  arena_defer(arena, close_directory, directory);
  for (const char *name; (name = os_directory_next(directory));)
    PUSH(arena, *names, arena_format(arena, "%s", name));
  return true;
}

static bool read_quietly(const Folder *folder, Manifest *manifest) {
  const Folder quiet = {folder->arena, messages_new(folder->arena), folder->path};
  return manifest_read(&quiet, manifest);
}

static bool may_write(const Folder *folder, bool force) {
  TextList names = {0};
  if (!list_names(folder->arena, folder->path, &names))
    return errno == ENOENT || report_unwritable(folder->messages, folder->path, errno);
  const bool has_lock = os_exists(folder_path(folder, LOCK_FILE));
  if (names.count == (has_lock ? 1 : 0)) return true;
  Manifest manifest;
  const bool ours = has_lock || read_quietly(folder, &manifest);
  if (ours && force) return true;
  report_error(folder->messages, span_in_file(folder->path, 0), "%s",
               ours
                   ? "there is a run here already; replace it with --force, or choose another --out"
                   : "this directory holds files and is not a run, so even --force leaves it "
                     "alone; choose another --out");
  return false;
}

bool destination_check(Arena *arena, Messages *messages, const Destination *destination) {
  const Folder folder = {arena, messages, destination->path};
  return !destination->path || may_write(&folder, destination->force);
}

static bool make_folder(const Folder *folder, const char *path) {
  const int error = make_directories(folder->arena, path);
  return !error || report_unwritable(folder->messages, path, error);
}

static bool make_next_free(Folder *folder, const char *model) {
  if (!make_folder(folder, RUNS_FOLDER)) return false;
  const char *base = strcmp(model, "-") == 0 ? "model" : path_base(model);
  const char *dot = strrchr(base, '.');
  const int stem = (int)(dot && dot > base ? (size_t)(dot - base) : strlen(base));
  for (size_t n = 1;; n++) {
    folder->path = arena_format(folder->arena, RUNS_FOLDER "/%.*s-%zu", stem, base, n);
    const int error = os_make_directory(folder->path);
    if (error != EEXIST) return !error || report_unwritable(folder->messages, folder->path, error);
  }
}

static void close_lock(void *file) {
  os_close(file);
}

bool folder_lock(const Folder *folder) {
  OpenFile *file = NEW(folder->arena, OpenFile, 1);
  const int error = os_open(folder_path(folder, LOCK_FILE), OPEN_TO_LOCK, file);
  if (error) return report_unwritable(folder->messages, folder->path, error);
  arena_defer(folder->arena, close_lock, file);
  if (os_lock(*file)) return true;
  report_error(folder->messages, span_in_file(folder->path, 0),
               "another tgmc is writing this run; wait for it to finish, or stop it");
  return false;
}

static bool remove_file(const Folder *folder, const char *name) {
  const char *path = folder_path(folder, name);
  (void)os_remove_file(arena_format(folder->arena, "%s" PARTIAL_SUFFIX, path));
  const int error = os_remove_file(path);
  return !error || error == ENOENT || error == ENOTDIR ||
         report_unwritable(folder->messages, path, error);
}

// More may follow the number, as in "1.draws.bin".
static bool is_one_of(const ChainFiles *files, const char *name) {
  const size_t prefix = strlen(files->prefix), suffix = strlen(files->suffix),
               length = strlen(name);
  return length > prefix + suffix && strncmp(name, files->prefix, prefix) == 0 &&
         isdigit((unsigned char)name[prefix]) && strcmp(name + length - suffix, files->suffix) == 0;
}

static bool remove_matches(const Folder *folder, const ChainFiles *files) {
  TextList names = {0};
  (void)list_names(folder->arena, folder_path(folder, files->folder), &names);
  for (size_t i = 0; i < names.count; i++)
    if (is_one_of(files, names.items[i]) &&
        !remove_file(folder, arena_format(folder->arena, "%s/%s", files->folder, names.items[i])))
      return false;
  return true;
}

bool remove_results(const Folder *folder) {
  for (size_t i = 0; i < COUNT_OF(results); i++)
    if (!remove_file(folder, results[i])) return false;
  for (size_t i = 0; i < COUNT_OF(exports); i++)
    if (!remove_matches(folder, &exports[i]) || !remove_file(folder, export_indexes[i]))
      return false;
  return true;
}

// The manifest goes first, so that a run that is half removed is not taken for a whole one.
static bool remove_earlier_run(const Folder *folder) {
  Arena *arena = folder->arena;
  TextList obsolete = {0};
  PUSH(arena, obsolete, MANIFEST_FILE);
  PUSH(arena, obsolete, LAYOUT_FILE);
  Manifest manifest;
  if (read_quietly(folder, &manifest))
    for (size_t i = 0; i < manifest.inputs.count; i++)
      PUSH(arena, obsolete,
           arena_format(arena, INPUTS_FOLDER "/%s", manifest.inputs.items[i].copy));
  for (size_t i = 0; i < obsolete.count; i++)
    if (!remove_file(folder, obsolete.items[i])) return false;
  for (size_t i = 0; i < COUNT_OF(records); i++)
    if (!remove_matches(folder, &records[i])) return false;
  return remove_results(folder);
}

const Folder *destination_claim(Arena *arena, Messages *messages, const Destination *destination) {
  Folder *folder = NEW(arena, Folder, 1);
  *folder = (Folder){arena, messages, destination->path};
  const bool force = destination->force;
  const bool made = destination->path
                        ? may_write(folder, force) && make_folder(folder, folder->path)
                        : make_next_free(folder, destination->model);
  // Another process may have written a run here between the first look and the lock.
  const bool claimed = made && folder_lock(folder) && may_write(folder, force) &&
                       remove_earlier_run(folder) &&
                       make_folder(folder, folder_path(folder, INPUTS_FOLDER)) &&
                       make_folder(folder, folder_path(folder, CHAINS_FOLDER));
  return claimed ? folder : NULL;
}
