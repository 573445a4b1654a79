// Typed columns, and the files of Stata, SPSS and SAS, which ReadStat's writer makes here.
#include "src/data/typed_table.h"
#include "tests/support/check.h"
#include "tests/support/tables.h"

#include <readstat.h>
#include <string.h>

enum { ROWS = 3 };

typedef readstat_error_t Begin(readstat_writer_t *writer, void *context, long row_count);

typedef struct Writer {
  Arena *arena;
  readstat_writer_t *library;
  LIST(char) bytes;
  LIST(const double *) numbers;      // for each variable, this
  LIST(const char *const *) strings; // or this
} Writer;

static ssize_t append(const void *bytes, size_t size, void *context) {
  Writer *writer = context;
  for (size_t i = 0; i < size; i++)
    PUSH(writer->arena, writer->bytes, ((const char *)bytes)[i]);
  return (ssize_t)size;
}

static Writer *writer_new(Arena *arena) {
  Writer *writer = NEW(arena, Writer, 1);
  *writer = (Writer){.arena = arena, .library = readstat_writer_init()};
  readstat_set_data_writer(writer->library, append);
  return writer;
}

static readstat_variable_t *add(Writer *writer, const char *name, readstat_type_t type,
                                const char *format, const double *numbers,
                                const char *const *strings) {
  readstat_variable_t *variable = readstat_add_variable(writer->library, name, type, 8);
  if (format) readstat_variable_set_format(variable, format);
  PUSH(writer->arena, writer->numbers, numbers);
  PUSH(writer->arena, writer->strings, strings);
  return variable;
}

#define NUMBERS(writer, name, format, ...)                                                         \
  add(writer, name, READSTAT_TYPE_DOUBLE, format, (const double[ROWS]){__VA_ARGS__}, NULL)
#define STRINGS(writer, name, ...)                                                                 \
  add(writer, name, READSTAT_TYPE_STRING, NULL, NULL, (const char *const[ROWS]){__VA_ARGS__})

// Infinity stands for the tagged missing value .a
static readstat_error_t insert(const Writer *writer, size_t j, size_t row) {
  const readstat_variable_t *variable = readstat_get_variable(writer->library, (int)j);
  if (writer->strings.items[j])
    return readstat_insert_string_value(writer->library, variable, writer->strings.items[j][row]);
  const double x = writer->numbers.items[j][row];
  if (isnan(x)) return readstat_insert_missing_value(writer->library, variable);
  if (isinf(x)) return readstat_insert_tagged_missing_value(writer->library, variable, 'a');
  if (variable->type == READSTAT_TYPE_FLOAT)
    return readstat_insert_float_value(writer->library, variable, (float)x);
  return readstat_insert_double_value(writer->library, variable, x);
}

static void finish(Writer *writer, Begin *begin) {
  assert_int_equal(begin(writer->library, writer, ROWS), READSTAT_OK);
  for (size_t row = 0; writer->numbers.count > 0 && row < ROWS; row++) {
    assert_int_equal(readstat_begin_row(writer->library), READSTAT_OK);
    for (size_t j = 0; j < writer->numbers.count; j++)
      assert_int_equal(insert(writer, j, row), READSTAT_OK);
    assert_int_equal(readstat_end_row(writer->library), READSTAT_OK);
  }
  assert_int_equal(readstat_end_writing(writer->library), READSTAT_OK);
  readstat_writer_free(writer->library);
}

static void check_bytes(Inputs *inputs, const Writer *writer, size_t size, const char *table,
                        const char *said) {
  const InputFile *file = add_bytes(inputs, "f", writer->bytes.items, size);
  assert_table(inputs, table_read(inputs, file), table, said);
}

static void check(Writer *writer, Begin *begin, const char *table, const char *said) {
  finish(writer, begin);
  check_bytes(memory_inputs(writer->arena), writer, writer->bytes.count, table, said);
}

static void label(Writer *writer, readstat_variable_t *variable, bool as_stata,
                  const char *const *labels) {
  readstat_label_set_t *set = readstat_add_label_set(
      writer->library, as_stata ? READSTAT_TYPE_INT32 : READSTAT_TYPE_DOUBLE, variable->name);
  for (int code = 3; code >= 0; code--)
    if (labels[code] && as_stata)
      readstat_label_int32_value(set, code, labels[code]);
    else if (labels[code])
      readstat_label_double_value(set, code, labels[code]);
  readstat_variable_set_label_set(variable, set);
}

