// Reads and writes the triangles of a mesh, and checks that those read fit together.
#include "src/graph/mesh/mesh_file.h"

#include "src/data/table.h"
#include "src/graph/mesh/generate.h"
#include "src/text/number.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define CORNER_COLUMNS "x1,y1,x2,y2,x3,y3"
static const char *const corner_columns[3][2] = {{"x1", "y1"}, {"x2", "y2"}, {"x3", "y3"}};
static const char barrier_column[] = "barrier";

typedef struct MeshReader {
  Inputs *inputs;
  const InputFile *file;
  LIST(LooseTriangle) triangles;
} MeshReader;

#define REFUSE(reader, line, ...)                                                                  \
  (report_error((reader)->inputs->messages, span_in_file((reader)->file->path, line),              \
                __VA_ARGS__),                                                                      \
   false)

// `mark` is the text of its `barrier`, or NULL.
static bool add_triangle(MeshReader *reader, size_t line, LooseTriangle triangle,
                         const char *mark) {
  const size_t number = reader->triangles.count + 1;
  double(*xy)[2] = triangle.xy;
  const double ax = xy[1][0] - xy[0][0], ay = xy[1][1] - xy[0][1];
  const double bx = xy[2][0] - xy[0][0], by = xy[2][1] - xy[0][1];
  const double size = ax * ax + ay * ay + bx * bx + by * by;
  if (!(fabs(ax * by - ay * bx) > 1e-10 * size && size > 1e-100 && size < 1e100))
    return REFUSE(reader, line,
                  "triangle %zu has no area that can be measured: correct its corners, or leave it "
                  "out",
                  number);
  double flag = mark && strcasecmp(mark, "true") == 0;
  const bool is_flag =
      !mark || flag == 1 || strcasecmp(mark, "false") == 0 || number_parse(mark, &flag);
  triangle.in_barrier = flag == 1;
  if (!is_flag || (flag != 0 && flag != 1))
    return REFUSE(reader, line, "the `barrier` of triangle %zu is `%s`, but must be 0 or 1", number,
                  mark);
  PUSH(reader->inputs->arena, reader->triangles, triangle);
  return true;
}

static const Column *column_named(const Table *table, const char *name) {
  for (size_t j = 0; j < table->column_count; j++)
    if (strcasecmp(table->columns[j].name, name) == 0) return &table->columns[j];
  return NULL;
}

static bool read_rows(MeshReader *reader) {
  const Table *table = table_read(reader->inputs, reader->file);
  if (!table) return false;
  const Column *columns[6], *marks = column_named(table, barrier_column);
  for (size_t k = 0; k < 6; k++)
    if (!(columns[k] = column_named(table, corner_columns[k / 2][k % 2])))
      return REFUSE(reader, 0,
                    "this has no column `%s`, but a mesh has a row for each triangle, with its "
                    "corners in " CORNER_COLUMNS
                    "; to make one over sites, write mesh(coords(x, y))",
                    corner_columns[k / 2][k % 2]);
  for (size_t k = 0; k < 6; k++)
    if (!columns[k]->number && columns[k]->stray_row < table->row_count)
      return REFUSE(reader, table->line[columns[k]->stray_row], "`%s` must be a number here",
                    columns[k]->name);
  for (size_t row = 0; row < table->row_count; row++) {
    LooseTriangle triangle = {0};
    for (size_t k = 0; k < 6; k++) {
      if (!columns[k]->number || !isfinite(columns[k]->number[row]))
        return REFUSE(reader, table->line[row], "`%s` must be a number here", columns[k]->name);
      triangle.xy[k / 2][k % 2] = columns[k]->number[row];
    }
    if (!add_triangle(reader, table->line[row], triangle, marks ? marks->text[row] : NULL))
      return false;
  }
  return true;
}

// A feature may hold several triangles.
static bool read_polygons(MeshReader *reader) {
  const Features *features = features_read(reader->inputs, reader->file, ONLY_POLYGON_LAYER);
  if (!features || !features_are_polygons(features)) return false;
  const char *const *marks = NULL;
  for (size_t j = 0; j < features->fields.count; j++)
    if (strcasecmp(features->fields.items[j].name, barrier_column) == 0)
      marks = features->fields.items[j].values;
  for (size_t f = 0; f < features->count; f++)
    for (size_t r = 0; r < features->outlines[f].count; r++) {
      const Ring *ring = &features->outlines[f].items[r];
      const bool closed =
          ring->count == 4 && ring->xy[0] == ring->xy[6] && ring->xy[1] == ring->xy[7];
      if (ring->is_hole || (ring->count != 3 && !closed))
        return REFUSE(reader, 0,
                      "feature %zu is not a triangle, as all in a mesh must be; for a coast, write "
                      "mesh(S, barrier = FILE)",
                      f + 1);
      LooseTriangle triangle = {0};
      memcpy(triangle.xy, ring->xy, sizeof triangle.xy);
      if (!add_triangle(reader, 0, triangle, marks ? marks[f] : NULL)) return false;
    }
  return true;
}

