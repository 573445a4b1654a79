// A table with a schema keeps the types that it states, whatever its text looks like.
#include "src/data/arrays.h"
#include "tests/support/check.h"
#include "tests/support/tables.h"

#include <string.h>

// The JSON is written with ' for ".
static void check(Arena *arena, const char *fields, const char *data, const char *table,
                  const char *said) {
  char *text = arena_format(arena, "{'schema': {'fields': [%s]}, 'data': [%s]}", fields, data);
  for (char *quote = text; (quote = strchr(quote, '\''));)
    *quote = '"';
  Inputs *inputs = memory_inputs(arena);
  const InputFile *file = add_text(inputs, "f", text);
  assert_false(file_holds_arrays(file));
  assert_table(inputs, table_read(inputs, file), table, said);
}

TEST(types_are_not_guessed) {
  check(arena, "{'name': 'a'}", "['a'], ['NA'], ['007'], [null]", "a=[NA]|[007]|NA(007<NA)", NULL);
  check(arena, "{'name': 'a', 'type': 'string'}", "{'a': '2024-02'}, {'a': '2024-01'}",
        "a=[2024-02]|[2024-01](2024-01<2024-02)", NULL);
  check(arena, "{'name': 'a', 'type': 'any', 'constraints': {'enum': [10, 2, 'x']}}",
        "{'a': 2}, {}, {'a': 10}", "a=[2]|NA|[10](10<2)", NULL);
  check(arena, "{'name': 'a', 'type': 'number'}, {'name': 'b', 'type': 'boolean'}",
        "['a', 'b'], [1.234, true], [NaN, false]", "a=1.234|NA b=true#1|false#0", NULL);
}

TEST(dates) {
  check(arena, "{'name': 'a', 'type': 'date'}", "{'a': '1970-01-03'}", "a=1970-01-03#2", NULL);
  check(arena, "{'name': 'a', 'type': 'yearmonth'}", "{'a': '1971-01'}", "a=1971-01#12", NULL);
  check(arena, "{'name': 'a', 'type': 'datetime'}", "{'a': '1970-01-02T12:00:00.000Z'}",
        "a=1970-01-02T12:00:00#1.5", NULL);
}

TEST(faults) {
  const char *number = "{'name': 'a', 'type': 'number'}";
  check(arena, number, "{'a': 1}, {'a': 'few'}", NULL, "f:2: error: `a` is of type number");
  check(arena, number, "{'a': [1]}", NULL, "not a list");
  check(arena, number, "[1], [2]", NULL, "first row of `data` must list");
  check(arena, number, "['a'], [1], [2, 3]", NULL, "f:2: error: the rows must all");
  check(arena, number, "", NULL, "no rows");
  check(arena, "{'name': 'a', 'type': 'date'}", "{'a': '2024-01'}", NULL, "a date such as");
  check(arena, "{'name': 'a', 'type': 'geopoint'}", "{}", NULL, "of type geopoint");
  check(arena, "{'type': 'number'}", "{}", NULL, "needs a `name`");
  check(arena, "{'name': 'a', 'constraints': {'enum': ['x', 'x ']}}", "{}", NULL, "two levels");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(types_are_not_guessed),
                                     cmocka_unit_test(dates), cmocka_unit_test(faults)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