TEST(every_format_keeps_its_types) {
  static const struct {
    Begin *begin;
    uint8_t version;
    readstat_compress_t compression;
  } formats[] = {{readstat_begin_writing_dta, 108, READSTAT_COMPRESS_NONE},
                 {readstat_begin_writing_dta, 114, READSTAT_COMPRESS_NONE},
                 {readstat_begin_writing_dta, 118, READSTAT_COMPRESS_NONE},
                 {readstat_begin_writing_sav, 2, READSTAT_COMPRESS_ROWS},
                 {readstat_begin_writing_sav, 3, READSTAT_COMPRESS_BINARY},
                 {readstat_begin_writing_por, 0, READSTAT_COMPRESS_NONE},
                 {readstat_begin_writing_sas7bdat, 9, READSTAT_COMPRESS_ROWS},
                 {readstat_begin_writing_xport, 5, READSTAT_COMPRESS_NONE},
                 {readstat_begin_writing_xport, 8, READSTAT_COMPRESS_NONE}};
  for (size_t k = 0; k < COUNT_OF(formats); k++) {
    Writer *writer = writer_new(arena);
    readstat_writer_set_file_format_version(writer->library, formats[k].version);
    readstat_writer_set_compression(writer->library, formats[k].compression);
    NUMBERS(writer, "X", NULL, 1.125, NAN, -1000);
    STRINGS(writer, "ID", "06037", "10", "");
    STRINGS(writer, "ISO", "ZA", "NA", "BW");
    check(writer, formats[k].begin, "X=1.125|NA|-1000 ID=[06037]|[10]|NA ISO=[ZA]|[NA]|[BW]", NULL);
    if (formats[k].begin != readstat_begin_writing_por)
      check_bytes(memory_inputs(arena), writer, writer->bytes.count / 2 + 1, NULL, "copy it again");
  }
}

TEST(value_labels_make_factors_in_the_order_of_their_codes) {
  for (int as_stata = 0; as_stata < 2; as_stata++) {
    Writer *writer = writer_new(arena);
    label(writer, NUMBERS(writer, "g", NULL, 3, 1, 2), as_stata,
          (const char *[]){"none", "low", "mid", "high"});
    label(writer, NUMBERS(writer, "h", NULL, 0, NAN, 1), as_stata,
          (const char *[]){"other", "other", 0, 0});
    label(writer, NUMBERS(writer, "age", NULL, 40, 3, 7), as_stata,
          (const char *[]){0, 0, 0, "refused"});
    check(writer, as_stata ? readstat_begin_writing_dta : readstat_begin_writing_sav,
          "g=high#3|low#1|mid#2(low<mid<high) h=other (0)#0|NA|other (1)#1(other (0)<other (1)) "
          "age=40|3|7",
          "f:2: warning: `age` is read as numbers");
  }
}

static readstat_error_t begin_catalog(readstat_writer_t *writer, void *context,
                                      long rows __attribute__((unused))) {
  return readstat_begin_writing_sas7bcat(writer, context);
}

TEST(sas_finds_its_labels_in_a_catalog) {
  Writer *catalog = writer_new(arena), *data = writer_new(arena);
  readstat_label_set_t *set = readstat_add_label_set(catalog->library, READSTAT_TYPE_DOUBLE, "SEX");
  readstat_label_double_value(set, 1, "male");
  readstat_label_double_value(set, 2, "female");
  finish(catalog, begin_catalog);
  NUMBERS(data, "g", "SEX", 2, 1, 2);
  check(data, readstat_begin_writing_sas7bdat, "g=2|1|2", NULL);
  Inputs *inputs = memory_inputs(arena);
  add_bytes(inputs, "formats.sas7bcat", catalog->bytes.items, catalog->bytes.count);
  check_bytes(inputs, data, data->bytes.count, "g=female#2|male#1|female#2(male<female)", NULL);
}

TEST(missing_codes_floats_and_weights) {
  Writer *stata = writer_new(arena), *spss = writer_new(arena), *weighted = writer_new(arena);
  add(stata, "x", READSTAT_TYPE_FLOAT, NULL, (double[]){0.1, INFINITY, 123456792}, NULL);
  check(stata, readstat_begin_writing_dta, "x=0.1|NA|123456792", NULL);
  readstat_variable_t *x = NUMBERS(spss, "x", NULL, 5, 99, -2);
  readstat_variable_add_missing_double_value(x, 99);
  readstat_variable_add_missing_double_range(x, -9, -1);
  check(spss, readstat_begin_writing_sav, "x=5|NA|NA", "f:2: note: `x` is 99 here");
  readstat_writer_set_fweight_variable(weighted->library, NUMBERS(weighted, "n", NULL, 1, 2, 3));
  check(weighted, readstat_begin_writing_sav, "n=1|2|3", "weights its cases by `n`");
}

