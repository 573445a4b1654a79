// What the files of this folder share. Each stands in for those that need one library, and is
// linked only into a build that leaves the library out: see libraries.mk.
#ifndef TGM_WITHOUT_WITHOUT_H
#define TGM_WITHOUT_WITHOUT_H

#include "src/data/gis/gis_file.h"
#include "src/text/optional.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

// An error in the file, and false.
static inline bool refuse_file(const Inputs *inputs, const InputFile *file, const char *library,
                               const char *task) {
  (void)require_library(inputs->messages, span_in_file(file->path, 0), library, task);
  return false;
}

#endif
