// A node stands one level above its highest child. Each plate, and each scalar, is a rigid block,
// and blocks are set down from the bottom, as near above their children as the others allow.
#include "src/report/dag_figure.h"

#include "src/report/plot.h"

#include <string.h>

enum { PITCH = 78, HALF_HEIGHT = 18, GAP = 14, PADDING = 10, WIDEST_NAME = 150, KEY_WIDTH = 290 };

typedef struct Vertex {
  IndexList children;
  bool visited;
  size_t level, block;
  double x, half_width; // x is from its block's middle
} Vertex;

typedef struct Plate {
  const char *label; // empty for a scalar, which has no frame
  IndexList members;
  size_t lowest, highest;
  double x, half_width;
  bool placed;
} Plate;

typedef struct Diagram {
  Arena *arena;
  const Quantity *quantities;
  size_t count, top;
  Vertex *vertices;
  LIST(Plate) plates;
  double shift;
} Diagram;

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

static double x_of(const Diagram *diagram, const Vertex *vertex) {
  return diagram->shift + diagram->plates.items[vertex->block].x + vertex->x;
}

static double y_of(const Diagram *diagram, size_t level) {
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

static void set_down(const Diagram *diagram, Plate *plate) {
  double sum = 0, pulls = 0;
  for (size_t k = 0; k < plate->members.count; k++) {
    const Vertex *vertex = &diagram->vertices[plate->members.items[k]];
    for (size_t c = 0; c < vertex->children.count; c++) {
      const Vertex *child = &diagram->vertices[vertex->children.items[c]];
      if (diagram->plates.items[child->block].placed)
        sum += x_of(diagram, child) - vertex->x, pulls++;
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

// Returns the width. On each level plates go first, as they are harder to fit.
static double lay_out(Diagram *diagram) {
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
      set_down(diagram, plate);
      across = range_with(range_with(across, plate->x - plate->half_width),
                          plate->x + plate->half_width);
    }
  const double width = fmax(across.high - across.low + 2 * PADDING, KEY_WIDTH);
  diagram->shift = (width - across.low - across.high) / 2;
  return width;
}

// How far to one side an arrow must bow to pass the nodes on the levels between its ends.
static double bow_of(const Diagram *diagram, const Vertex *from, const Vertex *to) {
  double bow = 0;
  for (const Vertex *other = diagram->vertices; other < diagram->vertices + diagram->count;
       other++) {
    if (other->level <= to->level || other->level >= from->level) continue;
    const double t = (double)(from->level - other->level) / (double)(from->level - to->level);
    const double miss =
        (1 - t) * x_of(diagram, from) + t * x_of(diagram, to) - x_of(diagram, other);
    const double need = (other->half_width + 6 - fabs(miss)) / (2 * t * (1 - t));
    if (need > fabs(bow)) bow = copysign(need, miss);
  }
  return bow;
}

typedef struct Spot {
  double x, y;
} Spot;

// Where the line from the node's middle to a spot leaves its rounded box.
static Spot rim_towards(const Diagram *diagram, const Vertex *vertex, Spot spot) {
  const Spot middle = {x_of(diagram, vertex), y_of(diagram, vertex->level)};
  const double dx = spot.x - middle.x, dy = spot.y - middle.y;
  const double reach =
      cbrt(pow(fabs(dx) / (vertex->half_width + 1), 3) + pow(fabs(dy) / (HALF_HEIGHT + 1), 3));
  return (Spot){middle.x + dx / reach, middle.y + dy / reach};
}

static void draw_arrow(Page *page, const Diagram *diagram, const Vertex *from, const Vertex *to) {
  const Spot bend = {(x_of(diagram, from) + x_of(diagram, to)) / 2 + bow_of(diagram, from, to),
                     (y_of(diagram, from->level) + y_of(diagram, to->level)) / 2 + 0.1};
  const Spot start = rim_towards(diagram, from, bend), end = rim_towards(diagram, to, bend);
  put(page,
      "<path d=\"M%.1f %.1fQ%.1f %.1f %.1f %.1f\" fill=\"none\" stroke=\"" MUTED "\"/>"
      "<path d=\"M0 0l-8 3v-6z\" fill=\"" MUTED "\" transform=\"translate(%.1f %.1f) "
      "rotate(%.0f)\"/>\n",
      start.x, start.y, bend.x, bend.y, end.x, end.y, end.x, end.y,
      atan2(end.y - bend.y, end.x - bend.x) * 180 / M_PI);
}

static const char observed_style[] = "fill=\"" PALE_BLUE "\" stroke=\"" INK "\"";
static const char random_style[] = "fill=\"#fff\" stroke=\"" INK "\"";
static const char computed_style[] = "fill=\"#fff\" stroke=\"" MUTED "\" stroke-dasharray=\"4 3\"";

static void draw_box(Page *page, Spot middle, double half_width, double half_height,
                     const char *style) {
  put(page, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" rx=\"%.1f\" %s/>",
      middle.x - half_width, middle.y - half_height, 2 * half_width, 2 * half_height, half_height,
      style);
}

static void draw_vertex(Page *page, const Diagram *diagram, Index v) {
  const Quantity *quantity = &diagram->quantities[v];
  const Vertex *vertex = &diagram->vertices[v];
  const Spot at = {x_of(diagram, vertex), y_of(diagram, vertex->level)};
  const bool random = quantity->law_name || quantity->variables.count > 0;
  draw_box(page, at, vertex->half_width, HALF_HEIGHT,
           quantity->data ? observed_style
           : random       ? random_style
                          : computed_style);
  put(page, "<g font-weight=\"bold\">");
  figure_text(page, at.x, at.y + (quantity->law_name ? -2 : 4), ANCHOR_MIDDLE,
              text_fitted(page->arena, quantity->name, WIDEST_NAME));
  put(page, "</g><g font-size=\"10\" fill=\"#454e57\">");
  if (quantity->law_name)
    figure_text(page, at.x, at.y + 11, ANCHOR_MIDDLE,
                text_fitted(page->arena, quantity->law_name, WIDEST_NAME));
  put(page, "</g>\n");
}

static void draw_plate(Page *page, const Diagram *diagram, const Plate *plate, bool label) {
  const double left = diagram->shift + plate->x - plate->half_width;
  const double top = y_of(diagram, plate->highest) - HALF_HEIGHT - 8;
  const double bottom = y_of(diagram, plate->lowest) + HALF_HEIGHT + 19;
  if (!label) {
    put(page,
        "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" rx=\"5\" fill=\"#f4f6f8\" "
        "stroke=\"#b4bac1\"/>\n",
        left, top, 2 * plate->half_width, bottom - top);
    return;
  }
  put(page, "<g font-size=\"10\" fill=\"" MUTED "\" stroke=\"#f4f6f8\" stroke-width=\"3\" "
            "paint-order=\"stroke\">");
  figure_text(page, left + 2 * plate->half_width - 5, bottom - 5, ANCHOR_END,
              text_fitted(page->arena, plate->label, 2 * WIDEST_NAME));
  put(page, "</g>");
}

static void draw_key(Page *page, double left, double y) {
  static const char *const styles[] = {observed_style, random_style, computed_style};
  static const char *const words[] = {"observed", "unknown", "computed"};
  for (size_t k = 0; k < COUNT_OF(words); k++) {
    const double x = left + 20 + 92 * (double)k;
    draw_box(page, (Spot){x, y}, 11, 7, styles[k]);
    figure_text(page, x + 16, y + 4, ANCHOR_START, words[k]);
  }
}

void draw_dag(Page *page, const Compiled *compiled) {
  const size_t count = compiled->quantities.count;
  Diagram diagram = {page->arena, compiled->quantities.items, count,
                     .vertices = NEW(page->arena, Vertex, count)};
  const double width = lay_out(&diagram), bottom = y_of(&diagram, 0) + 60;
  const Plate *plates = diagram.plates.items, *end = plates + diagram.plates.count;
  figure_begin(page, "dag", "The model as a directed graph", width, bottom + 14);
  for (const Plate *plate = plates; plate < end; plate++)
    if (*plate->label) draw_plate(page, &diagram, plate, false);
  for (const Vertex *vertex = diagram.vertices; vertex < diagram.vertices + count; vertex++)
    for (size_t k = 0; k < vertex->children.count; k++)
      draw_arrow(page, &diagram, vertex, &diagram.vertices[vertex->children.items[k]]);
  for (const Plate *plate = plates; plate < end; plate++)
    if (*plate->label) draw_plate(page, &diagram, plate, true);
  for (Index v = 0; v < count; v++)
    draw_vertex(page, &diagram, v);
  draw_key(page, (width - KEY_WIDTH) / 2, bottom);
  figure_end(page);
}
