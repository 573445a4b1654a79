// Reads and writes the files of a run directory. A file appears whole or not at all.
#ifndef TGM_STORE_FILES_H
#define TGM_STORE_FILES_H

#include "src/text/messages.h"

#define MANIFEST_FILE "run.json"
#define LAYOUT_FILE "layout.json"
#define LOCK_FILE "tgmc.lock"
#define INPUTS_FOLDER "inputs"
#define CHAINS_FOLDER "chains"
#define AT_MEANS_FILE "chains/plug-in.bin"
#define SUMMARY_FILE "summary.csv"
#define DRAWS_FILE "draws.csv"
#define CRITERIA_FILE "criteria.csv"
#define ESTIMATES_FILE "estimates.csv"
#define EFFECTS_FILE "effects.csv"
#define FACTORS_FILE "factors.csv"
#define POINTWISE_FILE "pointwise.csv"
#define FOLDS_FILE "folds.csv"
#define REPORT_FILE "report.html"
#define PARTIAL_SUFFIX ".part"

typedef struct Folder {
  Arena *arena;
  Messages *messages;
  const char *path;
} Folder;

typedef struct Bytes {
  const unsigned char *data;
  size_t size;
} Bytes;

const char *folder_path(const Folder *folder, const char *name);
const char *path_base(const char *path);

// Makes a directory and any that lead to it, unless they exist. Returns an errno.
int make_directories(Arena *arena, const char *path);

typedef struct Output {
  const Folder *folder;
  const char *path, *partial_path;
  FILE *stream;
} Output;

// On failure each reports an error and returns false.
bool output_open(const Folder *folder, const char *name, Output *output);
bool output_finish(Output *output);
bool folder_write(const Folder *folder, const char *name, Bytes bytes);
void output_abandon(Output *output);

// Reports nothing: on failure, `data` is NULL and errno says why.
Bytes folder_read(const Folder *folder, const char *name);
Bytes file_read(Arena *arena, const char *path);

// For any thread. Each returns an errno. What is synced is on the disk itself.
typedef enum Durability { CACHED, SYNCED } Durability;
int file_replace(Arena *arena, const char *path, Bytes bytes, Durability durability);
int file_rename(const char *from, const char *to, Durability durability);

// Waiting for the disk is left until there is this much work to lose, so a short run never waits.
enum { SYNC_SECONDS = 30 };
// Whether the file was written at least that long ago; and whether the folder's run began so.
bool file_is_old(const char *path);
bool folder_is_old(const Folder *folder);
// XXH3, 128 bits, in hexadecimal.
const char *bytes_hash(Arena *arena, Bytes bytes);

// Both return false. `error` is an errno.
bool report_unwritable(Messages *messages, const char *path, int error);
bool report_damage(Messages *messages, const char *path, const char *what);

#endif
