// Lists, extracts and streams the members of a zip archive that is held in memory.
#ifndef TGM_DATA_ZIP_H
#define TGM_DATA_ZIP_H

#include "src/data/inputs.h"

bool is_zip(const InputFile *file);

typedef LIST(const char *) ZipMembers;

// The names of its files, without folders and what macOS adds. Empty if the archive is damaged.
ZipMembers zip_members(Arena *arena, const InputFile *archive);

// A member, with a zero after its bytes. Letter case is ignored. On failure: an error, and NULL.
const InputFile *zip_extract(Inputs *inputs, const InputFile *archive, const char *member);

// Names come without their namespace prefix. Any of the functions may be NULL.
typedef struct XmlReader {
  void (*open)(void *context, const char *name, const char **attributes);
  // `text` is all that followed the latest tag. Returns false to stop reading.
  bool (*close)(void *context, const char *name, const char *text);
  void *context;
} XmlReader;

typedef enum PartStatus {
  PART_READ,
  PART_ABSENT,
  PART_DAMAGED,
  PART_TOO_LARGE,
  PART_STOPPED
} PartStatus;

PartStatus zip_read_xml(Arena *arena, const InputFile *archive, const char *part, XmlReader reader);

// Empty if there is none.
const char *xml_attribute(const char **attributes, const char *name);
// Whether the attribute is there, and true.
bool xml_flag(const char **attributes, const char *name);

#endif
