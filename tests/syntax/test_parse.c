// The parser builds the tree that the text means, and survives any text.
#include "src/syntax/parse.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

#include <string.h>

static const Program *parse(Arena *arena, Messages *messages, const char *text) {
  return parse_program(arena, messages,
                       COPY(arena, Source, (&(Source){"m.tgm", text, strlen(text)}), 1));
}

// In prefix form: "(+ a (* b 2))".
static const char *written(Arena *arena, const Expr *expr) {
  if (expr->kind == EXPR_NUMBER) return arena_format(arena, "%g", expr->number);
  if (expr->kind == EXPR_TEXT) return arena_format(arena, "'%s'", expr->text);
  if (expr->kind == EXPR_EMPTY) return "_";
  if (expr->kind == EXPR_NAME) return expr->text;
  const char *text = expr->text;
  for (size_t k = 0; k < expr->arguments.count; k++) {
    const char *name = expr->arguments.items[k].name;
    text = arena_format(arena, "%s %s%s%s", text, name ? name : "", name ? "=" : "",
                        written(arena, expr_operand(expr, k)));
  }
  return arena_format(arena, "(%s)", text);
}

static const char *written_block(Arena *arena, const StatementList *statements) {
  static const char *const signs[] = {"~", "=", "in", ""};
  const char *text = "";
  for (size_t i = 0; i < statements->count; i++) {
    const Statement *statement = statements->items[i];
    text = arena_format(
        arena, "%s%s %s %s%s;", text, statement->target ? written(arena, statement->target) : "",
        signs[statement->kind], written(arena, statement->value),
        statement->body.count ? arena_format(arena, " {%s}", written_block(arena, &statement->body))
                              : "");
  }
  return text;
}

static void assert_reads(Arena *arena, const char *statements, const char *expected) {
  Messages *messages = messages_new(arena);
  const Program *program = parse(arena, messages, arena_format(arena, "model {%s\n}", statements));
  assert_string_equal(program ? written_block(arena, &program->model.items[0].statements)
                              : messages_text(arena, messages),
                      expected);
}

TEST(operators_bind_as_in_r) {
  assert_reads(arena, "a = b + c * d - e", "a = (- (+ b (* c d)) e);");
  assert_reads(arena, "a = -b^2", "a = (- (^ b 2));");
  assert_reads(arena, "a = b^-c^2", "a = (^ b (- (^ c 2)));");
  assert_reads(arena, "a = 2 * X %*% b / c", "a = (/ (* 2 (%*% X b)) c);");
  assert_reads(arena, "a = !b > 1 & c || d", "a = (| (& (! (> b 1)) c) d);");
  assert_reads(arena, "a = x[1:n-1, ]", "a = ([ x (: 1 (- n 1)) _);");
}

TEST(bugs_text_reads_as_it_is) {
  assert_reads(
      arena, "for(i in 1:N){ y[i] ~ dnorm(mu.y,1.0E-3)T(0,); logit(p[i]) <- a +\n b }",
      "i in (: 1 N) {([ y i) ~ (T(,) (dnorm mu.y 0.001) 0 _);(logit ([ p i)) = (+ a b);};");
  assert_reads(arena, "a <- b\n  - c d ~ f(.5, k = 2.)", "a = (- b c);d ~ (f 0.5 k=2);");
  assert_reads(arena, "a <- b /* c * d **/ / e /*\n*/ f <- 1 # /*", "a = (/ b e);f = 1;");
}

TEST(no_word_is_reserved) {
  assert_reads(arena, "T ~ f(data, model, in, for, return, def, import, I, `odd name`)",
               "T ~ (f data model in for return def import I odd name);");
  assert_reads(arena, "for (in in 1:T) { T[in] = 1 }", "in in (: 1 T) {([ T in) = 1;};");
}

TEST(typeset_signs_are_the_plain_ones) {
  assert_reads(arena,
               "\u03BC \u223C f(\u22121, 1e\u22122, a \u2013 b, \u201Cx\u201D, \u2018y\u2019, "
               "\uFB01ps \u2264 2)",
               "\u03BC ~ (f (- 1) 0.01 (- a b) 'x' 'y' (<= fips 2));");
  assert_reads(arena, "a\u00A0\u2190 \"it\u2019s\" # \u201C", "a = 'it\u2019s';");
}

TEST(defs_keep_their_defaults_and_their_bodies) {
  const Program *program =
      parse(arena, messages_new(arena),
            "import \"x.tgm\"\ndef f(a, b = 2) = a\ndef g() { z ~ f(1); return z; }");
  assert_non_null(program);
  assert_string_equal(program->imports.items[0]->text, "x.tgm");
  assert_string_equal(written(arena, program->defs.items[0]->parameters.items[1].value), "2");
  assert_string_equal(written_block(arena, &program->defs.items[1]->body), "z ~ (f 1);");
}

static const char *repeated(Arena *arena, const char *piece, size_t count) {
  char *text = NEW(arena, char, strlen(piece) * count + 1), *end = text;
  for (size_t i = 0; i < count; i++)
    end = stpcpy(end, piece);
  return text;
}

TEST(deep_nesting_is_refused) {
  const char *const pieces[] = {"(", "f(", "-", "1+", "x["};
  for (size_t k = 0; k < COUNT_OF(pieces); k++) {
    Messages *messages = messages_new(arena);
    assert_null(parse(arena, messages,
                      arena_format(arena, "model { a = %s1 }", repeated(arena, pieces[k], 50000))));
    assert_non_null(strstr(messages_text(arena, messages), "nested"));
  }
  for (size_t height = MAX_NESTING; height <= MAX_NESTING + 1; height++) {
    const char *text = arena_format(arena, "model { a = %s1 }", repeated(arena, "1+", height));
    assert_int_equal(parse(arena, messages_new(arena), text) != NULL, height == MAX_NESTING);
  }
}

TEST(any_run_of_tokens_gives_a_tree_or_an_error) {
  const char *const tokens[] = {"model {", "data {", "def f(x)", "}",  "{",          "(",
                                ")",       "[",      "]",        "\n", "x ",         "1 ",
                                "~",       "=",      ",",        ";",  "for (i in ", "T(",
                                "return ", "+",      ":",        "\"", "<",          "import "};
  uint64_t seed = 1;
  for (size_t round = 0; round < 5000; round++) {
    Arena *scratch = arena_child(arena);
    const char *text = round % 2 ? "model {" : "";
    for (size_t i = 0; i < round % 14; i++) {
      seed = seed * 6364136223846793005U + 1442695040888963407U;
      text = arena_format(scratch, "%s%s", text, tokens[(seed >> 33) % COUNT_OF(tokens)]);
    }
    Messages *messages = messages_new(scratch);
    const bool failed = !parse(scratch, messages, text);
    if (failed != (messages_error_count(messages) > 0)) fail_msg("%s", text);
    arena_free(scratch);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(operators_bind_as_in_r),
      cmocka_unit_test(bugs_text_reads_as_it_is),
      cmocka_unit_test(no_word_is_reserved),
      cmocka_unit_test(typeset_signs_are_the_plain_ones),
      cmocka_unit_test(defs_keep_their_defaults_and_their_bodies),
      cmocka_unit_test(deep_nesting_is_refused),
      cmocka_unit_test(any_run_of_tokens_gives_a_tree_or_an_error),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
