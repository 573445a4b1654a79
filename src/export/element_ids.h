// What each element of a quantity is of: its area, time and the like, and its place on the map.
#ifndef TGM_EXPORT_ELEMENT_IDS_H
#define TGM_EXPORT_ELEMENT_IDS_H

#include "src/compile/compile.h"
#include "src/export/feature_table.h"

// A row for each element, with columns that tell them apart, and their points if they have any.
FeatureTable element_ids(Arena *arena, const Compiled *compiled, const Quantity *quantity);

// Gives the rows the polygons of `map` or, if that is NULL, of one of the model's graphs. If there
// are neither those nor points: an error, and false.
bool add_outlines(Arena *arena, Messages *messages, const Compiled *compiled, const Features *map,
                  FeatureTable *table);

// The second of those alone. False, and no error, if there are none.
bool add_graph_outlines(Arena *arena, const Compiled *compiled, FeatureTable *table);

// A column of a table, as numbers if it holds measurements or whole numbers that are spelt plainly.
void add_input_column(Arena *arena, FeatureTable *table, const char *name, const Column *column);

// Under a name that no other column has, in any letter case.
void add_output_column(Arena *arena, FeatureTable *table, OutputColumn column);

#endif
