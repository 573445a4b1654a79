// Labels that differ only by a slip draw a warning, and those that merely resemble each other do
// not.
#include "src/compile/compile.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

static void check_model(Arena *arena, const char *statements, const char *cells, const char *said) {
  Inputs *inputs = memory_inputs(arena);
  add_text(inputs, "model.tgm", arena_format(arena, "model { y ~ normal(0, 1); %s }", statements));
  add_text(inputs, "f", arena_format(arena, "g;y\n%s", cells));
  const char *paths[] = {"f"};
  assert_non_null(compile(
      inputs, &(CompileOptions){.model_path = "model.tgm", .data_paths = paths, .data_count = 1}));
  assert_said(inputs, said, cells);
}

static void check(Arena *arena, const char *cells, const char *said) {
  check_model(arena, "u[group(g)] ~ normal(0, 1)", cells, said);
}

TEST(slips_of_spelling) {
  check(arena, "clay;1\nClay;1\nclay;1\n",
        "f:3: warning: `g` has `Clay` here and `clay` elsewhere");
  check(arena, "clay;1\nclay;1\nclay.;1\n", "f:4: warning: `g` has `clay.` here");
  check(arena, "New York;1\nNew  York;1\n", "different labels");
  check(arena, "ÁVILA;1\nÁvila;1\n", "different labels");
  check(arena, "\uFF43lay;1\nclay;1\n", "different labels");
  check(arena, "Léon;1\nLe\u0301on;1\n", "accents are encoded differently");
  check(arena, "06037;1\n6037;1\n06037;1\n", "f:3: warning: `g` has `6037` here");
  check_model(arena, "keep(g == \"clay\")", "clay;1\nClay;1\nclay;1\n", "f:3: warning");
}

TEST(labels_that_are_meant_to_differ) {
  check(arena, "AA;1\nAa;1\naa;1\n", NULL);
  check(arena, "Hörby;1\nHärby;1\nHorby;1\nLe\u0301on;1\n", NULL);
  check(arena, "plot 1.1;1\nplot 11;1\n", NULL);
  check(arena, "12345678901234567890;1\n12345678901234567891;1\n", NULL);
  check(arena, "7;1\n7.0;1\n", NULL);
  check_model(arena, "", "clay;1\nClay;1\n", NULL);
}

TEST(one_word_among_numbers) {
  check(arena, "1;1\n2;1\nlost;1\n", "f:4: warning: `g` is `lost` here");
  check(arena, "1;1\n2A;1\n2B;1\n3;1\n", NULL);
  check_model(arena, "keep(g != \"lost\"); u[g] ~ normal(0, 1)", "1;1\n2;1\nlost;1\n", NULL);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(slips_of_spelling),
      cmocka_unit_test(labels_that_are_meant_to_differ),
      cmocka_unit_test(one_word_among_numbers),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
