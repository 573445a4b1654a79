// Workbooks, written here part by part as ECMA-376 lays them out, and tables in zip archives.
#include "tests/support/check.h"
#include "tests/support/tables.h"

#include <minizip/zip.h>
#include <string.h>

typedef const char *Member[2]; // its name and its text

// `choice` follows the file's name.
static void check_archive(Arena *arena, const Member *members, const char *choice,
                          const char *table, const char *said) {
  const char *path = arena_format(arena, "%s/book.%s", temporary_folder(arena),
                                  strstr(members[0][0], ".csv") ? "zip" : "xlsx");
  zipFile zip = zipOpen(path, APPEND_STATUS_CREATE);
  for (; (*members)[0]; members++) {
    zipOpenNewFileInZip(zip, (*members)[0], NULL, NULL, 0, NULL, 0, NULL, Z_DEFLATED, 1);
    zipWriteInFileInZip(zip, (*members)[1], (unsigned)strlen((*members)[1]));
  }
  assert_int_equal(zipClose(zip, NULL), ZIP_OK);
  Inputs inputs = {.arena = arena, .messages = messages_new(arena)};
  const InputFile *file =
      inputs_read(&inputs, arena_format(arena, "%s%s", path, choice), NULL, 0, (Span){0});
  assert_table(&inputs, table_read(&inputs, file), table, said);
}

static const Member three_sheets[] = {
    {"xl/workbook.xml",
     "<workbook xmlns:r='r'><sheets><sheet name='Old' state='hidden' r:id='c'/>"
     "<sheet name='Counts' r:id='a'/><sheet name='Sums' r:id='b'/></sheets></workbook>"},
    {"xl/_rels/workbook.xml.rels",
     "<R><Relationship Id='b' Target='/xl/b.xml'/><Relationship Id='a' Target='a.xml'/>"
     "<Relationship Id='c' Target='c.xml'/></R>"},
    {"xl/styles.xml",
     "<s><numFmt numFmtId='164' formatCode='00000'/><numFmt numFmtId='165' "
     "formatCode='[Red]0.0\"days\"'/>"
     "<cellStyleXfs><xf numFmtId='14'/></cellStyleXfs>"
     "<cellXfs><xf numFmtId='165'/><xf numFmtId='164'/><xf numFmtId='14'/></cellXfs></s>"},
    {"xl/sharedStrings.xml",
     "<sst><si><t>id</t></si><si><r><t>da</t></r><r><t>y</t></r><rPh><t>z</t></rPh></si></sst>"},
    {"xl/a.xml",
     "<w><row r='2'><c r='B2' t='s'><v>0</v></c><c t='s'><v>1</v></c>"
     "<c t='inlineStr'><is><t>x</t></is></c><c t='str'><f>A1</f><v>wet_x000D_</v></c></row>"
     "<row r='3'><c r='B3' s='1'><v>6037</v></c><c s='2'><v>45351</v></c>"
     "<c><v>0.10000000000000001</v></c><c t='b'><v>1</v></c></row>"
     "<row r='5'><c r='B5'><v>7</v></c><c r='D5'><v>1.234</v></c></row></w>"},
    {"xl/c.xml", "<w><row><c t='s'><v>0</v></c><c t='s'><v>1</v></c></row>"
                 "<row><c t='str'><v>0,5</v></c><c t='str'><v>12.500</v></c></row></w>"},
    {"xl/b.xml", "<w><row><c><f>1+1</f><v/></c></row></w>"},
    {NULL}};

TEST(sheets_and_cells) {
  const char *counts = "id=06037#6037|7 day=2024-02-29#19782|NA x=0.1|1.234 wet=TRUE#1|NA";
  check_archive(arena, three_sheets, ":Counts", counts, NULL);
  check_archive(arena, three_sheets, "#counts", counts, NULL);
  check_archive(arena, three_sheets, "", counts, "the first of the sheets `Counts`, `Sums`");
  check_archive(arena, three_sheets, ":Old", "id=0.5 day=12.500#12.5", "if you meant 12500");
  check_archive(arena, three_sheets, ":Other", NULL, "there is no sheet `Other`");
  check_archive(arena, three_sheets, ":Sums", NULL, "no stored result");
  Inputs *inputs = memory_inputs(arena);
  assert_table(inputs, table_read(inputs, add_text(inputs, "f", "PK\3\4 and no more")), NULL,
               "not a readable .xlsx");
}

