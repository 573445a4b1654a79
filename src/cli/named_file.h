// A file that an option names. It is never one of the inputs, and is replaced only with --force.
#ifndef TGM_CLI_NAMED_FILE_H
#define TGM_CLI_NAMED_FILE_H

#include "src/data/inputs.h"

#include <stdio.h>

typedef struct NamedFile {
  const Inputs *inputs;
  const char *option, *path;
  bool force;
  FILE *stream;
} NamedFile;

// On failure each reports an error and returns false.
bool named_file_open(NamedFile *file);
bool named_file_close(NamedFile *file);

#endif
