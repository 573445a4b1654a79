// Each way of saving a table gives the clean table, or a message that names the cause.
#include "src/data/dates.h"
#include "src/data/table.h"
#include "src/text/escape.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <minizip/zip.h>
#include <string.h>

// `table` has each column as name=cell|cell, with a cell's number after # where that differs from
// its text, text in brackets, and ! before a stray cell. It is NULL if the file must be refused.
typedef struct Case {
  const char *file, *table, *said;
} Case;

static void write_cell(Arena *arena, FILE *stream, const Column *column, size_t row) {
  const char *text = column->text[row];
  (void)fprintf(stream, "%s%s", row ? "|" : "", column->stray_row == row ? "!" : "");
  (void)fprintf(stream, !text || column->number ? "%s" : "[%s]", text ? text : "NA");
  if (!column->number) return;
  const char *number = arena_format(arena, "%.15g", column->number[row]);
  if (text ? strcmp(text, number) != 0 : !isnan(column->number[row]))
    (void)fprintf(stream, "#%s", number);
}

static const char *spelled(Arena *arena, const Table *table) {
  if (!table) return "refused";
  Capture *capture = capture_start(arena);
  for (size_t j = 0; j < table->column_count; j++) {
    (void)fprintf(capture->stream, "%s%s=", j ? " " : "", table->columns[j].name);
    for (size_t row = 0; row < table->row_count; row++)
      write_cell(arena, capture->stream, &table->columns[j], row);
  }
  return captured_text(arena, capture);
}

static void check_file(Inputs *inputs, const InputFile *file, Case expected) {
  const Table *table = table_read(inputs, file);
  assert_said(inputs, expected.said, expected.file);
  assert_string_equal(spelled(inputs->arena, table), expected.table ? expected.table : "refused");
  assert_int_equal(messages_error_count(inputs->messages) > 0, !table);
}

static void check(Arena *arena, const char *file, const char *table, const char *said) {
  Inputs *inputs = memory_inputs(arena);
  check_file(inputs, add_text(inputs, "f", file), (Case){file, table, said});
}

static const char clean[] = "id=06037#6037|36005000100 name=[a b]|[c] x=1.5|-2";

TEST(separators_and_quotes) {
  check(arena, "id,name,x\n06037,a b,1.5\n36005000100,c,-2\n", clean, NULL);
  check(arena, "id;name;x\n06037;a b;1,5\n36005000100;c;\u22122", clean, NULL);
  check(arena, "id\tname\tx\n06037\ta b\t1.5\n36005000100\tc\t-2\n", clean, NULL);
  check(arena, " id  name\tx \n 06037 \"a b\"  1,5\n36005000100 c -2\n", clean, NULL);
  check(arena, "sep=|\nid|name|x\n06037|a b|1.5\n36005000100|c|-2\n", clean, NULL);
  check(arena, "\"id\", name, x\n=\"06037\", \"a b\", 1.5\u00A0\n36005000100, c, -2\n", clean,
        NULL);
  check(arena, "a,b\n\"x,\"\"y\"\"\nz\",1\nw,2\n", "a=[x,\"y\"\nz]|[w] b=1|2", NULL);
  check(arena, "a,b\n5\" pot,1\nw,2\n", "a=[5\" pot]|[w] b=1|2", NULL);
  check(arena, "a\tb\tc\n\t1\t\nx\t\t2\n", "a=NA|[x] b=1|NA c=NA|2", NULL);
  check(arena, "x\n1,5\n2,25\n3\n", "x=1.5|2.25|3", NULL);
  check(arena, "city\nNew York\nLos Angeles\n", "city=[New York]|[Los Angeles]", NULL);
  check(arena, "a,b\n\"x,1\ny,2\n\"z\",3\n", NULL, "f:2: error: a quote opens");
}

