// Finds a workbook's parts by their relationships (ECMA-376 part 2), and chooses the sheet.
#include "src/data/workbook.h"

#include "src/data/formats.h"
#include "src/data/limits.h"
#include "src/text/listing.h"
#include "src/text/names.h"

#include <string.h>
#include <strings.h>

typedef struct Relationship {
  const char *type; // the last word of its URI
  const char *part;
} Relationship;

typedef struct Relationships {
  Arena *arena;
  const char *folder; // of the part that has them, with its slash
  LIST(Relationship) list;
  NameTable ids;
} Relationships;

typedef struct Sheet {
  const char *name, *relationship;
  bool hidden;
} Sheet;

typedef struct SheetList {
  Arena *arena;
  Workbook *book;
  LIST(Sheet) sheets;
} SheetList;

static void report_unreadable(Inputs *inputs, const InputFile *file) {
  const ZipMembers members = zip_members(inputs->arena, file);
  const char *advice = archive_format_advice(members);
  const Span span = span_in_file(file->path, 0);
  Listing names = {0};
  bool is_package = members.count == 0;
  for (size_t i = 0; i < members.count; i++) {
    is_package |= strstr(members.items[i], ".rels") != NULL;
    listing_add(inputs->arena, &names, "`%s`", text_as_utf8(inputs->arena, members.items[i]));
  }
  if (advice)
    report_error(inputs->messages, span, "this file is %s", advice);
  else if (is_package)
    report_error(inputs->messages, span,
                 "this is a zip archive, but not a readable .xlsx workbook; unpack it, or save it "
                 "again as .xlsx or CSV");
  else
    report_error(
        inputs->messages, span,
        "this zip archive holds %s; unpack it, or name a table as in `data.zip:counts.csv`",
        listing_text(inputs->arena, &names));
}

bool workbook_read_part(Inputs *inputs, const InputFile *file, const char *part, XmlReader reader,
                        bool required) {
  const PartStatus status = zip_read_xml(inputs->arena, file, part, reader);
  if (status == PART_READ || (status == PART_ABSENT && !required)) return true;
  if (status == PART_TOO_LARGE)
    report_error(inputs->messages, span_in_file(file->path, 0),
                 "this workbook unpacks to more than the limit of %d MB; save the sheet as CSV",
                 MAX_FILE_MB);
  else if (status != PART_STOPPED)
    report_unreadable(inputs, file);
  return false;
}

// The part that a target names: from the root if it starts with a slash, and else from `folder`.
static const char *resolve(Arena *arena, const char *folder, const char *target) {
  char *path = arena_format(arena, "%s%s", strspn(target, "/\\") ? "" : folder, target);
  char *end = path;
  for (const char *at = path; *at;) {
    const size_t length = strcspn(at, "/\\"), whole = length + (at[length] != '\0');
    if (length == 2 && strncmp(at, "..", 2) == 0) {
      for (end -= end > path; end > path && end[-1] != '/';)
        end--;
    } else if (length > 1 || (length == 1 && *at != '.')) {
      memmove(end, at, length);
      end += length;
      if (whole > length) *end++ = '/';
    }
    at += whole;
  }
  *end = '\0';
  return path;
}

static const char *kept_attribute(Arena *arena, const char **attributes, const char *name) {
  return arena_format(arena, "%s", xml_attribute(attributes, name));
}

static void open_relationship(void *context, const char *name, const char **attributes) {
  Relationships *all = context;
  if (strcmp(name, "Relationship") != 0) return;
  const char *type = kept_attribute(all->arena, attributes, "Type"), *slash = strrchr(type, '/');
  names_set(all->arena, &all->ids, kept_attribute(all->arena, attributes, "Id"), all->list.count);
  PUSH(all->arena, all->list,
       (Relationship){slash ? slash + 1 : type,
                      resolve(all->arena, all->folder, xml_attribute(attributes, "Target"))});
}

