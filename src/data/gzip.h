// Unpacks gzip files that are held in memory.
#ifndef TGM_DATA_GZIP_H
#define TGM_DATA_GZIP_H

#include "src/data/inputs.h"

// No gzip file unpacks to more than this many times its size.
enum { GZIP_GREATEST_RATIO = 1032 };

bool is_gzip(const InputFile *file);

// Unpacks every member, or as much as fills `room`, and sets `size`. False if the file is damaged.
bool gzip_unpack(const InputFile *file, char *out, size_t room, size_t *size);

#endif