// 2020-01-31 is day 21945 from 1960, and second 13799808000 from 1582-10-14.
TEST(dates_of_each_program) {
  static const char days[] = "t=2020-01-31#18292|NA|2020-02-01#18293",
                    months[] = "t=2020-01#600|NA|2020-02#601";
  static const struct {
    Begin *begin;
    const char *format;
    double first, step;
    const char *table;
  } cases[] = {{readstat_begin_writing_dta, "%td", 21945, 1, days},
               {readstat_begin_writing_dta, "%-tdDD/NN/CCYY", 21945, 1, days},
               {readstat_begin_writing_dta, "%tc", 21945 * 864e5, 864e5, days},
               {readstat_begin_writing_dta, "%tm", 720, 1, months},
               {readstat_begin_writing_dta, "%tq", 240, 1, "t=2020-01#600|NA|2020-04#603"},
               {readstat_begin_writing_dta, "%ty", 2020, 1, "t=2020|NA|2021"},
               {readstat_begin_writing_sav, "ADATE10", 13799808000, 86400, days},
               {readstat_begin_writing_sav, "MOYR8", 13799808000, 86400, months},
               {readstat_begin_writing_sas7bdat, "YYMMDDD10", 21945, 1, days},
               {readstat_begin_writing_sas7bdat, "DATETIME", 21945 * 86400.0, 86400, days},
               {readstat_begin_writing_xport, "DATE9.", 21945, 1, days},
               {readstat_begin_writing_xport, "MONYY7.", 21945, 1, months},
               {readstat_begin_writing_xport, "BEST12.", 21945, 1, "t=21945|NA|21946"}};
  for (size_t k = 0; k < COUNT_OF(cases); k++) {
    Writer *writer = writer_new(arena);
    NUMBERS(writer, "t", cases[k].format, cases[k].first, NAN, cases[k].first + cases[k].step);
    check(writer, cases[k].begin, cases[k].table, NULL);
  }
}

TEST(a_transport_file_of_two_data_sets_is_refused) {
  enum { LIBRARY_HEADER = 240 };
  Writer *writer = writer_new(arena);
  NUMBERS(writer, "x", NULL, 1, 2, 3);
  finish(writer, readstat_begin_writing_xport);
  const size_t size = writer->bytes.count;
  append(COPY(arena, char, writer->bytes.items, size) + LIBRARY_HEADER, size - LIBRARY_HEADER,
         writer);
  check_bytes(memory_inputs(arena), writer, writer->bytes.count, NULL, "several data sets");
}

TEST(typed_columns) {
  const TypedColumn columns[] = {{"a", COLUMN_NUMBERS, .number = (double[]){0.1 + 0.2, 0x1p53}},
                                 {"b", COLUMN_NUMBERS, .number = (double[]){1, -INFINITY}},
                                 {"c", COLUMN_LABELS, .text = (const char *[]){" yes", "no"}},
                                 {"d", COLUMN_LABELS, .text = (const char *[]){"1970-01-02", " "}},
                                 {"e", COLUMN_LABELS, .text = (const char *[]){"x", "z"},
                                  .levels = (const char *[]){"y", "z"}, .level_count = 2},
                                 {"f", COLUMN_DAYS, .number = (double[]){0, 1e300}},
                                 {"a", COLUMN_LABELS, .text = (const char *[]){"0", "1"}}};
  Inputs *inputs = memory_inputs(arena);
  assert_table(inputs, table_of_columns(inputs, "f", columns, 6, 2),
               "a=0.30000000000000004#0.3|9007199254740992#9.00719925474099e+15 b=[1]|![-Inf] "
               "c=yes#1|no#0(no<yes) d=1970-01-02#1|NA(1970-01-02) e=[x]|[z](z<x) "
               "f=[1970-01-01]|![a date out of range]",
               NULL);
  assert_table(inputs, table_of_columns(inputs, "f", columns + 6, 1, 2), "a=[0]|[1]", NULL);
  assert_table(inputs, table_of_columns(inputs, "f", columns, 7, 2), NULL,
               "two columns are named `a`");
  assert_table(inputs, table_of_columns(inputs, "f", columns, 6, 0), NULL, "no rows");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_format_keeps_its_types),
      cmocka_unit_test(value_labels_make_factors_in_the_order_of_their_codes),
      cmocka_unit_test(sas_finds_its_labels_in_a_catalog),
      cmocka_unit_test(missing_codes_floats_and_weights),
      cmocka_unit_test(dates_of_each_program),
      cmocka_unit_test(a_transport_file_of_two_data_sets_is_refused),
      cmocka_unit_test(typed_columns),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
