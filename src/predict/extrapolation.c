// Measures how far each node of a field's factor lies outside the fitted ones, and finds the rows
// that look up the furthest.
#include "src/predict/extrapolation.h"

#include "runtime/field/process.h"
#include "src/compile/sites.h"

#include <math.h>

// A site is far once it is this share of the data's extent outside them.
static const double far_share = 0.5;

// From the box that holds the fitted sites.
static const double *distances_outside(Arena *arena, FieldGrowth growth) {
  const Process *larger = growth.larger->process, *fitted = growth.fitted->process;
  double *distances = NEW(arena, double, larger->site_count);
  for (size_t k = 0; k < POINT_AXES; k++) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < fitted->site_count; i++)
      low = fmin(low, fitted->sites[i].at[k]), high = fmax(high, fitted->sites[i].at[k]);
    for (size_t i = 0; i < larger->site_count; i++) {
      const double at = larger->sites[i].at[k];
      distances[i] = hypot(distances[i], fmax(0, fmax(low - at, at - high)));
    }
  }
  return distances;
}

static bool is_walk(const Field *field) {
  return field->structure && field_is_intrinsic(field) &&
         (field->structure->layout == NODES_STEPS || field->structure->layout == NODES_TIMES);
}

// In nodes, from the ends of what was fitted of the same copy; 0 throughout a new copy.
static const double *steps_outside(Arena *arena, FieldGrowth growth) {
  const size_t size = growth.larger->size;
  Index *copy = NEW(arena, Index, size);
  const size_t copies = pattern_components(arena, &growth.larger->pattern, copy);
  Index *first = NEW(arena, Index, copies), *end = NEW(arena, Index, copies);
  for (Index i = 0; i < size; i++) {
    if (growth.fitted_node[i] == NO_INDEX) continue;
    if (end[copy[i]] == 0) first[copy[i]] = i;
    end[copy[i]] = i + 1;
  }
  double *steps = NEW(arena, double, size);
  for (Index i = 0; i < size; i++)
    if (end[copy[i]] > 0) steps[i] = fmax((double)first[copy[i]] - i, i + 1.0 - end[copy[i]]);
  return steps;
}

typedef struct OutlyingRows {
  size_t count; // 0 if that is not known
  Span farthest;
  double largest;
} OutlyingRows;

static OutlyingRows rows_beyond(Arena *arena, const Compiled *extended, Index v,
                                const GrowthFactor *factor, const double *distances, double limit) {
  const Variable *variable = &extended->model->variables.items[v];
  const Quantity *quantity = variable_quantity(extended, variable);
  const Member *members = quantity_elements(arena, extended, quantity);
  OutlyingRows found = {.farthest = span_in_file(extended->new_path, 0)};
  // Rows look up no one node of a field on a mesh.
  for (size_t i = 0; !quantity->at_row && i < factor->growth.larger->size; i++)
    found.largest = fmax(found.largest, distances[i]);
  for (size_t row = extended->fitted_rows; quantity->at_row && row < extended->rows->row_count;
       row++) {
    const Member member = members[quantity->at_row[row]];
    if (member.variable != v) continue;
    const Index node = variable->element ? variable->element[member.index] : member.index;
    const double distance = distances[factor_node(factor, node)];
    found.count += distance > limit;
    if (distance <= found.largest) continue;
    found.largest = distance;
    found.farthest = span_in_file(extended->new_path, extended->rows->line[row]);
  }
  return found;
}

void warn_of_extrapolation(Arena *arena, Messages *messages, const Extension *extension,
                           Index variable) {
  const Compiled *extended = extension->extended;
  const char *name = extended->model->variables.items[variable].name;
  const GrowthFactorList factors = growth_factors(arena, growth_of(extension->fields[variable]));
  for (const GrowthFactor *own = factors.items; own < factors.items + factors.count; own++) {
    const Process *process = own->growth.fitted->process;
    if (!process && !is_walk(own->growth.fitted)) continue;
    const double limit = process ? far_share * process->extent : 0;
    const OutlyingRows rows =
        rows_beyond(arena, extended, variable, own,
                    (process ? distances_outside : steps_outside)(arena, own->growth), limit);
    if (rows.largest <= limit) continue;
    const char *lie = rows.count == 1 ? " lies" : "s lie";
    const char *count = rows.count > 0 ? arena_format(arena, "%zu", rows.count) : "some";
    if (process)
      report_warning(messages, rows.farthest,
                     "%s new point%s far outside the data of `%s`: by up to %.3g, where the "
                     "data are %.3g across; check the units and the order of the coordinates",
                     count, lie, name, rows.largest, process->extent);
    else
      report_warning(messages, rows.farthest,
                     "%s new row%s beyond the ends of the walk `%s`, which is "
                     "extrapolated there, with a variance that grows at each step, so a mean on "
                     "the log scale may be enormous; drop such rows, or read the median",
                     count, lie, name);
  }
}
