// What a tgm_model holds. It outlives every arena, so its memory comes from malloc.
#ifndef TGM_LIBRARY_HANDLE_H
#define TGM_LIBRARY_HANDLE_H

#include "include/tgm.h"
#include "os/memory_stream.h"
#include "runtime/stats/summary.h"
#include "src/compile/compile.h"

// What messages call the source and the columns.
#define MODEL_NAME "model"
#define DATA_NAME "data"

typedef enum ItemKind { ITEM_COLUMN, ITEM_FILE, ITEM_MONITOR } ItemKind;

// Something that the caller gave, by name.
typedef struct Item {
  struct Item *next;
  ItemKind kind;
  char *name;
  // A file's contents; a column's doubles; or its labels and then its levels, each ended by a zero.
  char *bytes;
  size_t size;
  bool has_labels;
  size_t row_count, level_count;
} Item;

typedef enum { CHAINS, WARMUP, DRAWS, THIN, SEED, THREADS, PRIOR, OPTION_COUNT } SamplingOption;

typedef struct Results {
  size_t parameters, chains, length;
  char **names;
  double *draws; // by parameter, then chain
  Summary *summaries;
  char *account, *verdict;
  bool converged;
} Results;

struct tgm_model {
  char *source, *messages;
  Item *items;
  uint64_t option[OPTION_COUNT];
  bool given[OPTION_COUNT];
  Results results;
  bool lacked_memory; // in the last call
};

// One call of the library.
typedef struct ApiCall {
  tgm_model *model;
  Arena *arena;
  Messages *messages;
} ApiCall;

// Runs `body` with an arena and in the C locale, and keeps its messages.
tgm_status api_call(tgm_model *model, tgm_status (*body)(const ApiCall *call, const void *detail),
                    const void *detail);
tgm_status usage_error(const ApiCall *call, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// Zeroed memory for the handle to own. Like an arena's, it is never NULL.
void *owned_memory(const ApiCall *call, size_t count, size_t size);

// A stream that writes to memory, which is the arena's. text_so_far may move the text.
MemoryStream *text_stream_new(Arena *arena);
const char *text_so_far(Arena *arena, MemoryStream *stream);

// The model with the caller's columns and files. On failure: errors, and NULL.
const Compiled *compile_items(const tgm_model *model, Inputs *inputs);

void item_free(Item *item);
void results_clear(Results *results);

#endif