// Corners that were rounded differently in two triangles would cut the field along their edge.
static bool check_joints(const MeshReader *reader, Arena *scratch, const Mesh *mesh) {
  const Sparse edges = mesh_edges(scratch, mesh);
  size_t shared = 0;
  for (size_t v = 0; v < mesh->vertex_count; v++)
    for (Index e = edges.pattern.start[v]; e < edges.pattern.start[v + 1]; e++) {
      shared += edges.value[e] == 2;
      if (edges.value[e] > 2)
        return REFUSE(
            reader, 0,
            "%.0f triangles share an edge at (%.7g, %.7g), so they overlap: list each once",
            edges.value[e], mesh->xy[2 * v], mesh->xy[2 * v + 1]);
    }
  const size_t pieces =
      pattern_components(scratch, &edges.pattern, NEW(scratch, Index, mesh->vertex_count));
  if (pieces > 1 && shared > 0)
    report_warning(reader->inputs->messages, span_in_file(reader->file->path, 0),
                   "this mesh is in %zu pieces, whose fields are independent: triangles join only "
                   "where their corners are equal to the last digit",
                   pieces);
  return shared > 0 || REFUSE(reader, 0,
                              "no two triangles here share an edge: a mesh needs several, with "
                              "corners that are equal to the last digit");
}

Mesh *mesh_read(Inputs *inputs, const InputFile *file) {
  MeshReader reader = {inputs, file, {0}};
  if (!(file_is_map(inputs->arena, file) ? read_polygons : read_rows)(&reader)) return NULL;
  const Mesh mesh = mesh_join(inputs->arena, reader.triangles.items, reader.triangles.count);
  Arena *scratch = arena_child(inputs->arena);
  const bool sound =
      mesh.vertex_count <= MAX_MESH_VERTICES
          ? check_joints(&reader, scratch, &mesh)
          : REFUSE(&reader, 0,
                   "this mesh has %zu vertices, and the limit is %d: make a coarser one",
                   mesh.vertex_count, MAX_MESH_VERTICES);
  arena_free(scratch);
  return sound ? COPY(inputs->arena, Mesh, &mesh, 1) : NULL;
}

// Anticlockwise, as GeoJSON asks.
static LooseTriangle loose_triangle(const Mesh *mesh, size_t t) {
  LooseTriangle loose = {.in_barrier = mesh->triangles[t].in_barrier};
  const Index *corner = mesh->triangles[t].corner;
  const double *a = mesh->xy + 2 * (size_t)corner[0], *b = mesh->xy + 2 * (size_t)corner[1],
               *c = mesh->xy + 2 * (size_t)corner[2];
  const bool clockwise = (b[0] - a[0]) * (c[1] - a[1]) < (b[1] - a[1]) * (c[0] - a[0]);
  memcpy(loose.xy[0], a, sizeof loose.xy[0]);
  memcpy(loose.xy[1], clockwise ? c : b, sizeof loose.xy[1]);
  memcpy(loose.xy[2], clockwise ? b : c, sizeof loose.xy[2]);
  return loose;
}

void mesh_write_csv(FILE *stream, const Mesh *mesh) {
  (void)fprintf(stream, CORNER_COLUMNS ",%s\n", barrier_column);
  for (size_t t = 0; t < mesh->triangle_count; t++) {
    const LooseTriangle triangle = loose_triangle(mesh, t);
    for (size_t k = 0; k < 3; k++)
      (void)fprintf(stream, "%.17g,%.17g,", triangle.xy[k][0], triangle.xy[k][1]);
    (void)fprintf(stream, "%d\n", triangle.in_barrier);
  }
}

void mesh_write_geojson(FILE *stream, const Mesh *mesh) {
  (void)fputs("{\"type\":\"FeatureCollection\",\"features\":[\n", stream);
  for (size_t t = 0; t < mesh->triangle_count; t++) {
    const LooseTriangle triangle = loose_triangle(mesh, t);
    (void)fprintf(stream,
                  "{\"type\":\"Feature\",\"properties\":{\"%s\":%d},"
                  "\"geometry\":{\"type\":\"Polygon\",\"coordinates\":[[",
                  barrier_column, triangle.in_barrier);
    for (size_t k = 0; k <= 3; k++)
      (void)fprintf(stream, "%s[%.17g,%.17g]", k > 0 ? "," : "", triangle.xy[k % 3][0],
                    triangle.xy[k % 3][1]);
    (void)fprintf(stream, "]]}}%s\n", t + 1 < mesh->triangle_count ? "," : "");
  }
  (void)fputs("]}\n", stream);
}
