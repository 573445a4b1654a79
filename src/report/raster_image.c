// Paints the sites' colour classes, and writes them as a PNG with a palette, in base 64.
#include "src/report/raster_image.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

typedef LIST(unsigned char) ByteList;

// As PNG wants them: each row begins with a 0, for no filter. Colour 0 is clear.
static Bytes paint(Arena *arena, const Pixels *pixels, const double *values, size_t count,
                   const Scale *scale) {
  const size_t pitch = pixels->columns + 1;
  unsigned char *rows = NEW(arena, unsigned char, (pitch * pixels->rows));
  // Rings are painted from the outermost inwards, so that a pixel ends with its nearest site.
  for (long ring = (long)pixels->radius; ring >= 0; ring--)
    for (size_t i = 0; i < count; i++) {
      if (isnan(values[i])) continue;
      const unsigned char colour = (unsigned char)(1 + scale_class(scale, values[i]));
      const size_t row = pixels->of_site[i] / pixels->columns;
      unsigned char *centre = rows + pixels->of_site[i] + row + 1;
      for (long down = -ring; down <= ring; down++)
        for (long across = -ring; across <= ring; across++)
          if (down * down + across * across <= ring * (ring + 1))
            centre[down * (long)pitch + across] = colour;
    }
  return (Bytes){rows, pitch * pixels->rows};
}

static void push_bytes(Arena *arena, ByteList *list, const unsigned char *bytes, size_t count) {
  for (size_t i = 0; i < count; i++)
    PUSH(arena, *list, bytes[i]);
}

static void push_big_endian(Arena *arena, ByteList *list, size_t value, size_t width) {
  while (width-- > 0)
    PUSH(arena, *list, (unsigned char)(value >> 8 * width));
}

static void push_chunk(Arena *arena, ByteList *file, const char type[4], Bytes content) {
  push_big_endian(arena, file, content.size, 4);
  const size_t start = file->count;
  push_bytes(arena, file, (const unsigned char *)type, 4);
  push_bytes(arena, file, content.data, content.size);
  push_big_endian(arena, file, crc32(0, file->items + start, (uInt)(file->count - start)), 4);
}

static ByteList encode_png(Arena *arena, const Pixels *pixels, Bytes rows, const Scale *scale) {
  static const unsigned char signature[] = {0x89, 'P', 'N', 'G', '\r', '\n', 0x1a, '\n'};
  static const unsigned char eight_bit_palette[] = {8, 3, 0, 0, 0}, clear[] = {0};
  ByteList file = {0}, header = {0}, palette = {0};
  push_big_endian(arena, &header, pixels->columns, 4);
  push_big_endian(arena, &header, pixels->rows, 4);
  push_bytes(arena, &header, eight_bit_palette, sizeof eight_bit_palette);
  push_big_endian(arena, &palette, 0xffffff, 3);
  for (size_t k = 0; k < scale->classes; k++)
    push_big_endian(arena, &palette, strtoul(scale->colours[k] + 1, NULL, 16), 3);
  uLongf size = compressBound((uLong)rows.size);
  unsigned char *compressed = NEW(arena, unsigned char, size);
  if (compress(compressed, &size, rows.data, (uLong)rows.size) != Z_OK) arena_exhausted(arena);
  push_bytes(arena, &file, signature, sizeof signature);
  push_chunk(arena, &file, "IHDR", (Bytes){header.items, header.count});
  push_chunk(arena, &file, "PLTE", (Bytes){palette.items, palette.count});
  push_chunk(arena, &file, "tRNS", (Bytes){clear, sizeof clear});
  push_chunk(arena, &file, "IDAT", (Bytes){compressed, size});
  push_chunk(arena, &file, "IEND", (Bytes){0});
  return file;
}

static void put_base64(Page *page, ByteList bytes) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (size_t i = 0; i < bytes.count; i += 3) {
    size_t group = 0;
    for (size_t k = i; k < i + 3; k++)
      group = group << 8 | (k < bytes.count ? bytes.items[k] : 0);
    for (size_t k = 0; k < 4; k++)
      (void)fputc(i + k <= bytes.count ? digits[group >> (18 - 6 * k) & 63] : '=', page->stream);
  }
}

void put_raster(Page *page, const Drawing *drawing, const double *values, size_t count,
                const Scale *scale) {
  Arena *scratch = arena_child(page->arena);
  const Pixels *pixels = &drawing->pixels;
  put(page,
      "<image width=\"%.0f\" height=\"%.0f\" preserveAspectRatio=\"none\" "
      "style=\"image-rendering:pixelated\" href=\"data:image/png;base64,",
      drawing->width, drawing->height);
  put_base64(page,
             encode_png(scratch, pixels, paint(scratch, pixels, values, count, scale), scale));
  put(page, "\"/>\n");
  arena_free(scratch);
}
