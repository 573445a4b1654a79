// Files of draws: what is written comes back, and what is torn or altered does not.
#include "src/store/records.h"
#include "tests/support/check.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static void remove_path(void *path) {
  (void)remove(path);
}

static double cell(size_t record, size_t column) {
  return (double)(10000 * record + column);
}

static void extend(Arena *arena, RecordFile *file, size_t count) {
  RecordWriter *writer = record_writer_new(arena, file);
  for (size_t record = file->count; record < count; record++) {
    for (size_t column = 0; column < file->width; column++)
      record_values(writer)[column] = cell(record, column);
    record_append(writer, record + 1);
  }
  assert_int_equal(record_writer_flush(writer), 0);
  assert_int_equal(file->count, count);
}

static RecordFile file_of(Arena *arena, size_t width, size_t count) {
  char *path = arena_format(arena, "/tmp/tgmc-records-XXXXXX");
  assert_int_equal(close(mkstemp(path)), 0);
  arena_defer(arena, remove_path, path);
  RecordFile file = {.path = path, .chain = 3, .width = width};
  extend(arena, &file, count);
  return file;
}

static size_t sound_records(Arena *arena, const RecordFile *file) {
  size_t count;
  assert_int_equal(records_count_sound(arena, file, &count), 0);
  return count;
}

static void assert_window(Arena *arena, const RecordFile *file, Window window) {
  double *turned = NEW(arena, double, window.records *window.columns);
  assert_int_equal(records_read(arena, file, window, turned, 1, window.records), 0);
  for (size_t c = 0; c < window.columns; c++)
    for (size_t r = 0; r < window.records; r++)
      assert_true(turned[c * window.records + r] ==
                  cell(window.first_record + r, window.first_column + c));
}

TEST(windows_of_narrow_and_of_wide_files_come_back) {
  const RecordFile narrow = file_of(arena, 3, 20000), wide = file_of(arena, 2000, 200);
  assert_window(arena, &narrow, (Window){0, 20000, 0, 3});
  assert_window(arena, &narrow, (Window){19999, 1, 2, 1});
  assert_window(arena, &wide, (Window){0, 200, 1744, 256});
  assert_window(arena, &wide, (Window){7, 50, 0, 2000});
  double beyond;
  assert_int_equal(records_read(arena, &wide, (Window){200, 1, 0, 1}, &beyond, 0, 1), EIO);

  RecordFile copy = file_of(arena, 2000, 0);
  assert_int_equal(records_copy(arena, &wide, &copy), 0);
  assert_int_equal(sound_records(arena, &copy), 200);
}

TEST(a_torn_file_is_continued_from_its_last_sound_record) {
  RecordFile file = file_of(arena, 4, 10);
  assert_int_equal(truncate(file.path, 7 * 6 * 8 + 13), 0);
  file.count = sound_records(arena, &file);
  assert_int_equal(file.count, 7);
  extend(arena, &file, 12);
  assert_int_equal(sound_records(arena, &file), 12);
  assert_window(arena, &file, (Window){0, 12, 0, 4});
}

TEST(an_altered_byte_and_another_chain_are_noticed) {
  RecordFile file = file_of(arena, 4, 10);
  FILE *stream = fopen(file.path, "r+b");
  assert_non_null(stream);
  assert_int_equal(fseek(stream, 5 * 6 * 8 + 16, SEEK_SET), 0);
  assert_int_equal(fputc(1, stream), 1);
  assert_int_equal(fclose(stream), 0);
  assert_int_equal(sound_records(arena, &file), 5);
  file.chain = 4;
  assert_int_equal(sound_records(arena, &file), 0);
}

TEST(a_full_disk_is_an_error) {
  RecordFile file = {.path = "/dev/full", .width = 1};
  RecordWriter *writer = record_writer_new(arena, &file);
  record_append(writer, 1);
  assert_int_equal(record_writer_flush(writer), ENOSPC);
  assert_int_equal(file.count, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(windows_of_narrow_and_of_wide_files_come_back),
      cmocka_unit_test(a_torn_file_is_continued_from_its_last_sound_record),
      cmocka_unit_test(an_altered_byte_and_another_chain_are_noticed),
      cmocka_unit_test(a_full_disk_is_an_error),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
