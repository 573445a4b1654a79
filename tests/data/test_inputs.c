// Finding files, decoding them, and sets of labels.
#include "src/data/arrays.h"
#include "src/data/labels.h"
#include "src/data/limits.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define BYTES(literal) literal, sizeof(literal) - 1

static void assert_decodes(Arena *arena, const char *bytes, size_t size, const char *text,
                           const char *said) {
  Inputs *inputs = memory_inputs(arena);
  const Source *source = inputs_text(inputs, add_bytes(inputs, "f", bytes, size));
  assert_said(inputs, said, bytes);
  assert_string_equal(source ? source->text : "refused", text ? text : "refused");
}

TEST(encodings_and_line_ends_become_one) {
  assert_decodes(arena, BYTES("\xEF\xBB\xBFx\r\ny\rz\r\r\n\x1A"), "x\ny\nz\n", NULL);
  assert_decodes(arena, BYTES("\xFF\xFE\xE9\0\r\0\n\0"), "é\n", NULL);
  assert_decodes(arena, BYTES("\xFE\xFF\0\xE9"), "é", NULL);
  assert_decodes(arena, BYTES("x\0y\0\xE9\0"), "xyé", NULL);
  assert_decodes(arena, BYTES("x\n\xE9\x80"), "x\né€", "f:2: note: read as Windows-1252");
  assert_decodes(arena, BYTES("é\n\xE9"), NULL, "f:2: error: this line is not UTF-8");
  assert_decodes(arena, BYTES("\xFF\xFEx"), NULL, "damaged");
  assert_decodes(arena, BYTES("words\0\1\2 and junk"), NULL, "binary");
  assert_decodes(arena, BYTES("\xD0\xCF\x11\xE0"), NULL, "Office file");
  assert_decodes(arena, BYTES("\n```r\r\nx ```\r\n```\r\n"), "\n    \nx ```\n   \n", NULL);
}

static size_t gzip_into(char *out, size_t room, const char *text, size_t size) {
  z_stream stream = {.next_in = (Bytef *)text,
                     .avail_in = (uInt)size,
                     .next_out = (Bytef *)out,
                     .avail_out = (uInt)room};
  deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  assert_int_equal(deflate(&stream, Z_FINISH), Z_STREAM_END);
  deflateEnd(&stream);
  return stream.total_out;
}

TEST(gzip_is_read_whole_or_refused) {
  enum { MEGABYTE = 1 << 20, ROOM = 1 << 13 };
  char *packed = NEW(arena, char, (size_t)ROOM *(MAX_FILE_MB + 1));
  size_t size = gzip_into(packed, ROOM, BYTES("one\r\n"));
  size += gzip_into(packed + size, ROOM, BYTES("two"));
  assert_decodes(arena, packed, size, "one\ntwo", NULL);
  assert_decodes(arena, packed, size - 3, NULL, "cut short");
  size = gzip_into(packed, ROOM, BYTES("\xFF\xFEy\0=\0c\0(\0)\0"));
  assert_decodes(arena, packed, size, "y=c()", NULL);
  assert_true(file_holds_arrays(add_bytes(memory_inputs(arena), "f", packed, size)));
  size = gzip_into(packed, ROOM, NEW(arena, char, MEGABYTE), MEGABYTE);
  for (size_t i = 1; i <= MAX_FILE_MB; i++)
    memcpy(packed + i * size, packed, size);
  assert_decodes(arena, packed, size * (MAX_FILE_MB + 1), NULL, "unpacks to more than the limit");
}

TEST(files_are_found_beside_others_and_read_once) {
  const char *folder = temporary_folder(arena), *path = arena_format(arena, "%s/a.csv", folder);
  const char *beside[] = {"/nowhere/model.tgm", arena_format(arena, "%s/data.csv", folder)};
  FILE *stream = fopen(path, "w");
  assert_true(stream && fputs("abc", stream) >= 0 && fclose(stream) == 0);
  Inputs inputs = {.arena = arena, .messages = messages_new(arena)};
  const InputFile *file = inputs_read(&inputs, "a.csv", beside, 2, (Span){0});
  assert_string_equal(file->path, path);
  assert_memory_equal(file->bytes, "abc", 3);
  assert_ptr_equal(inputs_read(&inputs, "a.csv", beside, 2, (Span){0}), file);
  assert_null(inputs_read(&inputs, "b.csv", beside, 2, (Span){0}));
  assert_said(&inputs, "looked for /nowhere/b.csv, ", "b.csv");
  assert_null(inputs_read(&inputs, folder, NULL, 0, (Span){0}));
  assert_said(&inputs, "is a folder", folder);
  assert_int_equal(truncate(path, MAX_FILE_BYTES + 1), 0);
  assert_null(inputs_read(&inputs, path, NULL, 0, (Span){0}));
  assert_said(&inputs, "larger than the limit", path);
  inputs.sealed = true;
  assert_ptr_equal(inputs_read(&inputs, "a.csv", NULL, 0, (Span){0}), file);
  assert_null(inputs_read(&inputs, path, NULL, 0, (Span){0}));
  assert_said(&inputs, "has no copy", path);
}

