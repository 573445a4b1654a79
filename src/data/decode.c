// Turns a file's bytes, whatever their encoding, into UTF-8 with "\n" line ends.
#include "src/data/inputs.h"

#include "src/data/formats.h"
#include "src/data/gzip.h"
#include "src/data/limits.h"
#include "src/text/utf8.h"

#include <iconv.h>
#include <string.h>

typedef struct ByteView {
  const char *at;
  size_t size;
} ByteView;

// Each step of decoding that changes the bytes writes them to a new buffer, and frees the last.
typedef struct Decoding {
  Inputs *inputs;
  Span span;
  ByteView bytes;
  char *buffer; // holds `bytes` and a spare one; NULL while they are the file's own
  Arena *arena; // of the buffer
} Decoding;

#define MARKDOWN_FENCE "```"
#define BYTES(literal) ((ByteView){literal, sizeof(literal) - 1})

static bool starts_with(ByteView bytes, ByteView start) {
  return bytes.at && bytes.size >= start.size && memcmp(bytes.at, start.at, start.size) == 0;
}

static bool decompress(Decoding *decoding, const InputFile *file) {
  if (!is_gzip(file)) return true;
  // Memory that is never written costs nothing.
  const size_t most = GZIP_GREATEST_RATIO * file->size;
  const size_t room = (most < MAX_FILE_BYTES ? most : MAX_FILE_BYTES) + 1;
  decoding->bytes.at = decoding->buffer = NEW(decoding->arena, char, room);
  if (!gzip_unpack(file, decoding->buffer, room, &decoding->bytes.size))
    report_error(decoding->inputs->messages, decoding->span,
                 "this gzip file is damaged or cut short; copy it again");
  else if (decoding->bytes.size == room)
    report_error(decoding->inputs->messages, decoding->span,
                 "this file unpacks to more than the limit of %d MB", MAX_FILE_MB);
  else
    return true;
  return false;
}

// The bytes in UTF-8, with a zero after them; or NULL, if they are not in that encoding.
static char *converted(Arena *arena, const char *encoding, ByteView bytes, size_t *size) {
  size_t room = 3 * bytes.size;
  char *const text = NEW(arena, char, room + 1);
  char *in = (char *)bytes.at, *out = text;
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1) return NULL;
  const bool done = iconv(converter, &in, &bytes.size, &out, &room) != (size_t)-1;
  iconv_close(converter);
  *size = (size_t)(out - text);
  return done ? text : NULL;
}

static bool convert(Decoding *decoding, const char *encoding) {
  Arena *earlier = decoding->arena;
  decoding->arena = arena_child(decoding->inputs->arena);
  decoding->buffer = converted(decoding->arena, encoding, decoding->bytes, &decoding->bytes.size);
  decoding->bytes.at = decoding->buffer;
  arena_free(earlier);
  return decoding->buffer != NULL;
}

// Without a mark, UTF-16 shows by the zero half of each ASCII character.
static const char *wide_encoding(ByteView bytes) {
  if (starts_with(bytes, BYTES("\xFF\xFE\0\0"))) return "UTF-32LE";
  if (starts_with(bytes, BYTES("\0\0\xFE\xFF"))) return "UTF-32BE";
  if (starts_with(bytes, BYTES("\xFF\xFE"))) return "UTF-16LE";
  if (starts_with(bytes, BYTES("\xFE\xFF"))) return "UTF-16BE";
  const size_t sample = bytes.size < 1024 ? bytes.size : 1024;
  size_t zeros[2] = {0, 0};
  for (size_t i = 0; i < sample; i++)
    zeros[i % 2] += bytes.at[i] == 0;
  if (4 * zeros[1] > sample && 8 * zeros[0] < zeros[1]) return "UTF-16LE";
  return 4 * zeros[0] > sample && 8 * zeros[1] < zeros[0] ? "UTF-16BE" : NULL;
}

typedef struct ByteCounts {
  size_t multibyte, malformed, controls;
  size_t first_malformed; // its line
} ByteCounts;

static bool is_ascii_text(ByteView bytes) {
  unsigned char unusual = 0;
  for (size_t i = 0; i < bytes.size; i++)
    unusual |= (signed char)bytes.at[i] < '\a';
  return !unusual;
}

