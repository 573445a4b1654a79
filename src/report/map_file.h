// The polygons of `--map`, joined to a model's areas by id.
#ifndef TGM_REPORT_MAP_FILE_H
#define TGM_REPORT_MAP_FILE_H

#include "src/data/table.h"
#include "src/graph/features.h"
#include "src/report/drawing.h"

// `id_field` may be NULL. On failure: an error, and NULL.
const Features *map_read(Arena *arena, Messages *messages, const char *path, const char *id_field);

// An outline for each id, which is empty if the map lacks it. On failure: an error, and NULL.
const Outline *map_outlines(Arena *arena, const Features *map, const Labels *ids,
                            const char *id_column, Outlines *rest);

// A site for each id, and the other polygons behind them. On failure: an error, and false.
bool map_drawing(Arena *arena, const Features *map, const Labels *ids, const char *id_column,
                 Drawing *drawing);

// The column of the data that names the most polygons, or NULL if none does.
const Column *map_id_column(Arena *arena, const Features *map, const Table *rows);

#endif
