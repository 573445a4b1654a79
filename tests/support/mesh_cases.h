// Meshes to test on, and the covariance that they define, written apart from runtime/field.
#ifndef TGM_TESTS_MESH_CASES_H
#define TGM_TESTS_MESH_CASES_H

#include "src/graph/mesh/generate.h"

// Fails the test on an error.
Mesh *mesh_made(Arena *arena, MeshRequest request);

// Between planar sites, by dense algebra.
double *mesh_definition(Arena *arena, const Mesh *mesh, double range, const Point *sites,
                        size_t count);

#endif