// Those of a part, or of the package if that is "".
static bool read_relationships(Inputs *inputs, const InputFile *file, const char *part,
                               Relationships *all) {
  const char *slash = strrchr(part, '/'), *base = slash ? slash + 1 : part;
  all->folder = arena_text(all->arena, part, (size_t)(base - part));
  return workbook_read_part(inputs, file,
                            arena_format(all->arena, "%s_rels/%s.rels", all->folder, base),
                            (XmlReader){.open = open_relationship, .context = all}, *part != '\0');
}

// Some writers leave a relationship out, and rely on the name that Excel gives the part.
static const char *part_of_type(const Relationships *all, const char *type, const char *usual) {
  for (size_t i = 0; i < all->list.count; i++)
    if (strcmp(all->list.items[i].type, type) == 0) return all->list.items[i].part;
  return resolve(all->arena, all->folder, usual);
}

static void open_in_workbook(void *context, const char *name, const char **attributes) {
  SheetList *list = context;
  list->book->counts_from_1904 |= xml_flag(attributes, "date1904");
  list->book->awaits_calculation |= xml_flag(attributes, "fullCalcOnLoad");
  if (strcmp(name, "sheet") != 0) return;
  PUSH(list->arena, list->sheets,
       (Sheet){kept_attribute(list->arena, attributes, "name"),
               kept_attribute(list->arena, attributes, "id"),
               strstr(xml_attribute(attributes, "state"), "idden") != NULL});
}

// NULL for a chart or a dialog, which has no cells.
static const char *part_of_sheet(const Relationships *all, const Sheet *sheet) {
  const Index found = names_find(&all->ids, sheet->relationship);
  if (found == NO_INDEX) return "";
  const Relationship *link = &all->list.items[found];
  return !*link->type || strcmp(link->type, "worksheet") == 0 ? link->part : NULL;
}

static const char *choose_sheet(Inputs *inputs, const InputFile *file, const SheetList *list,
                                const Relationships *all) {
  const char *wanted = inputs_sheet(file->name);
  const Sheet *chosen = NULL;
  Listing names = {0};
  for (size_t i = 0; i < list->sheets.count; i++) {
    const Sheet *sheet = &list->sheets.items[i];
    if (!part_of_sheet(all, sheet)) continue;
    if (!chosen && (wanted ? strcasecmp(sheet->name, wanted) == 0 : !sheet->hidden)) chosen = sheet;
    if (!sheet->hidden) listing_add(list->arena, &names, "`%s`", sheet->name);
  }
  const Span span = span_in_file(file->path, 0);
  if (!chosen && names.count == 0)
    report_error(inputs->messages, span, "this workbook shows no sheet of cells");
  else if (!chosen)
    report_error(inputs->messages, span, "there is no sheet `%s` with cells; the sheets are %s",
                 wanted, listing_text(list->arena, &names));
  else if (!wanted && names.count > 1)
    report_warning(inputs->messages, span,
                   "reading the first of the sheets %s; choose one as in `%s:%s`",
                   listing_text(list->arena, &names), file->name, chosen->name);
  return chosen ? part_of_sheet(all, chosen) : NULL;
}

bool workbook_open(Inputs *inputs, Arena *arena, const InputFile *file, Workbook *book) {
  Relationships of_package = {.arena = arena}, of_book = {.arena = arena};
  SheetList list = {.arena = arena, .book = book};
  if (!read_relationships(inputs, file, "", &of_package)) return false;
  const char *part = part_of_type(&of_package, "officeDocument", "xl/workbook.xml");
  const XmlReader sheets = {.open = open_in_workbook, .context = &list};
  if (!workbook_read_part(inputs, file, part, sheets, true)) return false;
  if (list.sheets.count == 0) {
    report_unreadable(inputs, file);
    return false;
  }
  if (!read_relationships(inputs, file, part, &of_book)) return false;
  book->styles = part_of_type(&of_book, "styles", "styles.xml");
  book->strings = part_of_type(&of_book, "sharedStrings", "sharedStrings.xml");
  book->sheet = choose_sheet(inputs, file, &list, &of_book);
  return book->sheet != NULL;
}