TEST(parts_are_found_by_their_relationships) {
  const Member parts[] = {
      {"_rels/.rels",
       "<R><Relationship Id='a' Type='u/officeDocument' Target='/p/q/main.xml'/></R>"},
      {"p/q/main.xml",
       "<w><workbookPr date1904='true'/><sheet name='Plot' id='c'/><sheet name='S' id='s'/></w>"},
      {"p/q/_rels/main.xml.rels",
       "<R><Relationship Id='c' Type='u/chartsheet' Target='c.xml'/>"
       "<Relationship Id='s' Type='u/worksheet' Target='../cells/./s.xml'/>"
       "<Relationship Id='t' Type='u/sharedStrings' Target='..\\..\\words.xml'/>"
       "<Relationship Id='f' Type='u/styles' Target='/looks.xml'/></R>"},
      {"words.xml", "<sst><si><t>t_x005F_x0031_</t></si></sst>"},
      {"looks.xml", "<s><cellXfs><xf numFmtId='14'/></cellXfs></s>"},
      {"p/cells/s.xml", "<w><row><c t='s'><v>0</v></c></row><row><c><v>24108</v></c></row></w>"},
      {NULL}};
  check_archive(arena, parts, "", "t_x0031_=1970-01-02#1", NULL);
  check_archive(arena, parts, ":Plot", NULL, "no sheet `Plot` with cells");
}

// Rows are parted by / and cells by |. A cell is a number, =number for a formula's result, text, or
// empty. Numbers have `format`: a built-in id, or else a code.
static void check_sheet(Arena *arena, const char *rows, const char *format, const char *after,
                        const char *table, const char *said) {
  const char *xml = "<w><row>";
  for (size_t length, column = 0; *rows; rows += length + (rows[length] != '\0')) {
    length = strcspn(rows, "|/");
    const bool formula = *rows == '=', number = formula || (*rows >= '0' && *rows <= '9');
    xml = arena_format(arena, "%s<c r='%c' t='%s'>%s<v>%.*s</v></c>%s", xml, (int)('A' + column),
                       number ? "n" : "str", formula ? "<f>A1</f>" : "", (int)length - formula,
                       rows + formula, rows[length] == '/' ? "</row><row>" : "");
    column = rows[length] == '/' ? 0 : column + 1;
  }
  const bool built_in = !format[strspn(format, "0123456789")];
  const Member parts[] = {
      {"xl/workbook.xml", "<w><sheet name='S' id='s'/><calcPr fullCalcOnLoad='1'/></w>"},
      {"xl/_rels/workbook.xml.rels", "<R><Relationship Id='s' Target='s.xml'/></R>"},
      {"xl/styles.xml",
       arena_format(
           arena,
           "<s><numFmt numFmtId='164' formatCode='%s'/><cellXfs><xf numFmtId='%s'/></cellXfs></s>",
           format, built_in ? format : "164")},
      {"xl/s.xml", arena_format(arena, "%s</row>%s</w>", xml, after)},
      {NULL}};
  check_archive(arena, parts, "", table, said);
}