TEST(numbers_sort_as_numbers_and_match_by_value) {
  const char *cells[] = {"10", "06037", NULL, "9", "10.0", "1.1", "1.10", "12345678901234567890"};
  Index position[COUNT_OF(cells)];
  const Labels labels = labels_of(arena, cells, COUNT_OF(cells), position);
  assert_memory_equal(position, ((Index[]){3, 4, NO_INDEX, 2, 3, 0, 1, 5}), sizeof position);
  assert_int_equal(labels_find(&labels, "6037.0"), 4);
  assert_int_equal(labels_find(&labels, "1.10"), 1);
  assert_int_equal(labels_find(&labels, "1.100"), NO_INDEX);
  assert_int_equal(labels_find(&labels, "12345678901234567891"), NO_INDEX);
  assert_int_equal(labels_find(&labels, "x"), NO_INDEX);
}

TEST(one_word_makes_labels_sort_by_bytes) {
  const Labels labels = labels_of(arena, (const char *[]){"a", "9", "010", "B"}, 4, NULL);
  assert_null(labels.number);
  assert_int_equal(labels_find(&labels, "10"), 0);
  assert_int_equal(labels_find(&labels, "B"), 2);
  assert_int_equal(labels_find(&labels, "b"), NO_INDEX);
}

TEST(json_may_be_as_python_or_a_person_wrote_it) {
  Inputs *inputs = memory_inputs(arena);
  const InputFile *file =
      add_text(inputs, "f",
               "```json\n// Counts\n{\"NaN\\\"//\": [NaN, -Infinity, Infinity] // of 1\n}\n```");
  ArrayList arrays = {0};
  assert_true(file_holds_arrays(file));
  assert_true(arrays_read(inputs, file, &arrays));
  assert_string_equal(arrays.items[0].name, "NaN\"//");
  const double *values = arrays.items[0].values;
  assert_true(isnan(values[0]) && values[1] == -INFINITY && values[2] == INFINITY);
  assert_false(arrays_read(inputs, add_text(inputs, "g", "{\"y\": [NaN, x]}"), &arrays));
  assert_said(inputs, "g:1:13: error: this is not valid JSON", "x");
  assert_false(arrays_read(inputs, add_text(inputs, "h", "y <- numeric(1e12)"), &arrays));
  assert_said(inputs, "pass the limit", "numeric");
  const char *ranges = "a <- 1:2e7\nb <- 1:2e7\nc <- numeric(2e7)\nd <- c(0, 2:2e7)\ne <- 1";
  assert_false(arrays_read(inputs, add_text(inputs, "i", ranges), &arrays));
  assert_said(inputs, "80 million in a file", "`e <- 1`");

  ArrayList mixed = {0};
  const char *text = "m <- structure(c(9, 1:2, 8, numeric(2), 4:2, 7, 6, 5), dim = 3:4)";
  assert_true(arrays_read(inputs, add_text(inputs, "j", text), &mixed));
  const double by_rows[] = {9, 8, 4, 7, 1, 0, 3, 6, 2, 0, 2, 5};
  assert_int_equal(mixed.items[0].count, COUNT_OF(by_rows));
  assert_memory_equal(mixed.items[0].values, by_rows, sizeof by_rows);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(encodings_and_line_ends_become_one),
      cmocka_unit_test(gzip_is_read_whole_or_refused),
      cmocka_unit_test(files_are_found_beside_others_and_read_once),
      cmocka_unit_test(numbers_sort_as_numbers_and_match_by_value),
      cmocka_unit_test(one_word_makes_labels_sort_by_bytes),
      cmocka_unit_test(json_may_be_as_python_or_a_person_wrote_it),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
