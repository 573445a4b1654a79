// The layout of messages, suggestions, escapes and plain numbers.
#include "src/text/escape.h"
#include "src/text/number.h"
#include "src/text/suggest.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <stdlib.h>
#include <string.h>

static Span place_of(Arena *arena, const char *text, const char *word) {
  const Source source = {"model.tgm", text, strlen(text)};
  return (Span){.source = COPY(arena, Source, &source, 1),
                .offset = (size_t)(strstr(text, word) - text),
                .length = strlen(word)};
}

static const char *shown(Arena *arena, const char *text, const char *word) {
  Messages *messages = messages_new(arena);
  report_error(messages, place_of(arena, text, word), "bad");
  return messages_text(arena, messages);
}

TEST(an_error_marks_its_place_and_a_note_names_a_line) {
  Messages *messages = messages_new(arena);
  report_error(messages, place_of(arena, "model {\n  deaths ~ poisson(mu)\n}", "deaths"), "not %s",
               "whole");
  report_note(messages, span_in_file("sids.csv", 14), "2.5 here");
  report_warning(messages, (Span){0}, "nowhere");
  assert_string_equal(messages_text(arena, messages), "model.tgm:2:3: error: not whole\n"
                                                      "    deaths ~ poisson(mu)\n"
                                                      "    ^~~~~~\n"
                                                      "sids.csv:14: note: 2.5 here\n"
                                                      "warning: nowhere\n");
  assert_string_equal(messages_text(arena, messages), "");
}

TEST(columns_count_characters_and_controls_are_spelled_out) {
  assert_string_equal(shown(arena, "é\t= μσ", "μσ"),
                      "model.tgm:1:5: error: bad\n    é = μσ\n        ^~\n");
  assert_string_equal(shown(arena, "\x1b[2J x", "x"),
                      "model.tgm:1:6: error: bad\n    \\x1b[2J x\n            ^\n");
  assert_string_equal(shown(arena, "a b\nc", "b\nc"),
                      "model.tgm:1:3: error: bad\n    a b\n      ^\n");
  assert_string_equal(escape_printable(arena, "a\n\xff\xc2\x9b"), "a\\n\\xff\\u009b");
}

TEST(a_long_line_is_clipped_round_the_place) {
  const char *text = shown(arena, arena_format(arena, "%0500d here %0500d", 0, 0), "here");
  const char *line = strchr(text, '\n') + 1, *mark = strchr(line, '\n') + 1;
  assert_in_range(mark - line, 100, 130);
  assert_int_equal(strstr(line, "here") - line, strstr(mark, "^~~~\n") - mark);
}

TEST(repeats_are_dropped_and_a_flood_is_counted) {
  Messages *messages = messages_new(arena);
  for (size_t line = 0; line < 52; line++) {
    report_error(messages, span_in_file("a", line < 3 ? 1 : line), "bad");
    if (line > 40) report_note(messages, span_in_file("a", line), "why");
  }
  const char *text = messages_text(arena, messages);
  assert_int_equal(messages_error_count(messages), 52);
  assert_non_null(strstr(text, "a:1: error: bad\na:3: error"));
  assert_non_null(strstr(text, "a:21: error: bad\n... and 30 more errors\n"));
}

static const char *suggested(const char *typed) {
  static const char *const names[] = {"poisson", "normal", "lognormal", "b", "rho", "X"};
  Suggestion suggestion = {.typed = typed};
  for (size_t i = 0; i < COUNT_OF(names); i++)
    suggestion_offer(&suggestion, names[i]);
  return suggestion.best;
}

TEST(only_close_names_are_suggested) {
  assert_string_equal(suggested("poison"), "poisson");
  assert_string_equal(suggested("lognromal"), "lognormal");
  assert_string_equal(suggested("roh"), "rho");
  assert_string_equal(suggested("x"), "X");
  assert_null(suggested("c"));
  assert_null(suggested("gamma"));
}

static const char *written(Arena *arena, void (*write)(FILE *, const char *), const char *text) {
  Capture *capture = capture_start(arena);
  write(capture->stream, text);
  return captured_text(arena, capture);
}

TEST(labels_stay_text_in_every_format) {
  assert_string_equal(written(arena, write_csv_cell, "=1+2"), "\"'=1+2\"");
  assert_string_equal(written(arena, write_csv_cell, "-2.5"), "-2.5");
  assert_string_equal(written(arena, write_csv_cell, "a,\"b\"\x1b"), "\"a,\"\"b\"\"\\x1b\"");
  assert_string_equal(written(arena, write_json_string, "</a>\"\\\n\xff"),
                      "\"\\u003c/a>\\\"\\\\\\u000a\\ufffd\"");
  assert_string_equal(written(arena, write_dot_string, "a\"\\N&\x1b"),
                      "\"a\\\"\\\\N&amp;\\\\x1b\"");
}

TEST(numbers_agree_with_strtod) {
  double value;
  for (unsigned long i = 1; i < 5000; i++) {
    const char *text = arena_format(arena, "%.*f", (int)(i % 18), 1e4 * sin((double)i));
    assert_true(number_parse(text, &value) && value == strtod(text, NULL));
  }
  static const char *const others[] = {"",    "-",   ".",     "1e", "0x10",
                                       "inf", "nan", "1e999", "1 ", "1,5"};
  for (size_t i = 0; i < COUNT_OF(others); i++)
    assert_false(number_parse(others[i], &value));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_error_marks_its_place_and_a_note_names_a_line),
      cmocka_unit_test(columns_count_characters_and_controls_are_spelled_out),
      cmocka_unit_test(a_long_line_is_clipped_round_the_place),
      cmocka_unit_test(repeats_are_dropped_and_a_flood_is_counted),
      cmocka_unit_test(only_close_names_are_suggested),
      cmocka_unit_test(labels_stay_text_in_every_format),
      cmocka_unit_test(numbers_agree_with_strtod),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
