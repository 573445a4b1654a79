// Encodes and decodes layout.json. Series share their axes, since one may have 100,000 labels.
#include "src/store/draw_layout.h"

#include "src/store/json.h"

#include <stdlib.h>
#include <string.h>

static const char *const role_names[] = {"reported", "hidden", "log_lik", "joint_log_lik"};

typedef LIST(Axis) AxisList;

const char *draw_set_name(DrawSet set) {
  return set == SET_MONITORED ? "monitored" : "subset";
}

void layout_add(Arena *arena, DrawLayout *layout, Series series) {
  memcpy(series.column, layout->width, sizeof series.column);
  if (series.monitored) layout->width[SET_MONITORED] += series.count;
  if (!series.recomputed) layout->width[SET_SUBSET] += series.count;
  if (series_is_log_lik(&series)) layout->points += series.count;
  PUSH(arena, layout->series, series);
}

DrawLayout layout_of(Arena *arena, const Series *series, size_t count) {
  DrawLayout layout = {0};
  for (size_t s = 0; s < count; s++)
    layout_add(arena, &layout, series[s]);
  for (size_t s = 0; s < count; s++) {
    if (!series[s].recomputed) continue;
    for (DrawSet set = 0; set < SET_COUNT; set++)
      layout.series.items[s].column[set] = layout.width[set] + layout.recomputed;
    layout.recomputed += series[s].count;
  }
  return layout;
}

static bool same_axis(const Axis *a, const Axis *b) {
  if (a->length != b->length || !a->labels != !b->labels) return false;
  for (size_t i = 0; a->labels != b->labels && i < a->length; i++)
    if (strcmp(a->labels[i], b->labels[i]) != 0) return false;
  return true;
}

bool series_is_of(const Series *series, const Quantity *quantity) {
  if (strcmp(series->name, quantity->name) != 0 || series->axis_count != quantity->axis_count)
    return false;
  for (size_t k = 0; k < series->axis_count; k++)
    if (!same_axis(&series->axes[k], &quantity->axes[k])) return false;
  return true;
}

SeriesColumn layout_locate(const DrawLayout *layout, size_t subset_column) {
  size_t s = layout->series.count - 1;
  while (layout->series.items[s].column[SET_SUBSET] > subset_column)
    s--;
  return (SeriesColumn){s, subset_column - layout->series.items[s].column[SET_SUBSET]};
}

const char *series_element_name(Arena *arena, const Series *series, size_t i) {
  const Quantity named = {
      .name = series->name, .axis_count = series->axis_count, .axes = series->axes};
  return quantity_element_name(arena, &named, series_element(series, i));
}

typedef struct Scored {
  const char *name;
  size_t element;
  Index point;
} Scored;

static int by_observation(const Scored *a, const Scored *b) {
  const int names = a->name == b->name ? 0 : strcmp(a->name, b->name);
  return names ? names : (a->element > b->element) - (a->element < b->element);
}

static int by_observation_and_point(const void *first, const void *second) {
  const Scored *a = first, *b = second;
  const int order = by_observation(a, b);
  return order ? order : (a->point > b->point) - (a->point < b->point);
}

static const Scored *sorted_points(Arena *arena, const DrawLayout *layout) {
  Scored *points = NEW(arena, Scored, layout->points);
  Index count = 0;
  for (size_t s = 0; s < layout->series.count; s++) {
    const Series *series = &layout->series.items[s];
    for (size_t i = 0; series_is_log_lik(series) && i < series->count; i++, count++)
      points[count] = (Scored){series->name, series_element(series, i), count};
  }
  bool ordered = true;
  for (size_t k = 1; ordered && k < count; k++)
    ordered = by_observation(&points[k - 1], &points[k]) <= 0;
  if (!ordered) qsort(points, count, sizeof *points, by_observation_and_point);
  return points;
}

const Index *layout_match_points(Arena *arena, const DrawLayout *from, const DrawLayout *to) {
  if (from->points != to->points) return NULL;
  Index *places = NEW(arena, Index, from->points);
  Arena *scratch = arena_child(arena);
  const Scored *ours = sorted_points(scratch, from), *theirs = sorted_points(scratch, to);
  bool same = true;
  for (size_t k = 0; same && k < from->points; k++) {
    same = by_observation(&ours[k], &theirs[k]) == 0;
    places[ours[k].point] = theirs[k].point;
  }
  arena_free(scratch);
  return same ? places : NULL;
}

static size_t shared_axis(Arena *arena, AxisList *axes, const Axis *axis) {
  for (size_t i = 0; i < axes->count; i++) {
    const Axis *known = &axes->items[i];
    if (known->length == axis->length && known->labels == axis->labels && known->name == axis->name)
      return i;
  }
  PUSH(arena, *axes, *axis);
  return axes->count - 1;
}

static json_t *encode_series(Arena *arena, const Series *series, AxisList *shared) {
  json_t *axes = json_array(), *elements = series->elements ? json_array() : NULL;
  for (size_t k = 0; k < series->axis_count; k++)
    json_append(arena, axes,
                json_integer((json_int_t)shared_axis(arena, shared, &series->axes[k])));
  for (size_t i = 0; series->elements && i < series->count; i++)
    json_append(arena, elements, json_integer(series->elements[i]));
  return json_pack("{so ss sb sb so sI so*}", "name", json_text(arena, series->name), "role",
                   role_names[series->role], "monitored", series->monitored, "wide", series->wide,
                   "axes", axes, "count", (json_int_t)series->count, "elements", elements);
}

