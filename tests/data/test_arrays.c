// What R, WinBUGS and JSON files give besides plain numbers is read, told of, or refused.
#include "src/data/arrays.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

// `expected` has each array as name=value,value; it is NULL if the file must be refused.
static void check(Arena *arena, const char *text, const char *expected, const char *said) {
  Inputs *inputs = memory_inputs(arena);
  const InputFile *file = add_text(inputs, "f", text);
  ArrayList arrays = {0};
  assert_true(file_holds_arrays(file));
  assert_int_equal(arrays_read(inputs, file, &arrays), expected != NULL);
  assert_said(inputs, said, text);
  const char *found = "";
  for (size_t k = 0; k < arrays.count; k++) {
    found = arena_format(arena, "%s%s%s", found, k ? " " : "", arrays.items[k].name);
    for (size_t e = 0; e < arrays.items[k].count; e++)
      found = arena_format(arena, "%s%c%.17g", found, e ? ',' : '=', arrays.items[k].values[e]);
  }
  if (expected) assert_string_equal(found, expected);
}

TEST(r_dumps) {
  check(arena, "x <-\nc(0x1.999999999999ap-4, -0x1.8p+1, 0x1dL, 1d1)\n",
        "x=0.10000000000000001,-3,29,10", NULL);
  check(arena, "x <- 0x1p+9999", NULL, "a number");
  check(arena, "g <- structure(c(2L, 1L), levels = c(\"10\", \"20\"), class = \"factor\")", "g=2,1",
        "so `10` is 1");
  check(arena, "n <- c(b = 1, a = 2)", "n=1,2", "only positions count");
  check(arena, "m <- matrix(1:4, nr = 2)", NULL, "in full");
  check(arena, "id <- structure(4.9e-324, class = \"integer64\")", NULL, "as.numeric");
}

TEST(brackets_too_many) {
  check(arena, "list(a = 1))\nlist(a = 2)}\n", "a=1 a=2", "f:1: note: the `)` after this list");
  check(arena, "list(a = c(1, 2))), b = 3)", NULL, "error");
  check(arena, "list(a = c(1, 2)", NULL, "the end of the file");
}

TEST(json_text) {
  check(arena, "{\"y\": [\"3\", 8, \"-1.5\"]}", "y=3,8,-1.5", "quoted numbers");
  check(arena, "{\"y\": [3, \"wet\"]}", NULL, "the text \"wet\"");
  check(arena, "{\"y\": {\"0\": 3}}", NULL, "holds an object");
  check(arena, "{\"y\": [[1], 2]}", NULL, "rows of one length");
  check(arena, "{\"y\": [1, [2]]}", NULL, "rows of one length");
}

TEST(rectangles_whose_lines_are_not_rows) {
  check(arena, "a[] b[]\n1 2\n3\n5 6 7\n8 9\nEND\n", "a=1,3,6,8 b=2,5,7,9", "f:3: warning");
  check(arena, "a[] b[] c[]\n1 2\n3\n4 5\n6\nEND\n", "a=1,4 b=2,5 c=3,6", NULL);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(r_dumps),
      cmocka_unit_test(brackets_too_many),
      cmocka_unit_test(json_text),
      cmocka_unit_test(rectangles_whose_lines_are_not_rows),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
