// Without minizip and Expat, inputs_read refuses zip archives and so workbooks: none gets here.
#include "src/data/zip.h"
#include "src/without/without.h"

bool is_zip(const InputFile *file) {
  return file_starts_with(file, "PK\3\4", 4);
}

ZipMembers zip_members(Arena *arena, const InputFile *archive) {
  return (ZipMembers){0};
}

const InputFile *zip_extract(Inputs *inputs, const InputFile *archive, const char *member) {
  return NULL;
}

PartStatus zip_read_xml(Arena *arena, const InputFile *archive, const char *part,
                        XmlReader reader) {
  return PART_ABSENT;
}

const char *xml_attribute(const char **attributes, const char *name) {
  return "";
}

bool xml_flag(const char **attributes, const char *name) {
  return false;
}
