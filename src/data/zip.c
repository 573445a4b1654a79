// Reads the members of a zip archive in memory with minizip, and parses their XML with expat.
#include "src/data/zip.h"

#include "src/data/limits.h"

#include <expat.h>
#include <minizip/unzip.h>
#include <string.h>

enum { MAX_DEPTH = 100 };

typedef struct MemoryStream {
  const InputFile *file;
  size_t offset;
} MemoryStream;

static voidpf memory_open(voidpf memory, const void *name __attribute__((unused)),
                          int mode __attribute__((unused))) {
  return memory;
}

static uLong memory_read(voidpf unused __attribute__((unused)), voidpf stream, void *buffer,
                         uLong size) {
  MemoryStream *memory = stream;
  if (size > memory->file->size - memory->offset) size = memory->file->size - memory->offset;
  memcpy(buffer, memory->file->bytes + memory->offset, size);
  memory->offset += size;
  return size;
}

static ZPOS64_T memory_tell(voidpf unused __attribute__((unused)), voidpf stream) {
  return ((const MemoryStream *)stream)->offset;
}

static long memory_seek(voidpf unused __attribute__((unused)), voidpf stream, ZPOS64_T offset,
                        int origin) {
  MemoryStream *memory = stream;
  if (origin == ZLIB_FILEFUNC_SEEK_CUR) offset += memory->offset;
  if (origin == ZLIB_FILEFUNC_SEEK_END) offset += memory->file->size;
  if (offset > memory->file->size) return -1;
  memory->offset = offset;
  return 0;
}

static int memory_succeed(voidpf unused __attribute__((unused)),
                          voidpf stream __attribute__((unused))) {
  return 0;
}

typedef struct XmlParse {
  Arena *arena;
  XML_Parser parser;
  XmlReader reader;
  LIST(char) text;
  size_t depth;
  bool stopped;
} XmlParse;

static const char *local_name(const char *name) {
  const char *colon = strrchr(name, ':');
  return colon ? colon + 1 : name;
}

const char *xml_attribute(const char **attributes, const char *name) {
  for (; *attributes; attributes += 2)
    if (strcmp(local_name(attributes[0]), name) == 0) return attributes[1];
  return "";
}

bool xml_flag(const char **attributes, const char *name) {
  const char *value = xml_attribute(attributes, name);
  return strcmp(value, "1") == 0 || strcmp(value, "true") == 0;
}

static void on_open(void *context, const char *name, const char **attributes) {
  XmlParse *parse = context;
  parse->text.count = 0;
  if (++parse->depth > MAX_DEPTH) XML_StopParser(parse->parser, XML_FALSE);
  if (parse->reader.open) parse->reader.open(parse->reader.context, local_name(name), attributes);
}

static void on_text(void *context, const char *text, int length) {
  XmlParse *parse = context;
  for (int i = 0; i < length; i++)
    PUSH(parse->arena, parse->text, text[i]);
}

static void on_close(void *context, const char *name) {
  XmlParse *parse = context;
  parse->depth--;
  PUSH(parse->arena, parse->text, '\0');
  parse->text.count = 0;
  if (!parse->reader.close || parse->stopped) return;
  parse->stopped = !parse->reader.close(parse->reader.context, local_name(name), parse->text.items);
  if (parse->stopped) XML_StopParser(parse->parser, XML_FALSE);
}

static void release_parser(void *parser) {
  XML_ParserFree(parser);
}

static void release_zip(void *zip) {
  unzClose(zip);
}

// NULL if the archive is damaged. It is closed with the arena.
static unzFile zip_open(Arena *arena, const InputFile *archive) {
  zlib_filefunc64_def functions = {
      .zopen64_file = memory_open,
      .zread_file = memory_read,
      .ztell64_file = memory_tell,
      .zseek64_file = memory_seek,
      .zclose_file = memory_succeed,
      .zerror_file = memory_succeed,
      .opaque = COPY(arena, MemoryStream, &(MemoryStream){.file = archive}, 1)};
  unzFile zip = unzOpen2_64("", &functions);
  if (zip) arena_defer(arena, release_zip, zip);
  return zip;
}

