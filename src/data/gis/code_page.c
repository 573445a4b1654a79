// Decodes a .dbf by the first of these that fits all its text: the encoding that the .cpg names,
// UTF-8, the code page in its header, and Windows-1252.
#include "src/data/gis/code_page.h"

#include "src/data/gis/map_readers.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <string.h>

// dBASE's language drivers. 0x57 says only "the writer's Windows code page", and so is left out.
static const struct {
  const char *encoding, *drivers;
} code_pages[] = {
    {"CP437", "\x01\x09\x0B\x0D\x0F\x11\x15\x18\x19\x1B"},
    {"CP850", "\x02\x0A\x0E\x10\x12\x14\x16\x1A\x1D\x25\x37"},
    {"CP852", "\x1F\x22\x23\x40\x64\x87"},
    {"CP737", "\x6A\x86"},
    {"CP857", "\x6B\x88"},
    {"CP860", "\x24"},
    {"CP861", "\x67"},
    {"CP863", "\x1C\x6C"},
    {"CP865", "\x08\x17\x66"},
    {"CP866", "\x26\x65"},
    {"CP874", "\x50\x7C"},
    {"CP932", "\x13\x7B"},
    {"CP936", "\x4D\x7A"},
    {"CP949", "\x4E\x79"},
    {"CP950", "\x4F\x78"},
    {"CP1250", "\xC8"},
    {"CP1251", "\xC9"},
    {"CP1252", "\x03\x58\x59"},
    {"CP1253", "\xCB"},
    {"CP1254", "\xCA"},
    {"CP1255", "\x7D"},
    {"CP1256", "\x7E"},
    {"CP1257", "\xCC"},
    {"MACINTOSH", "\x04"},
};

static const char *encoding_of_driver(unsigned char driver) {
  for (size_t i = 0; driver && i < COUNT_OF(code_pages); i++)
    if (strchr(code_pages[i].drivers, driver)) return code_pages[i].encoding;
  return NULL;
}

// ArcGIS writes "1250", "ANSI 1250", "OEM 852", or "88592" for ISO 8859-2. Others write a name.
static const char *encoding_of_cpg(Arena *arena, const InputFile *cpg) {
  enum { LONGEST = 40 };
  char *text = NEW(arena, char, LONGEST + 1);
  for (size_t i = 0, length = 0; i < cpg->size && length < LONGEST; i++)
    if (isalnum(cpg->bytes[i]) || cpg->bytes[i] == '-' || cpg->bytes[i] == '_')
      text[length++] = (char)toupper(cpg->bytes[i]);
  const char *digits = text + strcspn(text, "0123456789"), *part = strstr(text, "8859");
  if (part) return arena_format(arena, "ISO-8859-%s", part + 4 + strspn(part + 4, "-_"));
  if (strcmp(digits, "65001") == 0) return "UTF-8";
  const bool numbered = digits == text || strncmp(text, "ANSI", 4) == 0 ||
                        strncmp(text, "OEM", 3) == 0 || strncmp(text, "WIN", 3) == 0;
  return numbered && *digits ? arena_format(arena, "CP%s", digits) : text;
}

static bool is_ascii(const char *text) {
  while (*text && !(*text & 0x80))
    text++;
  return !*text;
}

// Where a name or a value that is not ASCII is held.
typedef LIST(const char **) TextSlots;

static TextSlots slots_to_decode(Arena *arena, const Features *features) {
  TextSlots slots = {0};
  for (size_t f = 0; f < features->fields.count; f++) {
    Attribute *field = &features->fields.items[f];
    if (!is_ascii(field->name)) PUSH(arena, slots, &field->name);
    for (size_t i = 0; i < features->count; i++)
      if (field->values[i] && !is_ascii(field->values[i])) PUSH(arena, slots, &field->values[i]);
  }
  return slots;
}

static void release_converter(void *converter) {
  iconv_close(converter);
}

// A field's fixed width may have cut its last character in two, and that half is dropped. So
// some whole character beyond ASCII is needed, to show that the encoding is right.
static bool convert(Arena *arena, const char *encoding, TextSlots slots) {
  iconv_t converter = encoding && *encoding ? iconv_open("UTF-8", encoding) : NULL;
  if (!converter || (intptr_t)converter == -1) return false;
  Arena *scratch = arena_child(arena);
  arena_defer(scratch, release_converter, converter);
  const char **decoded = NEW(scratch, const char *, slots.count);
  bool fits = true, shown = false;
  for (size_t i = 0; fits && i < slots.count; i++) {
    size_t left = strlen(*slots.items[i]), room = 4 * left;
    char *const text = NEW(scratch, char, room + 1);
    char *in = (char *)*slots.items[i], *out = text;
    fits = iconv(converter, &in, &left, &out, &room) != (size_t)-1 || errno == EINVAL;
    iconv(converter, NULL, NULL, &out, &room);
    decoded[i] = text;
    shown |= !is_ascii(text);
  }
  for (size_t i = 0; fits && shown && i < slots.count; i++) {
    const char *text = field_text(arena, decoded[i], strlen(decoded[i]));
    *slots.items[i] = text ? text : "?";
  }
  arena_free(scratch);
  return fits && shown;
}

static void keep_windows_1252(Arena *arena, const Features *features) {
  for (size_t f = 0; f < features->fields.count; f++) {
    Attribute *field = &features->fields.items[f];
    if (field->type != FIELD_TEXT) continue;
    field->as_windows_1252 = COPY(arena, const char *, field->values, features->count);
    for (size_t i = 0; i < features->count; i++)
      if (field->values[i] && !is_ascii(field->values[i]))
        field->as_windows_1252[i] = text_as_utf8(arena, field->values[i]);
  }
}

bool decode_fields(const GisFile *source, unsigned char language_driver, Features *features) {
  Arena *arena = source->inputs->arena;
  const TextSlots slots = slots_to_decode(arena, features);
  if (slots.count == 0) return true;
  keep_windows_1252(arena, features);
  const InputFile *cpg = sidecar_read(source, ".cpg");
  if (!cpg && sidecar_exists(source, ".cpg")) return false;
  const char *declared = cpg ? encoding_of_cpg(arena, cpg) : NULL;
  if (convert(arena, declared, slots)) return true;
  const char *used = "UTF-8";
  if (!convert(arena, used, slots) &&
      !convert(arena, used = encoding_of_driver(language_driver), slots)) {
    used = NULL;
    for (size_t i = 0; i < slots.count; i++)
      *slots.items[i] = text_as_utf8(arena, *slots.items[i]);
  }
  if (declared)
    GIS_WARNING(source, "the .cpg says `%s`, but the text cannot be read so, and is read as %s",
                declared, used ? used : "Windows-1252");
  else if (!used)
    report_note(source->inputs->messages, features->span,
                "the text is read as Windows-1252, as in `%s`; if that looks wrong, name its "
                "encoding in a file `%s.cpg`",
                *slots.items[0], name_stem(arena, source->file->name));
  return true;
}
