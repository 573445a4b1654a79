// The files of examples/, which examples/embed builds into the binary.
#ifndef TGM_TEMPLATE_EXAMPLES_H
#define TGM_TEMPLATE_EXAMPLES_H

#include "src/store/files.h"

typedef struct ExampleFile {
  const char *path; // from examples/
  Bytes bytes;
} ExampleFile;

extern const ExampleFile example_files[];
extern const size_t example_file_count;

#endif