// Makes the member ready to be read, and gives its size. minizip reads no further than that.
static PartStatus open_member(unzFile zip, const char *name, size_t *size) {
  enum { IGNORE_CASE = 2, ENCRYPTED = 1 };
  unz_file_info64 info;
  if (!zip) return PART_DAMAGED;
  if (unzLocateFile(zip, name, IGNORE_CASE) != UNZ_OK) return PART_ABSENT;
  if (unzGetCurrentFileInfo64(zip, &info, NULL, 0, NULL, 0, NULL, 0) != UNZ_OK) return PART_DAMAGED;
  if (info.uncompressed_size > MAX_FILE_BYTES) return PART_TOO_LARGE;
  *size = info.uncompressed_size;
  return !(info.flag & ENCRYPTED) && unzOpenCurrentFile(zip) == UNZ_OK ? PART_READ : PART_DAMAGED;
}

static PartStatus parse_member(Arena *arena, unzFile zip, XmlReader reader) {
  XmlParse parse = {.arena = arena, .parser = XML_ParserCreate(NULL), .reader = reader};
  if (!parse.parser) arena_exhausted(arena);
  arena_defer(arena, release_parser, parse.parser);
  XML_SetUserData(parse.parser, &parse);
  XML_SetElementHandler(parse.parser, on_open, on_close);
  XML_SetCharacterDataHandler(parse.parser, on_text);
  for (int size = 1; size > 0;) {
    char chunk[1 << 16];
    size = unzReadCurrentFile(zip, chunk, sizeof chunk);
    if (size < 0 || XML_Parse(parse.parser, chunk, size, size == 0) != XML_STATUS_OK)
      return parse.stopped ? PART_STOPPED : PART_DAMAGED;
  }
  return unzCloseCurrentFile(zip) == UNZ_OK ? PART_READ : PART_DAMAGED;
}

PartStatus zip_read_xml(Arena *arena, const InputFile *archive, const char *part,
                        XmlReader reader) {
  Arena *scratch = arena_child(arena);
  unzFile zip = zip_open(scratch, archive);
  size_t size = 0;
  PartStatus status = open_member(zip, part, &size);
  if (status == PART_READ) status = parse_member(scratch, zip, reader);
  arena_free(scratch);
  return status;
}

bool is_zip(const InputFile *file) {
  return file->size >= 4 && memcmp(file->bytes, "PK\3\4", 4) == 0;
}

static bool is_users_file(const char *name) {
  const char *slash = strrchr(name, '/'), *base = slash ? slash + 1 : name;
  return *base && strncmp(base, "._", 2) != 0 && strcmp(base, ".DS_Store") != 0;
}

ZipMembers zip_members(Arena *arena, const InputFile *archive) {
  Arena *scratch = arena_child(arena);
  unzFile zip = zip_open(scratch, archive);
  ZipMembers members = {0};
  for (bool more = zip && unzGoToFirstFile(zip) == UNZ_OK; more;
       more = unzGoToNextFile(zip) == UNZ_OK) {
    char name[1024] = "";
    if (unzGetCurrentFileInfo64(zip, NULL, name, sizeof name - 1, NULL, 0, NULL, 0) != UNZ_OK)
      break;
    if (is_users_file(name)) PUSH(arena, members, arena_text(arena, name, strlen(name)));
  }
  arena_free(scratch);
  return members;
}

const InputFile *zip_extract(Inputs *inputs, const InputFile *archive, const char *member) {
  Arena *scratch = arena_child(inputs->arena);
  unzFile zip = zip_open(scratch, archive);
  const char *name = text_as_utf8(inputs->arena, member);
  InputFile file = {.name = name,
                    .path = arena_format(inputs->arena, "%s/%s", archive->path, name)};
  PartStatus status = open_member(zip, member, &file.size);
  if (status == PART_READ) {
    unsigned char *bytes = NEW(inputs->arena, unsigned char, file.size + 1);
    file.bytes = bytes;
    if (unzReadCurrentFile(zip, bytes, (unsigned)file.size) != (int)file.size ||
        unzCloseCurrentFile(zip) != UNZ_OK)
      status = PART_DAMAGED;
  }
  arena_free(scratch);
  if (status == PART_READ) return COPY(inputs->arena, InputFile, &file, 1);
  const Span span = span_in_file(archive->path, 0);
  if (status == PART_TOO_LARGE)
    report_error(inputs->messages, span, "`%s` unpacks to more than the limit of %d MB", name,
                 MAX_FILE_MB);
  else
    report_error(
        inputs->messages, span,
        "`%s` in this archive is damaged, encrypted or packed in an unusual way; unpack it", name);
  return NULL;
}
