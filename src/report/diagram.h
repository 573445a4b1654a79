// Places a model's nodes on levels, in plates of those that repeat alike.
#ifndef TGM_REPORT_DIAGRAM_H
#define TGM_REPORT_DIAGRAM_H

#include "src/compile/compile.h"

enum { HALF_HEIGHT = 18, WIDEST_NAME = 150, KEY_WIDTH = 290 };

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
  double shift, width;
} Diagram;

Diagram diagram_of(Arena *arena, const Compiled *compiled);

// The middle of a node.
double vertex_x(const Diagram *diagram, const Vertex *vertex);
double level_y(const Diagram *diagram, size_t level);

// "fips (100) × period (2)", "row (40)", "3"; empty for a scalar.
const char *extent_text(Arena *arena, const Quantity *quantity);

#endif
