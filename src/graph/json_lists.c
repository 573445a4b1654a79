// A JSON object with a list of neighbours for each id, as Python dumps PySAL's `neighbors`.
#include "src/graph/neighbour_pairs.h"

#include "src/data/json_source.h"

// NULL unless it is a string or a whole number.
static const char *id_text(Arena *arena, const json_t *id) {
  if (json_is_integer(id))
    return arena_format(arena, "%" JSON_INTEGER_FORMAT, json_integer_value(id));
  return json_string_length(id) > 0 ? text_as_utf8(arena, json_string_value(id)) : NULL;
}

ReadStatus read_json_lists(PairReader *reader, const Source *source) {
  if (!starts_as_json_object(source->text)) return READ_OTHER_FORMAT;
  Arena *arena = reader->inputs->arena;
  json_t *list, *root = json_from_source(reader->scratch, reader->inputs->messages, source,
                                         JSON_REJECT_DUPLICATES);
  if (!root) return READ_FAILED;
  const char *key;
  json_object_foreach(root, key, list) {
    const char *area = text_as_utf8(arena, key);
    bool listed = json_is_array(list);
    add_pair(reader, area, NULL, 0);
    for (size_t i = 0; listed && i < json_array_size(list); i++) {
      const char *id = id_text(arena, json_array_get(list, i));
      listed = id != NULL;
      add_pair(reader, area, id, 0);
    }
    if (listed) continue;
    READER_ERROR(
        reader, 0,
        "`%s` is not a list of ids; JSON is read as a GeoJSON FeatureCollection, or as each "
        "area's neighbours, as in {\"A\": [\"B\", \"C\"], ...}",
        area);
    return READ_FAILED;
  }
  return READ_DONE;
}
