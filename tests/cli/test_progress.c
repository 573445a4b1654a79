// The lines of progress that a log gets.
#include "src/cli/terminal.h"
#include "src/store/files.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <fcntl.h>
#include <unistd.h>

TEST(a_log_gets_the_time_left_at_growing_intervals) {
  const char *path = arena_format(arena, "%s/log", temporary_folder(arena));
  const int log = open(path, O_WRONLY | O_CREAT, 0666), original = dup(STDERR_FILENO);
  assert_true(log >= 0 && original >= 0 && dup2(log, STDERR_FILENO) >= 0);
  for (int second = 0; second <= 32; second++)
    progress_show((Progress){.share = second / 128.0, .seconds = second, .draws = 400});
  progress_clear();
  assert_true(dup2(original, STDERR_FILENO) >= 0 && close(log) == 0 && close(original) == 0);
  assert_string_equal((const char *)file_read(arena, path).data,
                      "Sampling: 3% of 400 draws a chain, about 2 min left.\n"
                      "Sampling: 7% of 400 draws a chain, about 118 s left.\n"
                      "Sampling: 15% of 400 draws a chain, about 108 s left.\n");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_log_gets_the_time_left_at_growing_intervals),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
