// What reaches the disk when a file is replaced, and in which order.
#include "src/store/files.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <sys/stat.h>
#include <unistd.h>

// For each sync: F for a file or D for a directory, then whether the new name was there yet.
static char syncs[16];
static size_t sync_count;
static const char *target;

// In place of the C library's.
int fsync(int descriptor) { // NOLINT(readability-inconsistent-declaration-parameter-name)
  struct stat status;
  assert_int_equal(fstat(descriptor, &status), 0);
  assert_true(sync_count + 2 < sizeof syncs);
  syncs[sync_count++] = S_ISDIR(status.st_mode) ? 'D' : 'F';
  syncs[sync_count++] = access(target, F_OK) == 0 ? '+' : '-';
  return 0;
}

TEST(the_file_is_synced_before_its_rename_and_the_directory_after) {
  const Bytes bytes = {(const unsigned char *)"draws", 5};
  const char *folder = temporary_folder(arena);
  target = arena_format(arena, "%s/cached", folder);
  assert_int_equal(file_replace(arena, target, bytes, CACHED), 0);
  assert_string_equal(syncs, "");
  target = arena_format(arena, "%s/synced", folder);
  assert_int_equal(file_replace(arena, target, bytes, SYNCED), 0);
  assert_string_equal(syncs, "F-D+");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_file_is_synced_before_its_rename_and_the_directory_after),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
