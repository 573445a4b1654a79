// Every name that a model can call has an entry in the reference, and every example compiles.
#include "src/compile/compile.h"
#include "src/help/help.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <string.h>

static bool is_documented(const Help *help, const char *name) {
  for (size_t i = 0; i < help->entries.count; i++)
    if (text_list_has(help->entries.items[i].names, name)) return true;
  return false;
}

TEST(every_name_has_an_entry) {
  const Help help = help_load(arena, messages_new(arena));
  TextList lacking = {0};
  assert_true(help.library->functions.count > 100);
  for (size_t i = 0; i < help.library->functions.count; i++) {
    const char *name = help.library->functions.items[i]->name;
    if (!is_documented(&help, name)) PUSH(arena, lacking, name);
  }
  if (lacking.count > 0)
    fail_msg("no entry (see stdlib/reference.txt) for: %s", text_list_join(arena, lacking));
}

// What compiling the example says, or NULL if it compiles. The graph is found beside the data.
static const char *refusal_of(Arena *arena, const char *example) {
  static const char *const data[] = {"examples/reference/data.csv"};
  Inputs *inputs = memory_inputs(arena);
  add_text(inputs, "example.tgm",
           arena_format(arena, "model {\n%sextra ~ normal(0, 1) }", example));
  inputs->sealed = false;
  const CompileOptions options = {"example.tgm", data, 1, .ignore_observations = true};
  return compile(inputs, &options) ? NULL : messages_text(arena, inputs->messages);
}

TEST(every_entry_has_an_example_that_uses_it_and_compiles) {
  const Help help = help_load(arena, messages_new(arena));
  size_t faults = 0;
  for (size_t i = 0; i < help.entries.count; i++) {
    const HelpEntry *entry = &help.entries.items[i];
    const char *example = "";
    for (size_t k = 0; k < entry->example.count; k++)
      example = arena_format(arena, "%s%s\n", example, entry->example.items[k]);
    bool used = false;
    for (size_t k = 0; k < entry->names.count; k++)
      used = used || strstr(example, entry->names.items[k]);
    const char *fault = !*entry->text ? "it has no text"
                        : !used       ? "no example uses it"
                                      : refusal_of(arena, example);
    if (fault) print_error("%s: %s\n", entry->names.items[0], fault);
    faults += fault != NULL;
  }
  assert_int_equal(faults, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_name_has_an_entry),
      cmocka_unit_test(every_entry_has_an_example_that_uses_it_and_compiles),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
