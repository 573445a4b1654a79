// What follows from a layout alone: counts of nodes, gaps in time, and a banded order.
#ifndef TGM_FIELD_GEOMETRY_H
#define TGM_FIELD_GEOMETRY_H

#include "runtime/field/structure.h"

size_t sites_size(NodeSet layout, const Sites *sites);

Geometry geometry_of(Arena *arena, NodeSet layout, const Sites *copies, size_t copy_count);

// The place in geometry->gaps of the gap between times t - 1 and t.
size_t geometry_gap_before(const Geometry *geometry, const Sites *sites, size_t t);

// The nodes in order of time, in which Q is banded; or NULL for a layout without equal steps.
const Index *order_by_time(Arena *arena, NodeSet layout, const Sites *copies, size_t copy_count);

#endif
