// Unpacks a gzip file with zlib, which is started again at each member.
#include "src/data/gzip.h"

#define ZLIB_CONST
#include <zlib.h>

bool is_gzip(const InputFile *file) {
  return file->size >= 2 && file->bytes[0] == 0x1F && file->bytes[1] == 0x8B;
}

// The limit on a file's size keeps both counts within zlib's 32 bits.
bool gzip_unpack(const InputFile *file, char *out, size_t room, size_t *size) {
  enum { GZIP_HEADER = 16 };
  z_stream stream = {.next_in = file->bytes, .avail_in = (uInt)file->size, .avail_out = (uInt)room};
  stream.next_out = (Bytef *)out;
  int status = inflateInit2(&stream, MAX_WBITS + GZIP_HEADER);
  while (status == Z_OK && stream.avail_out > 0) {
    status = inflate(&stream, Z_NO_FLUSH);
    const bool more = stream.avail_in > 0 && *stream.next_in != 0; // zeros are padding
    if (status == Z_STREAM_END && more) status = inflateReset(&stream);
  }
  inflateEnd(&stream);
  *size = room - stream.avail_out;
  return status == Z_OK || status == Z_STREAM_END;
}
