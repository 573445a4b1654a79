// GeoBUGS adjacency: list(num = c(...), adj = c(...)), where node i takes the next num[i] of adj.
#include "src/graph/neighbour_pairs.h"

#include "src/graph/weights.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct Entry {
  double value;
  size_t line;
} Entry;
typedef LIST(Entry) Vector;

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

static bool read_vector(const PairReader *reader, const char *name, Scanner scanner,
                        Vector *vector) {
  while (!take(&scanner, ")")) {
    char *end;
    const double value = strtod(scanner.at, &end);
    if (end == scanner.at || !(value >= 0) ||
        (value != floor(value) && strcmp(name, "weights") != 0)) {
      READER_ERROR(reader, scanner.line,
                   "`%s` must be whole numbers, 0 or more, between commas and closed by `)`", name);
      return false;
    }
    PUSH(reader->scratch, *vector, (Entry){value, scanner.line});
    scanner.at = end + (*end == 'L');
    take(&scanner, ",");
  }
  return true;
}

static bool link_vectors(PairReader *reader, const Vector *num, const Vector *adj,
                         const Vector *weights) {
  double total = 0;
  for (size_t i = 0; i < num->count; i++)
    total += num->items[i].value;
  if (total != (double)adj->count) {
    READER_ERROR(reader, 0, "`num` adds up to %.0f, but `adj` has %zu entries; they must agree",
                 total, adj->count);
    return false;
  }
  const char **ids = numbered_ids(reader, num->count);
  for (size_t i = 0, next = 0; i < num->count; i++) {
    add_pair(reader, ids[i], NULL, num->items[i].line);
    for (const size_t end = next + (size_t)num->items[i].value; next < end && next < adj->count;
         next++) {
      const Entry neighbour = adj->items[next];
      if (neighbour.value < 1 || neighbour.value > (double)num->count) {
        READER_ERROR(reader, neighbour.line,
                     "`adj` holds %.0f, but the nodes are numbered from 1 to %zu", neighbour.value,
                     num->count);
        return false;
      }
      const char *to = ids[(size_t)neighbour.value - 1];
      if (weights->count == 0)
        add_pair(reader, ids[i], to, neighbour.line);
      else
        add_weighted_pair(reader, ids[i], to,
                          next < weights->count ? weights->items[next].value : NAN, neighbour.line);
    }
  }
  return true;
}

ReadStatus read_geobugs(PairReader *reader, const Source *source) {
  Scanner scanner;
  Vector adj = {0}, num = {0}, weights = {0};
  if (!strstr(source->text, "adj") || !find_vector(source, "adj", &scanner))
    return READ_OTHER_FORMAT;
  if (!read_vector(reader, "adj", scanner, &adj)) return READ_FAILED;
  if (find_vector(&(Source){.text = scanner.at}, "adj", &(Scanner){0})) {
    READER_ERROR(reader, scanner.line, "this file has a second `adj` after this one; keep one");
    return READ_FAILED;
  }
  if (!find_vector(source, "num", &scanner)) {
    READER_ERROR(reader, 0,
                 "this file has `adj` but not `num = c(...)`, each node's number of neighbours");
    return READ_FAILED;
  }
  if (!read_vector(reader, "num", scanner, &num)) return READ_FAILED;
  if (find_vector(source, "weights", &scanner) &&
      !read_vector(reader, "weights", scanner, &weights))
    return READ_FAILED;
  size_t i = 0;
  while (i < weights.count && weights.items[i].value == 1)
    i++;
  if (i < weights.count && !reader->request->weighted)
    READER_WARNING(reader, weights.items[i].line,
                   "`weights` is ignored: all neighbours have the same weight");
  return link_vectors(reader, &num, &adj, &weights) ? READ_DONE : READ_FAILED;
}