Bytes layout_encode(Arena *arena, const DrawLayout *layout) {
  Arena *scratch = arena_child(arena);
  json_t *series = json_owned(scratch, json_array()), *axes = json_owned(scratch, json_array());
  json_t *recomputed = layout->recomputed > 0 ? json_owned(scratch, json_array()) : NULL;
  AxisList shared = {0};
  for (size_t i = 0; i < layout->series.count; i++) {
    const Series *one = &layout->series.items[i];
    json_t *object = encode_series(scratch, one, &shared);
    json_append(scratch, one->recomputed ? recomputed : series, object);
    if (one->recomputed && json_object_set_new(object, "place", json_integer((json_int_t)i)))
      arena_exhausted(scratch);
  }
  for (size_t i = 0; i < shared.count; i++) {
    const Axis *axis = &shared.items[i];
    json_t *labels = axis->labels ? json_array() : NULL;
    for (size_t k = 0; labels && k < axis->length; k++)
      json_append(scratch, labels, json_text(scratch, axis->labels[k]));
    json_append(scratch, axes,
                json_pack("{so sI so*}", "name", json_text(scratch, axis->name), "length",
                          (json_int_t)axis->length, "labels", labels));
  }
  const json_t *root = json_owned(
      scratch, json_pack("{sO sO sO*}", "series", series, "axes", axes, "recomputed", recomputed));
  const Bytes bytes = json_bytes(arena, root, JSON_COMPACT);
  arena_free(scratch);
  return bytes;
}

static Axis decode_axis(JsonReader *reader, const json_t *object) {
  Axis axis = {.name = json_string_value(json_object_get(object, "name")),
               .length = json_get_count(reader, object, "length")};
  json_require(reader, axis.length > 0 && axis.length < NO_INDEX, "length");
  if (json_object_get(object, "labels")) {
    const TextList labels = json_get_texts(reader, object, "labels");
    json_require(reader, labels.count == axis.length, "labels");
    axis.labels = labels.items;
  }
  return axis;
}

static const Index *decode_positions(JsonReader *reader, const json_t *object, const char *key,
                                     size_t limit, size_t *count) {
  const json_t *array = json_get_array(reader, object, key);
  *count = json_array_size(array);
  Index *positions = NEW(reader->arena, Index, *count);
  for (size_t i = 0; i < *count; i++) {
    const json_t *value = json_array_get(array, i);
    json_require(reader, json_is_integer(value) && (size_t)json_integer_value(value) < limit, key);
    positions[i] = (Index)json_integer_value(value);
  }
  return positions;
}

static Series decode_series(JsonReader *reader, const json_t *object, const AxisList *shared) {
  Series series = {
      .name = json_get_text(reader, object, "name"),
      .role = (SeriesRole)json_get_word(reader, object, "role", role_names, COUNT_OF(role_names)),
      .monitored = json_is_true(json_object_get(object, "monitored")),
      .wide = json_is_true(json_object_get(object, "wide"))};
  const Index *which = decode_positions(reader, object, "axes", shared->count, &series.axis_count);
  Axis *axes = NEW(reader->arena, Axis, series.axis_count);
  size_t size = 1;
  for (size_t k = 0; k < series.axis_count && which[k] < shared->count && !reader->fault; k++) {
    axes[k] = shared->items[which[k]];
    size *= axes[k].length;
    json_require(reader, size < NO_INDEX, "axes");
  }
  series.axes = axes;
  series.count = size;
  if (json_object_get(object, "elements"))
    series.elements = decode_positions(reader, object, "elements", size, &series.count);
  json_require(reader, json_get_count(reader, object, "count") == series.count, "count");
  return series;
}

static void check_order(JsonReader *reader, const Series *earlier, const Series *series) {
  if (!series_is_log_lik(earlier)) return;
  json_require(reader, series_is_log_lik(series), "role");
  json_require(reader, series->recomputed == earlier->recomputed, "recomputed");
}

// Each recomputed series takes its place, and the stored ones fill the rest in order.
static const Series *decode_all_series(JsonReader *reader, const json_t *stored,
                                       const json_t *recomputed, const AxisList *shared) {
  const size_t count = json_array_size(stored) + json_array_size(recomputed);
  Series *all = NEW(reader->arena, Series, count);
  for (size_t s = 0, placed = 0; s < count && !reader->fault; s++) {
    const json_t *next = json_array_get(recomputed, placed);
    const bool is_next = next && json_get_count(reader, next, "place") == s;
    all[s] = decode_series(reader, is_next ? next : json_array_get(stored, s - placed), shared);
    all[s].recomputed = is_next;
    placed += is_next;
    json_require(reader,
                 !is_next || (!all[s].monitored &&
                              (all[s].role == SERIES_REPORTED || all[s].role == SERIES_LOG_LIK)),
                 "recomputed");
    if (s > 0) check_order(reader, &all[s - 1], &all[s]);
  }
  return all;
}

bool layout_decode(const Folder *folder, Bytes bytes, DrawLayout *layout) {
  JsonReader reader = {.arena = folder->arena};
  const json_t *root = json_parse(folder->arena, bytes, NULL);
  const json_t *axes = json_get_array(&reader, root, "axes");
  const json_t *stored = json_get_array(&reader, root, "series");
  const json_t *recomputed =
      json_object_get(root, "recomputed") ? json_get_array(&reader, root, "recomputed") : NULL;
  AxisList shared = {0};
  for (size_t i = 0; i < json_array_size(axes); i++)
    PUSH(folder->arena, shared, decode_axis(&reader, json_array_get(axes, i)));
  const Series *all = decode_all_series(&reader, stored, recomputed, &shared);
  *layout = layout_of(folder->arena, all, json_array_size(stored) + json_array_size(recomputed));
  return json_reader_sound(&reader, folder, LAYOUT_FILE);
}
