// Each way of saving a table gives the clean table, or a message that names the cause.
#include "src/data/dates.h"
#include "src/text/escape.h"
#include "tests/support/check.h"
#include "tests/support/tables.h"

#include <string.h>

static void check(Arena *arena, const char *file, const char *table, const char *said) {
  Inputs *inputs = memory_inputs(arena);
  assert_table(inputs, table_read(inputs, add_text(inputs, "f", file)), table, said);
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
  check(arena, "A,\"B;C\"\nB,\"A;C\"\nC,\"A;B\"\n", "A=[B]|[C] B;C=[A;C]|[A;B]", NULL);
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
  check(arena, "[\n  {\"a\": 1},\n  {\"a\": 2}\n]\n", NULL, "JSON");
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

TEST(lines_that_start_with_a_hash) {
  check(arena, "id,y\n#1,3\n#2,4\n", "id=[#1]|[#2] y=3|4", NULL);
  check(arena, "id,y\n# 1,3\n# 2,4\n", "id=[# 1]|[# 2] y=3|4", NULL);
  check(arena, "#id,y\n#1,3\n#2,4\n#3,5\n", "#id=[#1]|[#2]|[#3] y=3|4|5", NULL);
  check(arena, "id,y\na,3\n# b,4\nc,5\n", "id=[a]|[c] y=3|5",
        "f:3: note: this line starts with `# b`");
  check(arena, "id,y\na,3\n#b,4\nc,5\n", "id=[a]|[#b]|[c] y=3|4|5", "f:3: warning");
  check(arena, "id,y,z\n#1,3,0\n#2,4\n#3,5,0\n", "id=[#1]|[#3] y=3|5 z=0|0", "f:3: warning");
}

TEST(footnotes_headings_and_totals) {
  const char *table = "g=[a]|[b] y=3|4";
  check(arena, "g,y\na,3\nb,4\nSource: county survey,\n", table, "`Source: county survey`");
  check(arena, "g,y\na,3\nb,4\nSources: a survey, 2020\nand a census\n", table, "f:4: note");
  check(arena, "g;y\na;3\nb;4\n* provisional\nNote: none\n", table, "f:4: note");
  check(arena, "g,y\na,3\nb,4\n* c,5\n", "g=[a]|[b]|[* c] y=3|4|5", NULL);
  check(arena, "g,y\na,3\nUpper valley,\nb,4\n", "g=[a]|[Upper valley]|[b] y=3|NA|4",
        "f:3: warning");
  check(arena, "g,y\nNew Kent,3\nb,4\nSt Mary,\n", "g=[New Kent]|[b]|[St Mary] y=3|4|NA", NULL);
  check(arena, "g,y\nTotal,7\na,3\nb,4\n", "g=[Total]|[a]|[b] y=7|3|4",
        "f:2: warning: this row, `Total`");
  check(arena, "g,y\na,3\nb,4\nMean,3.5\n", "g=[a]|[b]|[Mean] y=3|4|3.5", "f:4: warning");
  check(arena, "g,y\nall,1\na,3\nb,4\n", "g=[all]|[a]|[b] y=1|3|4", NULL);
  check(arena, "g,y\ntotal,3\na,3\ntotal,4\na,4\n", "g=[total]|[a]|[total]|[a] y=3|3|4|4", NULL);
}

TEST(na_among_labels) {
  check(arena, "iso,y\nZA,NA\n\"NA\",8\n", "iso=[ZA]|[NA] y=NA|8", NULL);
  check(arena, "y\tiso\tg\n1\t\"ZA\"\tNA\n2\t\"NA\"\tab\n", "y=1|2 iso=[ZA]|[NA] g=NA|[ab]", NULL);
  check(arena, "iso,y\nZA,3\nNA,8\n", "iso=[ZA]|NA y=3|8", "f:3: warning: `iso` holds the text NA");
  check(arena, "g,y\nwet,3\n\"NA\",8\n", "g=[wet]|[NA] y=3|8", "read as a label");
  check(arena, "\"g\",\"y\"\n\"wet\",\"NA\"\n\"NA\",\"8\"\n", "g=[wet]|NA y=NA|8", NULL);
  check(arena, "g,h\n\"say \"\"NA\"\"\",NA\nb,c\n", "g=[say \"NA\"]|[b] h=NA|[c]", NULL);
  check(arena, "g,y\nwet,3\nNULL,8\n", "g=[wet]|[NULL] y=3|8", "holds the text NULL");
}

TEST(what_spreadsheets_leave_in_text) {
  check(arena, "g,y\na,1\n#N/A,2\n#BEZUG!,3\nb,4\n", "g=[a]|NA|NA|[b] y=1|2|3|4",
        "the 2 errors in this column are read as missing");
  check(arena, "y,g\n1,a\n#DIV/0!,b\n#REF!,c\n", "y=[1]|![#DIV/0!]|[#REF!] g=[a]|[b]|[c]",
        "not a value");
  check(arena, "id\n3.6061E+14\n3.6061E+14\n",
        "id=3.6061E+14#360610000000000|3.6061E+14#360610000000000",
        "f:3: warning: `id` is 3.6061E+14 here and on line 2");
  check(arena, "Date,fips\n45322,37001\n", "Date=45322 fips=37001", "`Date` is 45322 here");
  check(arena, "x\n1.5E+03\n1.5E+03\n", "x=1.5E+03#1500|1.5E+03#1500", NULL);
}

TEST(bounds) {
  Inputs *inputs = memory_inputs(arena);
  const Table *table = table_read(
      inputs, add_text(inputs, "f", "y;z\n<5;<5\n2,5;lost\n;1\n>= 1,5;2\n\u22643;3\n>7;4\n"));
  const double values[] = {5, 2.5, NAN, 1.5, 3, 7};
  const CellBound bounds[] = {CELL_BELOW,    CELL_EXACT,   CELL_EXACT,
                              CELL_AT_LEAST, CELL_AT_MOST, CELL_ABOVE};
  double value[6];
  CellBound bound[6];
  assert_true(column_read_bounds(&table->columns[0], 6, value, bound));
  for (size_t row = 0; row < 6; row++)
    assert_true(isnan(values[row]) ? isnan(value[row]) : value[row] == values[row]);
  assert_memory_equal(bound, bounds, sizeof bound);
  assert_false(column_read_bounds(&table->columns[1], 6, value, bound));
}

#define CHECK_BYTES(literal, said)                                                                 \
  assert_table(inputs, table_read(inputs, add_bytes(inputs, "f", literal, sizeof(literal) - 1)),   \
               NULL, said)

TEST(formats_that_are_only_named) {
  Inputs *inputs = memory_inputs(arena);
  CHECK_BYTES("\xD0\xCF\x11\xE0\xA1\xB1", "(.xls)");
  CHECK_BYTES("X\n\0\0\0\3", "readRDS");
  CHECK_BYTES("RDX3\nX\n\0\0", "load()");
  CHECK_BYTES("PAR1\x15\4", "read_parquet");
  CHECK_BYTES("\x89HDF\r\n", "HDF5");
  CHECK_BYTES("CDF\1\0\0", "NetCDF");
  CHECK_BYTES("BZh61AY&SY", "bzip2");
  check(arena, "PAR1,CDF\n1,2\n", "PAR1=1 CDF=2", NULL);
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
      cmocka_unit_test(lines_that_start_with_a_hash),
      cmocka_unit_test(footnotes_headings_and_totals),
      cmocka_unit_test(na_among_labels),
      cmocka_unit_test(what_spreadsheets_leave_in_text),
      cmocka_unit_test(bounds),
      cmocka_unit_test(formats_that_are_only_named),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
