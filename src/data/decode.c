// Turns a file's bytes into UTF-8 with "\n" line ends: undoes gzip, and detects the encoding.
#include "src/data/inputs.h"

#include "src/data/limits.h"
#include "src/text/utf8.h"

#include <iconv.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

typedef struct Bytes {
  const char *at;
  size_t size;
} Bytes;

typedef struct Signature {
  Bytes start;
  const char *meaning;
} Signature;

#define BYTES(literal) ((Bytes){literal, sizeof(literal) - 1})
#define SIGNATURE(literal, meaning)                                                                \
  { {literal, sizeof(literal) - 1}, meaning }

static const Signature byte_order_marks[] = {
    SIGNATURE("\xFF\xFE\0\0", "UTF-32LE"), SIGNATURE("\0\0\xFE\xFF", "UTF-32BE"),
    SIGNATURE("\xFF\xFE", "UTF-16LE"), SIGNATURE("\xFE\xFF", "UTF-16BE")};

static const Signature other_formats[] = {
    SIGNATURE("PK\3\4", "a zip archive; unpack it, or save it as CSV or .xlsx"),
    SIGNATURE("\xD0\xCF\x11\xE0", "an old or password-protected Office file; save it as CSV"),
    SIGNATURE("%PDF-", "a PDF; copy its text into a plain text file"),
    SIGNATURE("{\\rtf", "rich text; save it as plain text"),
    SIGNATURE("SQLite format", "a GeoPackage or other database; export CSV, GeoJSON or .shp"),
    SIGNATURE("X\n\0\0", "R's own format; save it with write.csv"),
    SIGNATURE("RDX3\n", "R's own format; save it with write.csv"),
    SIGNATURE("\xFD\x37zXZ", "compressed with xz; unpack it, or use gzip"),
    SIGNATURE("BZh91AY", "compressed with bzip2; unpack it, or use gzip"),
    SIGNATURE("\0\0\x27\x0A", "a shapefile; name it in graph(...)"),
    SIGNATURE("version https://git-lfs", "a Git LFS pointer; fetch the file with `git lfs pull`")};

static bool starts_with(Bytes bytes, Bytes start) {
  return bytes.at && bytes.size >= start.size && memcmp(bytes.at, start.at, start.size) == 0;
}

static const char *recognise(Bytes bytes, const Signature *signatures, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (starts_with(bytes, signatures[i].start)) return signatures[i].meaning;
  return NULL;
}

// Inflates every member into `out`, or only measures if that is NULL, stopping past the limit.
// SIZE_MAX if the stream is damaged.
static size_t gunzip(Arena *arena, Bytes packed, char *out) {
  z_stream stream = {.next_in = (const Bytef *)packed.at, .avail_in = (uInt)packed.size};
  if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK) arena_exhausted(arena);
  size_t size = 0;
  int status = Z_OK;
  while (status == Z_OK && size <= MAX_FILE_BYTES) {
    Bytef chunk[1 << 16];
    stream.next_out = chunk;
    stream.avail_out = sizeof chunk;
    status = inflate(&stream, Z_NO_FLUSH);
    if (out) memcpy(out + size, chunk, sizeof chunk - stream.avail_out);
    size += sizeof chunk - stream.avail_out;
    if (status == Z_STREAM_END && stream.avail_in > 0 && *stream.next_in)
      status = inflateReset(&stream);
  }
  inflateEnd(&stream);
  return status == Z_OK || status == Z_STREAM_END ? size : SIZE_MAX;
}

static bool decompress(Inputs *inputs, Arena *scratch, Place place, Bytes *bytes) {
  if (!starts_with(*bytes, BYTES("\x1F\x8B"))) return true;
  const size_t size = gunzip(scratch, *bytes, NULL);
  if (size == SIZE_MAX)
    report_error(inputs->messages, place, "this gzip file is damaged or cut short; copy it again");
  else if (size > MAX_FILE_BYTES)
    report_error(inputs->messages, place, "this file unpacks to more than the limit of %d MB",
                 MAX_FILE_MB);
  if (size > MAX_FILE_BYTES) return false;
  char *unpacked = NEW(scratch, char, size);
  gunzip(scratch, *bytes, unpacked);
  *bytes = (Bytes){unpacked, size};
  return true;
}

static bool convert(Arena *arena, const char *encoding, Bytes *bytes) {
  size_t left = bytes->size, room = 3 * left;
  char *const converted = NEW(arena, char, room);
  char *in = (char *)bytes->at, *out = converted;
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1) return false;
  const bool done = iconv(converter, &in, &left, &out, &room) != (size_t)-1;
  iconv_close(converter);
  if (done) *bytes = (Bytes){converted, (size_t)(out - converted)};
  return done;
}

