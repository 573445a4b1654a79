// Parses numbers with a decimal point or comma. Digits must be in proper groups, unlike codes.
#include "src/data/numerals.h"

#include "runtime/base/arena.h"
#include "src/text/number.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const char digits[] = "0123456789";
static const char *const minus_signs[] = {"-", "\u2212", "\u2013"};
static const char *const group_marks[] = {",",      ".",      " ",      "'",
                                          "\u00A0", "\u202F", "\u2009", "\u2019"};
static const char *const ornaments[] = {"%",      "$",      "<",      ">",      "=",      "~",
                                        "(",      ")",      "*",      " ",      "\u00A0", "\u202F",
                                        "\u20AC", "\u00A3", "\u00A5", "\u00B0", "\u2264", "\u2265"};

static size_t prefix_among(const char *text, const char *const *options, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (*text == *options[i] && strncmp(text, options[i], strlen(options[i])) == 0)
      return strlen(options[i]);
  return 0;
}

// Groups have three digits. In India, all but the last have two: 12,34,567.
static bool copy_whole_part(const char **text, char mark, char **out) {
  size_t run = strspn(*text, digits), groups = 0;
  const bool may_group = run > 0 && run <= 3 && **text != '0';
  const char *const first_mark = *text + run;
  const size_t size = may_group && *first_mark != mark
                          ? prefix_among(first_mark, group_marks, COUNT_OF(group_marks))
                          : 0;
  for (;; groups++) {
    memcpy(*out, *text, run);
    *out += run;
    *text += run;
    if (size == 0 || strncmp(*text, first_mark, size) != 0) return groups == 0 || run == 3;
    *text += size;
    run = strspn(*text, digits);
    if (run != 3 && (run != 2 || *first_mark != ',')) return false;
  }
}

bool numeral_read(const char *text, char mark, char plain[NUMERAL_SIZE], double *value) {
  if (strnlen(text, NUMERAL_SIZE) == NUMERAL_SIZE) return false;
  char *out = plain;
  const size_t sign = prefix_among(text, minus_signs, COUNT_OF(minus_signs));
  if (sign > 0) *out++ = '-';
  text += sign > 0 ? sign : *text == '+';
  if (!copy_whole_part(&text, mark, &out)) return false;
  if (*text == mark) {
    *out++ = '.';
    text++;
  }
  if (strchr(text, '.') || *text == '-' || *text == '+') return false;
  memcpy(out, text, strlen(text) + 1);
  return number_parse(plain, value);
}

bool numeral_resembles(const char *text) {
  if (isalpha((unsigned char)*text) && tolower((unsigned char)*text) != 'i') return false;
  char bare[NUMERAL_SIZE], plain[NUMERAL_SIZE];
  size_t length = 0;
  while (*text && length + 1 < sizeof bare) {
    const size_t size = prefix_among(text, ornaments, COUNT_OF(ornaments));
    if (size == 0) bare[length++] = *text;
    text += size ? size : 1;
  }
  bare[length] = '\0';
  const char *word = bare + (*bare == '-' || *bare == '+');
  double value;
  return numeral_read(bare, '.', plain, &value) || numeral_read(bare, ',', plain, &value) ||
         strcasecmp(word, "inf") == 0 || strcasecmp(word, "infinity") == 0;
}
