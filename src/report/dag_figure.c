// Draws the model's DAG as SVG, from the back: plates, arrows, the plates' labels, and nodes.
#include "src/report/dag_figure.h"

#include "src/report/diagram.h"

#include <math.h>

// How far to one side an arrow must bow to pass the nodes on the levels between its ends.
static double bow_of(const Diagram *diagram, const Vertex *from, const Vertex *to) {
  double bow = 0;
  for (const Vertex *other = diagram->vertices; other < diagram->vertices + diagram->count;
       other++) {
    if (other->level <= to->level || other->level >= from->level) continue;
    const double t = (double)(from->level - other->level) / (double)(from->level - to->level);
    const double miss =
        (1 - t) * vertex_x(diagram, from) + t * vertex_x(diagram, to) - vertex_x(diagram, other);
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
  const Spot middle = {vertex_x(diagram, vertex), level_y(diagram, vertex->level)};
  const double dx = spot.x - middle.x, dy = spot.y - middle.y;
  const double reach =
      cbrt(pow(fabs(dx) / (vertex->half_width + 1), 3) + pow(fabs(dy) / (HALF_HEIGHT + 1), 3));
  return (Spot){middle.x + dx / reach, middle.y + dy / reach};
}

static void draw_arrow(Page *page, const Diagram *diagram, const Vertex *from, const Vertex *to) {
  const Spot bend = {(vertex_x(diagram, from) + vertex_x(diagram, to)) / 2 +
                         bow_of(diagram, from, to),
                     (level_y(diagram, from->level) + level_y(diagram, to->level)) / 2 + 0.1};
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
  const Spot at = {vertex_x(diagram, vertex), level_y(diagram, vertex->level)};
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
  const double top = level_y(diagram, plate->highest) - HALF_HEIGHT - 8;
  const double bottom = level_y(diagram, plate->lowest) + HALF_HEIGHT + 19;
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
  const Diagram diagram = diagram_of(page->arena, compiled);
  const double width = diagram.width, bottom = level_y(&diagram, 0) + 60;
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