// Without a mark, UTF-16 shows by the zero half of each ASCII character.
static const char *wide_encoding(Bytes bytes) {
  const char *marked = recognise(bytes, byte_order_marks, COUNT_OF(byte_order_marks));
  if (marked) return marked;
  const size_t sample = bytes.size < 1024 ? bytes.size : 1024;
  size_t zeros[2] = {0, 0};
  for (size_t i = 0; i < sample; i++)
    zeros[i % 2] += bytes.at[i] == 0;
  if (4 * zeros[1] > sample && 8 * zeros[0] < zeros[1]) return "UTF-16LE";
  return 4 * zeros[0] > sample && 8 * zeros[1] < zeros[0] ? "UTF-16BE" : NULL;
}

typedef struct Survey {
  size_t multibyte, malformed, controls;
  size_t first_malformed; // its line
} Survey;

static bool is_ascii_text(Bytes bytes) {
  unsigned char unusual = 0;
  for (size_t i = 0; i < bytes.size; i++)
    unusual |= (signed char)bytes.at[i] < '\a';
  return !unusual;
}

static Survey survey(Bytes bytes) {
  Survey found = {0};
  if (is_ascii_text(bytes)) return found;
  for (size_t i = 0, line = 1, size; i < bytes.size; i += size ? size : 1) {
    uint32_t code = (unsigned char)bytes.at[i];
    size = code < 0x80 ? 1 : utf8_decode(bytes.at + i, bytes.size - i, &code);
    line += code == '\n';
    found.controls += code < '\a';
    found.multibyte += size > 1;
    if (size == 0 && found.malformed++ == 0) found.first_malformed = line;
  }
  return found;
}

static bool to_utf8(Inputs *inputs, Arena *scratch, Place place, Bytes *bytes) {
  const char *wide = wide_encoding(*bytes);
  if (wide && !convert(scratch, wide, bytes)) {
    report_error(inputs->messages, place,
                 "this file starts as %s but is damaged or is not text; save it as UTF-8", wide);
    return false;
  }
  const Survey found = survey(*bytes);
  if (found.controls > 0) {
    report_error(inputs->messages, place, "this is a binary file, not text; save it as plain text");
    return false;
  }
  if (found.malformed == 0) return true;
  place.line = found.first_malformed;
  if (found.multibyte > 0 || !convert(scratch, "WINDOWS-1252", bytes)) {
    report_error(inputs->messages, place,
                 "this line is not UTF-8, and the file is not Windows-1252 either; save it as "
                 "UTF-8");
    return false;
  }
  report_note(inputs->messages, place,
              "read as Windows-1252, since this line is not UTF-8; if letters look wrong, save "
              "the file as UTF-8");
  return true;
}

static const Source *with_plain_line_ends(Arena *arena, const char *path, Bytes bytes) {
  while (starts_with(bytes, BYTES("\xEF\xBB\xBF")))
    bytes = (Bytes){bytes.at + 3, bytes.size - 3};
  if (bytes.size > 0 && bytes.at[bytes.size - 1] == '\x1A') bytes.size--; // DOS's end of file
  char *text = NEW(arena, char, bytes.size + 1);
  size_t length = 0;
  while (bytes.size > 0) {
    const char *end = memchr(bytes.at, '\r', bytes.size);
    const size_t run = end ? (size_t)(end - bytes.at) : bytes.size;
    memcpy(text + length, bytes.at, run);
    length += run;
    if (!end) break;
    bytes = (Bytes){end + 1, bytes.size - run - 1};
    if (!starts_with(bytes, BYTES("\n")) && !starts_with(bytes, BYTES("\r\n")))
      text[length++] = '\n';
  }
  const Source source = {path, text, length};
  return COPY(arena, Source, &source, 1);
}

const Source *inputs_text(Inputs *inputs, const InputFile *file) {
  Arena *scratch = arena_child(inputs->arena);
  const Place place = place_in_file(file->path, 0);
  Bytes bytes = {(const char *)file->bytes, file->size};
  const Source *source = NULL;
  if (decompress(inputs, scratch, place, &bytes)) {
    const char *format = recognise(bytes, other_formats, COUNT_OF(other_formats));
    if (format)
      report_error(inputs->messages, place, "this file is %s", format);
    else if (to_utf8(inputs, scratch, place, &bytes))
      source = with_plain_line_ends(inputs->arena, file->path, bytes);
  }
  arena_free(scratch);
  return source;
}

char *text_as_utf8(Arena *arena, const char *text) {
  Bytes bytes = {text, strlen(text)};
  if (survey(bytes).malformed > 0) convert(arena, "WINDOWS-1252", &bytes);
  return arena_text(arena, bytes.at, bytes.size);
}