static ByteCounts count_bytes(ByteView bytes) {
  ByteCounts found = {0};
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

static bool to_utf8(Decoding *decoding) {
  Messages *messages = decoding->inputs->messages;
  Span span = decoding->span;
  const InputFile unpacked = {.bytes = (const unsigned char *)decoding->bytes.at,
                              .size = decoding->bytes.size};
  const char *format = binary_format_advice(&unpacked);
  if (format) {
    report_error(messages, span, "this file is %s", format);
    return false;
  }
  const char *wide = wide_encoding(decoding->bytes);
  if (wide && !convert(decoding, wide)) {
    report_error(messages, span,
                 "this file starts as %s but is damaged or is not text; save it as UTF-8", wide);
    return false;
  }
  const ByteCounts found = count_bytes(decoding->bytes);
  if (found.controls > 0) {
    report_error(messages, span, "this is a binary file, not text; save it as plain text");
    return false;
  }
  if (found.malformed == 0) return true;
  span.line = found.first_malformed;
  if (found.multibyte > 0 || !convert(decoding, "WINDOWS-1252")) {
    report_error(messages, span,
                 "this line is not UTF-8, and the file is not Windows-1252 either; save it as "
                 "UTF-8");
    return false;
  }
  report_note(messages, span,
              "read as Windows-1252, since this line is not UTF-8; if letters look wrong, save "
              "the file as UTF-8");
  return true;
}

// `text` may be where the bytes are. Returns its length.
static size_t copy_with_plain_line_ends(ByteView bytes, char *text) {
  while (starts_with(bytes, BYTES("\xEF\xBB\xBF")))
    bytes = (ByteView){bytes.at + 3, bytes.size - 3};
  if (bytes.size > 0 && bytes.at[bytes.size - 1] == '\x1A') bytes.size--; // DOS's end of file
  size_t length = 0;
  while (bytes.size > 0) {
    const char *end = memchr(bytes.at, '\r', bytes.size);
    const size_t run = end ? (size_t)(end - bytes.at) : bytes.size;
    memmove(text + length, bytes.at, run);
    length += run;
    if (!end) break;
    bytes = (ByteView){end + 1, bytes.size - run - 1};
    if (!starts_with(bytes, BYTES("\n")) && !starts_with(bytes, BYTES("\r\n")))
      text[length++] = '\n';
  }
  text[length] = '\0';
  return length;
}

// Text that was copied from Markdown comes between two fences.
static void blank_fences(char *text, size_t length) {
  char *first = text + strspn(text, " \t\n"), *end = text + length;
  if (strncmp(first, MARKDOWN_FENCE, strlen(MARKDOWN_FENCE)) != 0) return;
  memset(first, ' ', strcspn(first, "\n"));
  while (end > first && strchr(" \t\n", end[-1]))
    end--;
  char *last = end;
  while (last > first && last[-1] == '`')
    last--;
  if (last > first && last[-1] == '\n') memset(last, ' ', (size_t)(end - last));
}

const Source *inputs_text(Inputs *inputs, const InputFile *file) {
  Decoding decoding = {.inputs = inputs,
                       .span = span_in_file(file->path, 0),
                       .bytes = {(const char *)file->bytes, file->size},
                       .arena = arena_child(inputs->arena)};
  if (!decompress(&decoding, file) || !to_utf8(&decoding)) {
    arena_free(decoding.arena);
    return NULL;
  }
  char *text = decoding.buffer ? decoding.buffer : NEW(decoding.arena, char, file->size + 1);
  const Source source = {file->path, text, copy_with_plain_line_ends(decoding.bytes, text)};
  blank_fences(text, source.length);
  return COPY(inputs->arena, Source, &source, 1);
}

void inputs_peek(const InputFile *file, char *start, size_t room) {
  size_t size = file->size < room ? file->size : room - 1, length = 0;
  const char *bytes = is_gzip(file) ? start : (const char *)file->bytes;
  if (is_gzip(file)) (void)gzip_unpack(file, start, room - 1, &size);
  for (size_t i = 0; i < size; i++) {
    const bool in_mark = i < 3 && (bytes[i] & 0x80);
    if (bytes[i] != 0 && !in_mark) start[length++] = (char)(bytes[i] == '\r' ? '\n' : bytes[i]);
  }
  start[length] = '\0';
  blank_fences(start, length);
}

char *text_as_utf8(Arena *arena, const char *text) {
  ByteView bytes = {text, strlen(text)};
  size_t size;
  char *mended =
      count_bytes(bytes).malformed > 0 ? converted(arena, "WINDOWS-1252", bytes, &size) : NULL;
  return mended ? mended : arena_text(arena, text, bytes.size);
}
