// Finds each element's site and panel: by an axis of nodes or points, or by the rows that read it.
#include "src/report/map_geometry.h"

#include "src/run/quantities.h"

#include <string.h>

// An array that a loop fills may be as long as the data by chance, so only its data can tie it.
Index element_at_row(const Compiled *compiled, const Quantity *quantity, size_t row) {
  if (quantity->at_row) return quantity->at_row[row];
  const bool per_row = quantity->axis_count == 1 &&
                       node_length(compiled->model, quantity->node) == compiled->rows->row_count &&
                       (quantity->per_row || (quantity->data && !quantity->axes[0].labels));
  return per_row ? (Index)row : NO_INDEX;
}

// The labels on every axis but one.
static const char *panel_name(Arena *arena, const Quantity *quantity, size_t skipped,
                              size_t panel) {
  const char *name = "";
  for (size_t k = quantity->axis_count; k-- > 0;) {
    if (k == skipped) continue;
    const Axis *axis = &quantity->axes[k];
    const char *label = axis_label(arena, axis, panel % axis->length);
    name = arena_format(arena, "%s%s%s", label, *name ? ", " : "", name);
    panel /= axis->length;
  }
  return name;
}

// The number of elements that some successive axes span.
static size_t axes_length(const Quantity *quantity, size_t first, size_t end) {
  size_t span = 1;
  for (size_t k = first; k < end; k++)
    span *= quantity->axes[k].length;
  return span;
}

// The site of each position on an axis, as the rows that look them up have it; or NULL.
static const Index *axis_points(Arena *arena, const MapGeometry *geometry, const Compiled *compiled,
                                const Quantity *quantity, size_t axis) {
  const size_t length = quantity->axes[axis].length;
  if (!quantity->at_row || length != geometry->count) return NULL;
  const size_t after = axes_length(quantity, axis + 1, quantity->axis_count);
  Index *along = NEW(arena, Index, length);
  for (size_t r = 0; r < compiled->rows->row_count; r++)
    along[quantity->at_row[r] / after % length] = geometry->of_rows.site[r];
  for (size_t r = 0; r < compiled->rows->row_count; r++)
    if (along[quantity->at_row[r] / after % length] != geometry->of_rows.site[r]) return NULL;
  return along;
}

static bool place_by_axis(Arena *arena, const MapGeometry *geometry, const Compiled *compiled,
                          const Quantity *quantity, size_t length, Placement *placement) {
  for (size_t k = 0; k < quantity->axis_count; k++) {
    if (!quantity->axes[k].labels) continue;
    const Index *along = geometry->graph ? axis_nodes(arena, &quantity->axes[k], geometry->graph)
                                         : axis_points(arena, geometry, compiled, quantity, k);
    if (!along) continue;
    const size_t before = axes_length(quantity, 0, k),
                 after = axes_length(quantity, k + 1, quantity->axis_count);
    Index *site = NEW(arena, Index, length), *panel = NEW(arena, Index, length);
    const char **names = NEW(arena, const char *, before *after);
    for (size_t outer = 0, e = 0; outer < before; outer++)
      for (size_t i = 0; i < quantity->axes[k].length; i++)
        for (size_t inner = 0; inner < after; inner++, e++) {
          site[e] = along[i];
          panel[e] = (Index)(outer * after + inner);
        }
    for (size_t p = 0; p < before * after; p++)
      names[p] = panel_name(arena, quantity, k, p);
    *placement = (Placement){site, panel, before * after, names};
    return true;
  }
  return false;
}

// An element that rows of several panels share, such as a site's effect, needs only one panel.
static bool place_by_rows(Arena *arena, const Placement *rows, const Compiled *compiled,
                          const Quantity *quantity, size_t length, Placement *placement) {
  Index *site = NEW(arena, Index, length), *panel = NEW(arena, Index, length);
  for (size_t e = 0; e < length; e++)
    site[e] = NO_INDEX;
  bool panelled = true;
  for (size_t r = 0; r < compiled->rows->row_count; r++) {
    const Index e = element_at_row(compiled, quantity, r);
    if (e >= length || (site[e] != NO_INDEX && site[e] != rows->site[r])) return false;
    panelled = panelled && (site[e] == NO_INDEX || panel[e] == rows->panel[r]);
    site[e] = rows->site[r];
    panel[e] = rows->panel[r];
  }
  static const char *const unnamed[] = {""};
  *placement = panelled ? (Placement){site, panel, rows->panel_count, rows->panel_names}
                        : (Placement){site, NEW(arena, Index, length), 1, unnamed};
  return true;
}

bool place_quantity(Arena *arena, const MapGeometry *geometry, const Compiled *compiled,
                    const Quantity *quantity, Placement *placement) {
  const size_t length = axes_length(quantity, 0, quantity->axis_count);
  if (quantity->axis_count == 0 || length == 0) return false;
  if (quantity == geometry->field) {
    *placement = geometry->of_field;
    return true;
  }
  if ((geometry->are_points || (geometry->graph && quantity->graph == geometry->graph)) &&
      place_by_axis(arena, geometry, compiled, quantity, length, placement))
    return true;
  return geometry->of_rows.site &&
         place_by_rows(arena, &geometry->of_rows, compiled, quantity, length, placement);
}
