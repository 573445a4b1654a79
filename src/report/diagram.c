// Positions the nodes of the model's DAG, each a level above its highest child. Each plate or
// scalar is a rigid block, placed from the bottom up, as near above its children as it fits.
#include "src/report/diagram.h"

#include "src/report/page.h"
#include "src/report/sample.h"

#include <string.h>

enum { PITCH = 78, GAP = 14, PADDING = 10 };

const char *extent_text(Arena *arena, const Quantity *quantity) {
  const char *text = "";
  for (size_t k = 0; k < quantity->axis_count; k++) {
    const Axis *axis = &quantity->axes[k];
    const char *name = axis->name ? axis->name : quantity->per_row && !axis->labels ? "row" : NULL;
    text = arena_format(arena, "%s%s%s", text, k > 0 ? " × " : "",
                        name ? arena_format(arena, "%s (%zu)", name, axis->length)
                             : arena_format(arena, "%zu", axis->length));
  }
  return text;
}

// Arrays can feed each other element by element, so the graph of names may have cycles.
static size_t level_of(Diagram *diagram, Index v) {
  Vertex *vertex = &diagram->vertices[v];
  if (vertex->visited) return vertex->level;
  vertex->visited = true;
  for (size_t k = 0; k < vertex->children.count; k++) {
    const size_t below = level_of(diagram, vertex->children.items[k]);
    if (below >= vertex->level) vertex->level = below + 1;
  }
  if (vertex->level > diagram->top) diagram->top = vertex->level;
  return vertex->level;
}

static void join_plate(Diagram *diagram, Index v) {
  const Quantity *quantity = &diagram->quantities[v];
  Vertex *vertex = &diagram->vertices[v];
  const char *label = extent_text(diagram->arena, quantity);
  const bool shareable = strchr(label, '(') != NULL;
  size_t p = shareable ? 0 : diagram->plates.count;
  while (p < diagram->plates.count && strcmp(diagram->plates.items[p].label, label) != 0)
    p++;
  if (p == diagram->plates.count)
    PUSH(diagram->arena, diagram->plates, {.label = label, .lowest = SIZE_MAX});
  Plate *plate = &diagram->plates.items[vertex->block = p];
  PUSH(diagram->arena, plate->members, v);
  if (vertex->level < plate->lowest) plate->lowest = vertex->level;
  if (vertex->level > plate->highest) plate->highest = vertex->level;
  const double law = quantity->law_name ? 0.85 * text_width(quantity->law_name) : 0;
  vertex->half_width = fmin(fmax(1.1 * text_width(quantity->name), law), WIDEST_NAME) / 2 + 14;
}

static void arrange_members(const Diagram *diagram, Plate *plate) {
  for (size_t level = plate->lowest; level <= plate->highest; level++) {
    double width = -GAP;
    for (size_t k = 0; k < plate->members.count; k++) {
      Vertex *vertex = &diagram->vertices[plate->members.items[k]];
      if (vertex->level != level) continue;
      vertex->x = width + GAP + vertex->half_width;
      width = vertex->x + vertex->half_width;
    }
    for (size_t k = 0; k < plate->members.count; k++)
      if (diagram->vertices[plate->members.items[k]].level == level)
        diagram->vertices[plate->members.items[k]].x -= width / 2;
    plate->half_width = fmax(plate->half_width, width / 2);
  }
  if (*plate->label)
    plate->half_width =
        fmax(plate->half_width, 0.45 * fmin(text_width(plate->label), 2 * WIDEST_NAME)) + PADDING;
}

double vertex_x(const Diagram *diagram, const Vertex *vertex) {
  return diagram->shift + diagram->plates.items[vertex->block].x + vertex->x;
}

double level_y(const Diagram *diagram, size_t level) {
  return HALF_HEIGHT + 2 * PADDING + PITCH * (double)(diagram->top - level);
}

static bool is_free(const Diagram *diagram, const Plate *plate, double x) {
  for (size_t p = 0; p < diagram->plates.count; p++) {
    const Plate *other = &diagram->plates.items[p];
    if (other->placed && other->lowest <= plate->highest && plate->lowest <= other->highest &&
        fabs(x - other->x) < plate->half_width + other->half_width + GAP - 0.01)
      return false;
  }
  return true;
}

static void place_plate(const Diagram *diagram, Plate *plate) {
  double sum = 0, pulls = 0;
  for (size_t k = 0; k < plate->members.count; k++) {
    const Vertex *vertex = &diagram->vertices[plate->members.items[k]];
    for (size_t c = 0; c < vertex->children.count; c++) {
      const Vertex *child = &diagram->vertices[vertex->children.items[c]];
      if (diagram->plates.items[child->block].placed)
        sum += vertex_x(diagram, child) - vertex->x, pulls++;
    }
  }
  const double wanted = pulls > 0 ? sum / pulls : 0;
  double best = is_free(diagram, plate, wanted) ? wanted : INFINITY;
  for (size_t p = 0; p < diagram->plates.count; p++)
    for (int side = -1; side <= 1 && diagram->plates.items[p].placed; side += 2) {
      const Plate *other = &diagram->plates.items[p];
      const double x = other->x + side * (other->half_width + plate->half_width + GAP);
      if (fabs(x - wanted) < fabs(best - wanted) && is_free(diagram, plate, x)) best = x;
    }
  plate->x = best;
  plate->placed = true;
}

// On each level plates go first, as they are harder to fit.
static void lay_out(Diagram *diagram) {
  for (Index v = 0; v < diagram->count; v++)
    for (size_t k = 0; k < diagram->quantities[v].parents.count; k++) {
      const Index parent = diagram->quantities[v].parents.items[k];
      if (parent != v) PUSH(diagram->arena, diagram->vertices[parent].children, v);
    }
  for (Index v = 0; v < diagram->count; v++) {
    (void)level_of(diagram, v);
    join_plate(diagram, v);
  }
  Range across = EMPTY_RANGE;
  for (size_t turn = 0; turn <= 2 * diagram->top + 1; turn++)
    for (size_t p = 0; p < diagram->plates.count; p++) {
      Plate *plate = &diagram->plates.items[p];
      if (2 * plate->lowest + (plate->members.count == 1) != turn) continue;
      arrange_members(diagram, plate);
      place_plate(diagram, plate);
      across = range_with(range_with(across, plate->x - plate->half_width),
                          plate->x + plate->half_width);
    }
  diagram->width = fmax(across.high - across.low + 2 * PADDING, KEY_WIDTH);
  diagram->shift = (diagram->width - across.low - across.high) / 2;
}

Diagram diagram_of(Arena *arena, const Compiled *compiled) {
  const size_t count = compiled->quantities.count;
  Diagram diagram = {arena, compiled->quantities.items, count,
                     .vertices = NEW(arena, Vertex, count)};
  lay_out(&diagram);
  return diagram;
}
