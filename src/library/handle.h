// What a tgm_model holds. It outlives every arena, so its memory comes from malloc.
#ifndef TGM_LIBRARY_HANDLE_H
#define TGM_LIBRARY_HANDLE_H

#include "include/tgm.h"
#include "runtime/stats/summary.h"
#include "src/text/messages.h"

typedef enum ItemKind { ITEM_COLUMN, ITEM_FILE, ITEM_MONITOR } ItemKind;

// Something that the caller gave, by name. A column is its cells as CSV has them, each ended by 0.
typedef struct Item {
  struct Item *next;
  ItemKind kind;
  char *name, *bytes;
  size_t size, cells;
} Item;

typedef enum Knob { CHAINS, WARMUP, DRAWS, THIN, SEED, THREADS, PRIOR, KNOB_COUNT } Knob;

typedef struct Results {
  size_t parameters, chains, length;
  char **names;
  double *draws; // by parameter, then chain
  Summary *summaries;
} Results;

struct tgm_model {
  char *source, *messages;
  Item *items;
  uint64_t knob[KNOB_COUNT];
  bool given[KNOB_COUNT];
  Results results;
  bool lacked_memory; // in the last call
};

// One call of the library.
typedef struct Errand {
  tgm_model *model;
  Arena *arena;
  Messages *messages;
} Errand;

// Runs `body` with an arena and in the C locale, and keeps its messages.
tgm_status errand_run(tgm_model *model,
                      tgm_status (*body)(const Errand *errand, const void *detail),
                      const void *detail);
tgm_status errand_misused(const Errand *errand, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// Zeroed memory for the handle to own. Like an arena's, it is never NULL.
void *errand_keep(const Errand *errand, size_t count, size_t size);

// A stream that writes to memory, which is the arena's. text_so_far may move the text.
typedef struct TextStream {
  FILE *stream;
  char *text;
  size_t size;
} TextStream;

TextStream *text_stream_new(Arena *arena);
const char *text_so_far(Arena *arena, TextStream *stream);

void item_free(Item *item);
void results_clear(Results *results);

#endif