TEST(what_surrounds_the_table) {
  const char *table = "a=1|3 b=2|4 c=[x]|[y]";
  check(arena, "Deaths by area, 1974\n\na,b,c\n1,2,x\n3,4,y\n", table,
        "f:3: note: this line is read as the column names");
  check(arena, "Title,,\nSource:,ONS,\na,b,c\n1,2,x\n3,4,y\n", table, "f:3: note");
  check(arena, "# made, with care\na,b,c,,\n\n1,2,x,,\n,,,,\n# more\n3,4,y,,\n\n", table, NULL);
  check(arena, "```csv\na,b,c\n--,--,--\n1,2,x\n3,4,y\n```\n", table, NULL);
  check(arena, "\na,b,c\n1,2,x\n3,4,y", table, NULL);
  check(arena, "Counts of snails in 1995\na b c\n1 2 x\n3 4 y\n", table, "f:2: note");
  check(arena, "a,b\nx,y\n\nz,w\nv,1\n", "a=[x]|[z]|[v] b=[y]|[w]|[1]", NULL);
  check(arena, "y\n1\n\n3\n", "y=1|3", "f:4: warning: the blank line");
  check(arena, "# a b c\n1 2 x\n3 4 y\n", table, NULL);
  check(arena, "a,b,c\n1,2,x\n3,4,y\n\nSource: a survey,,\n", table, "f:5: note: from this line");
  check(arena, "\"\",a,b,c\n\"1\",1,2,x\n\"2\",3,4,y\n", table, NULL);
  check(arena, "\"a\" \"b\" \"c\"\n\"1\" 1 2 \"x\"\n\"2\" 3 4 \"y\"\n", table, NULL);
  check(arena, "\"a\"\n\"1\" 5\n\"2\" 6\n", "a=5|6", NULL);
  check(arena, ",a\nAshe,1\nSurry,2\n", "row_names=[Ashe]|[Surry] a=1|2", "`row_names`");
}

TEST(tables_that_do_not_line_up) {
  check(arena, "", NULL, "is empty");
  check(arena, "a,b\n", NULL, "no rows");
  check(arena, "1,2\n3,4\n", NULL, "f:1: error: the table starts with values");
  check(arena, "a,b,a\n1,2,3\n", NULL, "two columns are named `a`");
  check(arena, "a,,c\n1,2,3\n", NULL, "column 2 has no name");
  check(arena, "a,b,c\n1,2,3\n\n4,5\n6,7,8\n", NULL, "f:4: error: this row has 2 cells");
  check(arena, "id,x\n1,2,5\n2,3,5\n", NULL, "f:2: error: this row has 3 cells");
  check(arena, "a,b\n1,2,3,4,5\n6,7,8,9,0\n", NULL, "error");
  check(arena, "a,b\n1,2\na,b\n3,4\n", NULL, "f:3: error: this row repeats");
  check(arena, "a,b\nx,2\ny,3\nTotal,5\n", NULL, "f:4: error: this row, `Total`, adds up");
  check(arena, "{\"a\": 1}", NULL, "JSON");
  char *wide = memset(NEW(arena, char, 30002), ',', 30001);
  wide[0] = 'a';
  check(arena, wide, NULL, "too large");
}

TEST(decimal_marks_and_thousands) {
  check(arena, "a;b\n1.234,5;1 234\n2;1'000'000\n", "a=1234.5|2 b=1234|1000000", NULL);
  check(arena, "a,b\n\"1,234.5\",\"12,34,567\"\n", "a=1234.5 b=1234567", NULL);
  check(arena, "a,b\n\"1,091\",1\n487,2\n", "a=1091|487 b=1|2", "is read as 1091");
  check(arena, "a;b\n1.091;1,5\n487;2\n", "a=1091|487 b=1.5|2", "is read as 1091");
  check(arena, "a;b\n1.091;1.5\n", "a=1.091 b=1.5", NULL);
  check(arena, "a;b\n1,091;1\n", "a=1.091 b=1", "is read as 1.091");
  check(arena, "a,b\n1.091,\"1,2\"\n", NULL, "could be the whole number");
  check(arena, "a,b\n1.091,1\n", "a=1.091 b=1", NULL);
  check(arena, "a\tb\n1.091\t1\n487\t2\n", "a=1.091|487 b=1|2", "if you meant 1091");
  check(arena, "a;b\n1.091;1\n", NULL, "f:2: error: `a` is 1.091 here");
  check(arena, "a\tb\n1,091\t1\n", NULL, "could be the whole number 1091");
  check(arena, "a;b\n1.5;1\n2.5;1\n3,5;1\n", "a=[1.5]|[2.5]|![3,5] b=1|1|1", NULL);
}

TEST(missing_values_truth_and_strays) {
  check(arena, "a,b\n1,none\nn/a,N\n.,NA\n", "a=1|NA|NA b=[none]|[N]|NA",
        "`n/a` in the column `a`");
  check(arena, "a,b\nTRUE,y\nfalse,n\nTrue,\n", "a=TRUE#1|false#0|TRUE#1 b=y#1|n#0|NA", NULL);
  check(arena, "a,b,c\nF,N,none\nF,T,none\n", "a=[F]|[F] b=[N]|[T] c=[none]|[none]", NULL);
  check(arena, "a,b\n1,1\n2,Inf\nlost,1e999\n", "a=[1]|[2]|![lost] b=[1]|![Inf]|[1e999]", NULL);
  check(arena, "a,b\n12%,<5\n15%,5-9\n", "a=![12%]|[15%] b=[<5]|[5-9]", NULL);
  check(arena, "a\n3\n-999\n", "a=3|-999", "f:3: warning");
}

