// Pairs the models' observations, by value and by their rows' cells in the columns on which the
// data agree. Sums of hashes compare two multisets without sorting them.
#include "src/compare/responses.h"

#include "src/compare/new_rows.h"
#include "src/compare/response_nodes.h"
#include "src/compile/sites.h"
#include "src/text/listing.h"

#include <stdlib.h>
#include <xxhash.h>

typedef struct Observation {
  uint64_t value, cells; // hashes
  Index row, position;
} Observation;

typedef struct Response {
  const Table *rows;
  LIST(Observation) observations; // one for each log likelihood
  size_t values, masses;          // `masses` counts the values whose likelihood is a probability
  uint64_t content, grouping;
  double total;
  Listing names;
} Response;

bool is_mass(const Variable *variable, double x) {
  return variable->discrete ||
         (x == 0 && variable->law.distribution && variable->law.distribution->atom_at_zero);
}

static void add_variable(Arena *arena, Response *response, const Compiled *compiled,
                         const Variable *variable, const Index *row) {
  const size_t length = node_length(compiled->model, variable->value);
  const double *values = node_constant(compiled->model, variable->value);
  const bool apart =
      variable->pointwise != NO_NODE && node_length(compiled->model, variable->pointwise) == length;
  for (size_t i = 0; i < length; i++) {
    if (apart || i == 0)
      PUSH(arena, response->observations,
           {.row = apart ? row[variable_position(compiled, variable, i)] : NO_INDEX,
            .position = (Index)response->observations.count});
    const uint64_t hash = number_hash(values[i], 0);
    response->observations.items[response->observations.count - 1].value += hash;
    response->content += hash;
    response->total += values[i];
    response->masses += is_mass(variable, values[i]);
  }
  response->values += length;
}

static Response response_of(Arena *arena, const Compiled *compiled) {
  Response response = {.rows = compiled->rows};
  const Index **rows = NEW(arena, const Index *, compiled->quantities.count);
  for (size_t v = 0; v < compiled->model->variables.count; v++) {
    const Variable *variable = &compiled->model->variables.items[v];
    if (variable->unknown != NO_NODE) continue;
    const Index q = variable_site(compiled, variable)->quantity;
    if (!rows[q]) {
      rows[q] = quantity_rows(arena, compiled, &compiled->quantities.items[q]);
      listing_add(arena, &response.names, "`%s`", compiled->quantities.items[q].name);
    }
    add_variable(arena, &response, compiled, variable, rows[q]);
  }
  for (size_t i = 0; i < response.observations.count; i++)
    response.grouping += XXH3_64bits(&response.observations.items[i].value, sizeof(uint64_t));
  return response;
}

// A column's cells at the observations: alone, and each with its observation's value.
typedef struct ColumnContent {
  uint64_t alone, paired;
  bool telling; // it is neither constant nor the response itself
} ColumnContent;

static ColumnContent column_content(const Response *response, const Column *column) {
  ColumnContent content = {0};
  bool varies = false, differs = false;
  for (size_t i = 0; i < response->observations.count; i++) {
    const Observation *x = &response->observations.items[i];
    const uint64_t cell = cell_hash(column, x->row, 0);
    content.alone += cell;
    content.paired += cell_hash(column, x->row, x->value);
    varies = varies || cell != cell_hash(column, response->observations.items[0].row, 0);
    differs = differs || cell != x->value;
  }
  content.telling = varies && differs;
  return content;
}

typedef enum Agreement { UNRELATED, SHUFFLED, AGREED } Agreement;

static Agreement agreement_on(const Response *responses, size_t count, const Column *column) {
  const ColumnContent first = column_content(&responses[0], column);
  Agreement agreement = first.telling ? AGREED : UNRELATED;
  for (size_t k = 1; k < count && agreement != UNRELATED; k++) {
    const Column *twin = table_column(responses[k].rows, column->name);
    const ColumnContent other = twin ? column_content(&responses[k], twin) : (ColumnContent){0};
    if (other.paired != first.paired) agreement = other.alone == first.alone ? SHUFFLED : UNRELATED;
  }
  return agreement;
}

// Returns a column that puts the same values in other rows, if none puts them in the same ones.
static const char *hash_shared_cells(Response *responses, size_t count) {
  const char *shuffled = NULL;
  bool agreed = false;
  for (size_t c = 0; responses[0].rows && c < responses[0].rows->column_count; c++) {
    const Column *column = &responses[0].rows->columns[c];
    const Agreement agreement = agreement_on(responses, count, column);
    if (agreement == SHUFFLED && !shuffled) shuffled = column->name;
    if (agreement != AGREED) continue;
    agreed = true;
    for (size_t k = 0; k < count; k++) {
      const Column *twin = table_column(responses[k].rows, column->name);
      for (size_t i = 0; i < responses[k].observations.count; i++) {
        Observation *x = &responses[k].observations.items[i];
        x->cells = cell_hash(twin, x->row, x->cells);
      }
    }
  }
  return agreed ? NULL : shuffled;
}

static int by_identity(const void *first, const void *second) {
  const Observation *a = first, *b = second;
  if (a->value != b->value) return a->value < b->value ? -1 : 1;
  if (a->cells != b->cells) return a->cells < b->cells ? -1 : 1;
  return (a->position > b->position) - (a->position < b->position);
}

static const Index *shared_order(Arena *arena, Response *response) {
  const size_t count = response->observations.count;
  if (count > 0) qsort(response->observations.items, count, sizeof(Observation), by_identity);
  Index *order = NEW(arena, Index, count);
  for (size_t i = 0; i < count; i++)
    order[i] = response->observations.items[i].position;
  return order;
}

static const char *describe(Arena *arena, const char *name, const Response *response) {
  return arena_format(arena, "%s observes %s of %s, with sum %.10g", name,
                      counted(arena, response->values, "value"),
                      listing_text(arena, &response->names), response->total);
}

void warn_of_masses(Messages *messages, const char *first, size_t first_masses, const char *second,
                    size_t second_masses) {
  report_warning(messages, (Span){0},
                 "%s gives a probability to %zu of the values and %s to %zu, and a density to the "
                 "rest; a density depends on the unit of measurement, so their ranking does too",
                 first, first_masses, second, second_masses);
}

bool responses_match(Arena *arena, Messages *messages, ComparedModel *models, size_t count) {
  Response *responses = NEW(arena, Response, count);
  bool grouped_alike = true;
  for (size_t k = 0; k < count; k++) {
    responses[k] = response_of(arena, models[k].compiled);
    grouped_alike = grouped_alike && responses[k].grouping == responses[0].grouping;
    if (responses[k].content != responses[0].content) {
      report_error(messages, (Span){0},
                   "the responses differ, so the criteria cannot be compared: %s; %s. Give every "
                   "model the same rows, and the response on the same scale",
                   describe(arena, models[0].name, &responses[0]),
                   describe(arena, models[k].name, &responses[k]));
      return false;
    }
    if (responses[k].masses != responses[0].masses)
      warn_of_masses(messages, models[0].name, responses[0].masses, models[k].name,
                     responses[k].masses);
  }
  const char *shuffled = grouped_alike ? hash_shared_cells(responses, count) : NULL;
  if (shuffled) {
    report_error(messages, (Span){0},
                 "the responses differ, so the criteria cannot be compared: the values are the "
                 "same, but they belong to other rows, going by `%s`. Give every model the same "
                 "data",
                 shuffled);
    return false;
  }
  for (size_t k = 0; k < count; k++)
    models[k].order = grouped_alike ? shared_order(arena, &responses[k]) : NULL;
  return true;
}
