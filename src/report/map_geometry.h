// The places that a model speaks of, and which of them each value and each row belongs to.
#ifndef TGM_REPORT_MAP_GEOMETRY_H
#define TGM_REPORT_MAP_GEOMETRY_H

#include "src/compile/compile.h"
#include "src/graph/features.h"
#include "src/report/drawing.h"

// Where each of some things is shown: on which site, in which of the map's panels.
typedef struct Placement {
  const Index *site; // NO_INDEX for one that has none
  const Index *panel;
  size_t panel_count;
  const char *const *panel_names;
} Placement;

typedef struct MapGeometry {
  size_t count;
  const char *const *names; // of the sites; NULL in a raster
  Drawing drawing;
  const Graph *graph;    // whose nodes the sites are; or NULL
  const Quantity *field; // or the process whose sites they are; or NULL
  bool are_points;       // or else they may be the distinct places of the rows
  Placement of_field;
  Placement of_rows; // its `site` is NULL if the rows are not tied to the sites
} MapGeometry;
typedef LIST(MapGeometry) GeometryList;

Placement one_panel(Arena *arena, const Index *site, size_t count);
Outlines backdrop_of(const Features *map); // which may be NULL
// Makes a panel of each level of a column, such as the year, if most sites have one row in each.
void find_panels(Arena *arena, const Table *rows, MapGeometry *geometry);

// One for each graph and each process, and one for the sites of any meshes and products. `map` may
// be NULL; with it, a column of ids is enough. If it fits nothing in the model: an error, and
// false.
bool map_geometries(Arena *arena, const Compiled *compiled, const Features *map,
                    GeometryList *geometries);

// False if the quantity's elements do not each lie on one site. Several may share a site and panel.
bool place_quantity(Arena *arena, const MapGeometry *geometry, const Compiled *compiled,
                    const Quantity *quantity, Placement *placement);

// The element that a row of the data holds or looks up, or NO_INDEX.
Index element_at_row(const Compiled *compiled, const Quantity *quantity, size_t row);

#endif