TEST(dates) {
  const char *days = "t=2024-02-29#19782|1969-12-01#-31";
  check(arena, "t\n2024-02-29\n1969/12/1 00:00:00\n", days, NULL);
  check(arena, "t\n29/02/2024\n01/12/1969\n", days, NULL);
  check(arena, "t\n2/29/2024\n12/1/1969\n", days, NULL);
  check(arena, "t\n\"Feb 29, 2024\"\n1-Dec-1969\n", days, NULL);
  check(arena, "t\n01.02.1970\n", "t=1970-02-01#31", NULL);
  check(arena, "t\n1970-01-02T06:00Z\n", "t=1970-01-02T06:00:00#1.25", NULL);
  check(arena, "t\n1970-12\n1971-01\n", "t=1970-12#11|1971-01#12", NULL);
  check(arena, "a,b\n1974-78,2001-02\n1979-84,2002-03\n",
        "a=[1974-78]|[1979-84] b=[2001-02]|[2002-03]", NULL);
  check(arena, "t\n01/02/2024\n", "t=![01/02/2024]", "day or the month first");
  check(arena, "t\n13/02/24\n", "t=![13/02/24]", "century");
  check(arena, "t\n2023-02-27\n2023-02-28\n2023-02-29\n",
        "t=[2023-02-27]|[2023-02-28]|![2023-02-29]", "not a date");
  for (int day = -40000; day < 60000; day += 7)
    assert_near(date_number(date_of_day(day)), day, 0);
}

TEST(labels_that_we_write_read_back) {
  static const char *const labels[] = {"=1+2", "@a", "-b", "'+c", "'d", "e,\"f\"", "#g", "h;i\nj"};
  Capture *capture = capture_start(arena);
  (void)fputs("label,n\n", capture->stream);
  for (size_t i = 0; i < COUNT_OF(labels); i++) {
    write_csv_cell(capture->stream, labels[i]);
    (void)fputs(",1\n", capture->stream);
  }
  Inputs *inputs = memory_inputs(arena);
  const Table *table = table_read(inputs, add_text(inputs, "f", captured_text(arena, capture)));
  assert_int_equal(table->row_count, COUNT_OF(labels));
  for (size_t i = 0; i < COUNT_OF(labels); i++)
    assert_string_equal(table->columns[0].text[i], labels[i]);
}

static const char *const workbook_parts[][2] = {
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
    {"xl/b.xml", "<w><row><c><f>1+1</f><v/></c></row></w>"}};

static void check_workbook(Arena *arena, const char *sheet, const char *table, const char *said) {
  const char *path = arena_format(arena, "%s/book.xlsx", temporary_folder(arena));
  zipFile zip = zipOpen(path, APPEND_STATUS_CREATE);
  for (size_t i = 0; i < COUNT_OF(workbook_parts); i++) {
    zipOpenNewFileInZip(zip, workbook_parts[i][0], NULL, NULL, 0, NULL, 0, NULL, Z_DEFLATED, 1);
    zipWriteInFileInZip(zip, workbook_parts[i][1], (unsigned)strlen(workbook_parts[i][1]));
  }
  assert_int_equal(zipClose(zip, NULL), ZIP_OK);
  Inputs inputs = {.arena = arena, .messages = messages_new(arena)};
  const char *name = arena_format(arena, "%s%s", path, sheet);
  check_file(&inputs, inputs_read(&inputs, name, NULL, 0, (Span){0}), (Case){name, table, said});
}

TEST(workbooks) {
  const char *counts = "id=06037#6037|7 day=2024-02-29#19782|NA x=0.1|1.234 wet=TRUE#1|NA";
  check_workbook(arena, ":Counts", counts, NULL);
  check_workbook(arena, "#counts", counts, NULL);
  check_workbook(arena, "", counts, "the first of the sheets `Counts`, `Sums`");
  check_workbook(arena, ":Old", "id=0.5 day=12.500#12.5", "if you meant 12500");
  check_workbook(arena, ":Other", NULL, "there is no sheet `Other`");
  check_workbook(arena, ":Sums", NULL, "no stored result");
  check(arena, "PK\3\4 and no more", NULL, "not a readable .xlsx");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(separators_and_quotes),
      cmocka_unit_test(what_surrounds_the_table),
      cmocka_unit_test(tables_that_do_not_line_up),
      cmocka_unit_test(decimal_marks_and_thousands),
      cmocka_unit_test(missing_values_truth_and_strays),
      cmocka_unit_test(dates),
      cmocka_unit_test(labels_that_we_write_read_back),
      cmocka_unit_test(workbooks),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
