// A mesh as a file: a table with a row for each triangle, or a map with a polygon for each.
#ifndef TGM_GRAPH_MESH_MESH_FILE_H
#define TGM_GRAPH_MESH_MESH_FILE_H

#include "runtime/field/mesh.h"
#include "src/data/inputs.h"

#include <stdio.h>

// On failure: errors, and NULL.
Mesh *mesh_read(Inputs *inputs, const InputFile *file);

// Each keeps every digit, so that the mesh is read back the same.
void mesh_write_csv(FILE *stream, const Mesh *mesh);
void mesh_write_geojson(FILE *stream, const Mesh *mesh);

#endif