// 43845 is 15 January 2020.
TEST(dates_are_read_as_they_are_shown) {
  static const char *const days[] = {
      "14", "15", "16", "22", "27", "28",         "29",
      "30", "31", "34", "35", "36", "50",         "51",
      "52", "53", "54", "55", "56", "57",         "58",
      "71", "72", "73", "77", "81", "dd/mm/yyyy", "[$-409]d\\-mmm;@"};
  static const char *const months[] = {"17", "74", "yyyy\\-mm", "[$-407]MMM YY", "yyyy\"d\"m"};
  static const char *const times[] = {"18", "21", "32",    "34",     "46",  "56",
                                      "75", "80", "hh:mm", "[h]:mm", "[mm]"};
  for (size_t k = 0; k < COUNT_OF(days); k++)
    check_sheet(arena, "t/43845/43876", days[k], "", "t=2020-01-15#18276|2020-02-15#18307", NULL);
  for (size_t k = 0; k < COUNT_OF(months); k++)
    check_sheet(arena, "t/43845/43876/43845", months[k], "",
                "t=2020-01#600|2020-02#601|2020-01#600", NULL);
  for (size_t k = 0; k < COUNT_OF(times); k++)
    check_sheet(arena, "t/0.25", times[k], "", "t=0.25", "6:00 is 0.25");
  check_sheet(arena, "t/43831/43862", "57", "", "t=2020-01#600|2020-02#601", NULL);
  check_sheet(arena, "t/43831/44197", "yyyy", "", "t=2020|2021", NULL);
  check_sheet(arena, "t/43845/43846", "17", "", "t=2020-01-15#18276|2020-01-16#18277",
              "shows months");
  check_sheet(arena, "t/43845", "[Magenta]0.0\\m \"days\";General", "", "t=43845",
              "read as that number");
}

TEST(no_row_or_cell_is_lost) {
  check_sheet(arena, "id|y|g/#1|1|a/#2|2/#3/#4|4|b", "0", "",
              "id=[#1]|[#2]|[#3]|[#4] y=1|2|NA|4 g=[a]|NA|NA|[b]", NULL);
  check_sheet(arena, "id|y/a|1/# checked/b|2", "0", "", "id=[a]|[b] y=1|2", ":3: note");
  check_sheet(arena, "iso|y/ZA|1/NA|NA", "0", "", "iso=[ZA]|[NA] y=1|NA", "read as a label");
  check_sheet(arena, "y|g/1|a/2/3|b/4", "0", "<mergeCell ref='B2:B3'/>",
              "y=1|2|3|4 g=[a]|[a]|[b]|NA", "given `a`");
  check_sheet(arena, "y|g/7|a/|b", "0", "<mergeCell ref='A2:A3'/>", "y=7|NA g=[a]|[b]",
              "the others are missing");
  check_sheet(arena, "y/1", "0", "<row hidden='1'><c><v>2</v></c></row>", "y=1|2",
              ":3: note: rows that are hidden");
  check_sheet(arena, "x|y/1|2", "0", "<row><c r='B3'><v>4</v></c><c r='A3'><v>3</v></c></row>",
              NULL, "out of place");
  check_sheet(arena, "id/3.6061E+14/3.6061E+14", "0", "", "id=360610000000000|360610000000000",
              NULL);
}

TEST(formulas_and_errors) {
  check_sheet(arena, "x|y/=0|=0/=2|=0", "0", "", "x=0|2 y=![#UNCALCULATED!]|[#UNCALCULATED!]",
              ":2: warning: the formulas in column 2 have not been calculated");
  check_sheet(arena, "y|g/1|a", "0", "<row><c><v>2</v></c><c t='e'><v>#REF!</v></c></row>",
              "y=1|2 g=[a]|NA", "error #REF!");
}

TEST(other_archives) {
  const Member one[] = {{"in/a.csv", "y\n1\n"}, {"__MACOSX/in/._a.csv", "x"}, {"in/", ""}, {NULL}};
  const Member two[] = {{"a.csv", "y\n1\n"}, {"b.csv", "z\n2\n"}, {NULL}};
  const Member open_document[] = {{"mimetype", "x"}, {"content.xml", "<x/>"}, {NULL}};
  check_archive(arena, one, "", "y=1", NULL);
  check_archive(arena, two, ":b.csv", "z=2", NULL);
  check_archive(arena, two, "", NULL, "holds `a.csv`, `b.csv`");
  check_archive(arena, open_document, "", NULL, "(.ods)");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(sheets_and_cells),
      cmocka_unit_test(parts_are_found_by_their_relationships),
      cmocka_unit_test(dates_are_read_as_they_are_shown),
      cmocka_unit_test(no_row_or_cell_is_lost),
      cmocka_unit_test(formulas_and_errors),
      cmocka_unit_test(other_archives),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
