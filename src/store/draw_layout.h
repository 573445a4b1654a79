// What each column of a run's draws holds, by name and label: layout.json.
#ifndef TGM_STORE_DRAW_LAYOUT_H
#define TGM_STORE_DRAW_LAYOUT_H

#include "src/compile/compile.h"
#include "src/store/files.h"

// A chain keeps every draw of the monitored series, and a thinned subset of the draws of all.
typedef enum DrawSet { SET_MONITORED, SET_SUBSET, SET_COUNT } DrawSet;

const char *draw_set_name(DrawSet set);

typedef enum SeriesRole {
  SERIES_REPORTED,
  SERIES_HIDDEN,        // random, and kept so that the model's state can be restored
  SERIES_LOG_LIK,       // of each observation; an observed vector is named for its first element
  SERIES_JOINT_LOG_LIK, // of an observed field, as a whole
} SeriesRole;

// Some or all of a quantity's elements, in adjacent columns.
typedef struct Series {
  const char *name;
  SeriesRole role;
  bool monitored;
  bool wide; // a field, or per row or per node
  // No record holds it. Its columns follow those of the records, and draw_reader.h gives them.
  bool recomputed;
  size_t axis_count;
  const Axis *axes;
  size_t count;
  const Index *elements;    // their positions in the quantity, or NULL if it has them all
  size_t column[SET_COUNT]; // its first
} Series;

typedef struct DrawLayout {
  LIST(Series) series;     // the log likelihoods come last
  size_t width[SET_COUNT]; // of a record
  size_t recomputed;       // columns beyond those
  size_t points;           // columns of log likelihoods, which are all stored or all recomputed
} DrawLayout;

// Gives a stored series its columns.
void layout_add(Arena *arena, DrawLayout *layout, Series series);
// The layout of these series, stored or recomputed.
DrawLayout layout_of(Arena *arena, const Series *series, size_t count);

// Whether it has the quantity's name, axes and labels.
bool series_is_of(const Series *series, const Quantity *quantity);

static inline bool series_is_log_lik(const Series *series) {
  return series->role == SERIES_LOG_LIK || series->role == SERIES_JOINT_LOG_LIK;
}

static inline bool layout_stores_log_lik(const DrawLayout *layout) {
  return layout->points > 0 && !layout->series.items[layout->series.count - 1].recomputed;
}

// The subset's column of the first log likelihood.
static inline size_t layout_first_point(const DrawLayout *layout) {
  return layout->width[SET_SUBSET] + (layout_stores_log_lik(layout) ? 0 : layout->recomputed) -
         layout->points;
}

static inline size_t series_element(const Series *series, size_t i) {
  return series->elements ? series->elements[i] : i;
}

// One of a series' columns.
typedef struct SeriesColumn {
  size_t series, i;
} SeriesColumn;
// Of a stored column.
SeriesColumn layout_locate(const DrawLayout *layout, size_t subset_column);

const char *series_element_name(Arena *arena, const Series *series, size_t i);

// For each log likelihood of `from`, the place among those of `to` of the same observation's; or
// NULL if their observations differ. The order depends on how the compiler cuts up a statement.
const Index *layout_match_points(Arena *arena, const DrawLayout *from, const DrawLayout *to);

Bytes layout_encode(Arena *arena, const DrawLayout *layout);
// On failure: an error, and false.
bool layout_decode(const Folder *folder, Bytes bytes, DrawLayout *layout);

#endif
