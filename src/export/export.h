// Writes a run's draws in the formats of other programs.
#ifndef TGM_EXPORT_EXPORT_H
#define TGM_EXPORT_EXPORT_H

#include "src/store/draw_reader.h"

// The draws to be written, and where.
typedef struct Export {
  const Run *run;
  Folder folder;
  DrawSet set;
  Draws draws;
  DrawReader *reader;
  size_t columns; // that it gives, stored and recomputed
  LIST(const Series *) series;
  size_t warmup, thin; // draw i, from 1, is said to be of sweep warmup + i thin
} Export;

typedef struct Format {
  const char *name;
  const char *chain_prefix, *chain_suffix; // of each chain's file, around its number
  const char *index_name;
  void (*write_index)(const Export *export, FILE *stream);
  int (*write_chain)(const Export *export, size_t chain, FILE *stream); // 0, or an errno
} Format;

extern const Format coda_format, stan_format;
extern const Format records_format; // only for SET_SUBSET

// The reported series of the set. If there are no draws of any: an error, and false.
bool export_choose(const Run *run, DrawSet set, Export *export);

// Into export->folder, which exists. On failure: an error, and false.
bool export_write(const Export *export, const Format *format);

// So much is read at a time.
enum { EXPORT_BATCH = 1 << 20 };

#endif
