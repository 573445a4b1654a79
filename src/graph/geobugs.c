// GeoBUGS adjacency: list(num = c(...), adj = c(...)), where node i takes the next num[i] of adj.
#include "src/graph/links.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct Element {
  double value;
  size_t line;
} Element;
typedef LIST(Element) Vector;

typedef struct Scanner {
  const char *at;
  size_t line;
} Scanner;

static void skip_space(Scanner *scanner) {
  while (isspace((unsigned char)*scanner->at) || *scanner->at == '#') {
    scanner->line += *scanner->at == '\n';
    scanner->at += *scanner->at == '#' ? strcspn(scanner->at, "\n") : 1;
  }
}

static bool take(Scanner *scanner, const char *text) {
  skip_space(scanner);
  if (strncmp(scanner->at, text, strlen(text)) != 0) return false;
  scanner->at += strlen(text);
  return true;
}

static bool is_name_character(char c) {
  return isalnum((unsigned char)c) || c == '.' || c == '_';
}

// Moves to just inside `name = c(`.
static bool find_vector(const Source *source, const char *name, Scanner *scanner) {
  *scanner = (Scanner){source->text, 1};
  for (skip_space(scanner); *scanner->at; skip_space(scanner)) {
    const char *word = scanner->at;
    while (is_name_character(*scanner->at))
      scanner->at++;
    const size_t length = (size_t)(scanner->at - word);
    if (length == 0) scanner->at++;
    if (length != strlen(name) || strncmp(word, name, length) != 0) continue;
    scanner->at += *scanner->at == '"' || *scanner->at == '`';
    if ((take(scanner, "=") || take(scanner, "<-")) && take(scanner, "c") && take(scanner, "("))
      return true;
  }
  return false;
}

static bool read_vector(const Links *links, const char *name, Scanner scanner, Vector *vector) {
  while (!take(&scanner, ")")) {
    char *end;
    const double value = strtod(scanner.at, &end);
    if (end == scanner.at || !(value >= 0) ||
        (value != floor(value) && strcmp(name, "weights") != 0)) {
      LINKS_ERROR(links, scanner.line,
                  "`%s` must be whole numbers, 0 or more, between commas and closed by `)`", name);
      return false;
    }
    PUSH(links->scratch, *vector, (Element){value, scanner.line});
    scanner.at = end + (*end == 'L');
    take(&scanner, ",");
  }
  return true;
}

static void warn_of_weights(const Links *links, const Vector *weights) {
  for (size_t i = 0; i < weights->count; i++)
    if (weights->items[i].value != 1) {
      LINKS_WARNING(links, weights->items[i].line,
                    "`weights` is ignored: all neighbours have the same weight");
      return;
    }
}

static bool link_vectors(Links *links, const Vector *num, const Vector *adj) {
  double total = 0;
  for (size_t i = 0; i < num->count; i++)
    total += num->items[i].value;
  if (total != (double)adj->count) {
    LINKS_ERROR(links, 0, "`num` adds up to %.0f, but `adj` has %zu entries; they must agree",
                total, adj->count);
    return false;
  }
  const char **ids = links_numbers(links, num->count);
  for (size_t i = 0, next = 0; i < num->count; i++) {
    links_add(links, ids[i], NULL, num->items[i].line);
    for (const size_t end = next + (size_t)num->items[i].value; next < end && next < adj->count;
         next++) {
      const Element neighbour = adj->items[next];
      if (neighbour.value < 1 || neighbour.value > (double)num->count) {
        LINKS_ERROR(links, neighbour.line,
                    "`adj` holds %.0f, but the nodes are numbered from 1 to %zu", neighbour.value,
                    num->count);
        return false;
      }
      links_add(links, ids[i], ids[(size_t)neighbour.value - 1], neighbour.line);
    }
  }
  return true;
}

Reading read_geobugs(Links *links, const Source *source) {
  Scanner scanner;
  Vector adj = {0}, num = {0}, weights = {0};
  if (!strstr(source->text, "adj") || !find_vector(source, "adj", &scanner))
    return READING_OTHER_FORMAT;
  if (!read_vector(links, "adj", scanner, &adj)) return READING_FAILED;
  if (!find_vector(source, "num", &scanner)) {
    LINKS_ERROR(links, 0,
                "this file has `adj` but not `num = c(...)`, each node's number of neighbours");
    return READING_FAILED;
  }
  if (!read_vector(links, "num", scanner, &num)) return READING_FAILED;
  if (find_vector(source, "weights", &scanner) && !read_vector(links, "weights", scanner, &weights))
    return READING_FAILED;
  warn_of_weights(links, &weights);
  return link_vectors(links, &num, &adj) ? READING_DONE : READING_FAILED;
}
