// Chooses the field that identifies polygons, and makes a node of each id.
#include "src/graph/features.h"

#include "src/graph/id_spellings.h"
#include "src/text/listing.h"
#include "src/text/number.h"
#include "src/text/suggest.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static const char id_remedy[] =
    "name the field, as in graph(..., id_field = \"NAME\") or `tgmc graph --id NAME`";

static const Attribute *field_named(const Features *features, const char *name) {
  const Attribute *found = NULL;
  for (size_t f = 0; f < features->fields.count; f++) {
    const Attribute *field = &features->fields.items[f];
    if (strcmp(field->name, name) == 0) return field;
    if (!found && strcasecmp(field->name, name) == 0) found = field;
  }
  return found;
}

static const char *field_names(const Features *features) {
  const char *names = "none";
  for (size_t f = 0; f < features->fields.count && f < 60; f++)
    names = arena_format(features->inputs->arena, "%s%s%s", f ? names : "", f ? ", " : "",
                         features->fields.items[f].name);
  return names;
}

static const Attribute *requested_field(const Features *features, const char *name) {
  const Attribute *field = field_named(features, name);
  if (field) return field;
  Suggestion suggestion = {.typed = name};
  for (size_t f = 0; f < features->fields.count; f++)
    suggestion_offer(&suggestion, features->fields.items[f].name);
  if (suggestion.best)
    report_error(features->inputs->messages, features->span,
                 "there is no field `%s`; did you mean `%s`?", name, suggestion.best);
  else
    report_error(features->inputs->messages, features->span,
                 "there is no field `%s`; the fields are: %s", name, field_names(features));
  return NULL;
}

const char *feature_id(const Attribute *field, size_t feature, const Labels *data_ids) {
  const char *id = field->values[feature];
  const bool misread = data_ids && field->as_windows_1252 &&
                       labels_find(data_ids, id) == NO_INDEX &&
                       labels_find(data_ids, field->as_windows_1252[feature]) != NO_INDEX;
  return misread ? field->as_windows_1252[feature] : id;
}

typedef struct Matching {
  const Attribute *field;
  Index *data_id; // of each feature
  size_t found;   // distinct ids of the data
  size_t score;   // twice that, and 1 more if no id is on two features
} Matching;

static Matching match(Arena *scratch, const Features *features, const Attribute *field,
                      const Labels *data_ids) {
  Matching matching = {field, NEW(scratch, Index, features->count), 0, 1};
  bool *seen = NEW(scratch, bool, data_ids->count);
  for (size_t i = 0; i < features->count; i++) {
    const Index id = matching.data_id[i] = labels_find(data_ids, feature_id(field, i, data_ids));
    if (id == NO_INDEX) continue;
    matching.found += !seen[id];
    matching.score = 2 * matching.found + (matching.score % 2 && !seen[id]);
    seen[id] = true;
  }
  return matching;
}

static const Attribute *field_by_values(Arena *scratch, const Features *features,
                                        const GraphRequest *request) {
  Matching best = {0};
  Listing tied = {0};
  bool differ = false;
  for (size_t f = 0; f < features->fields.count; f++) {
    const Matching matching =
        match(scratch, features, &features->fields.items[f], request->data_ids);
    if (!best.field || matching.score > best.score) {
      best = matching;
      tied = (Listing){0};
      differ = false;
    }
    if (matching.score < best.score) continue;
    listing_add(scratch, &tied, "`%s`", matching.field->name);
    differ |= memcmp(matching.data_id, best.data_id, features->count * sizeof(Index)) != 0;
  }
  Messages *messages = features->inputs->messages;
  const char *column = request->id_column ? request->id_column : "id";
  if (!best.field || 2 * best.found < request->data_ids->count) {
    report_error(messages, features->span,
                 "no field holds the values of `%s`, such as %s; the fields are: %s", column,
                 request->data_ids->text[0], field_names(features));
    return NULL;
  }
  if (differ) {
    report_error(
        messages, features->span,
        "the fields %s all hold the values of `%s`, but give them to different polygons; %s",
        listing_text(scratch, &tied), column, id_remedy);
    return NULL;
  }
  report_note(messages, features->span, "`%s` is matched to the field `%s`, which holds its values",
              column, best.field->name);
  return best.field;
}

// 0 if its values repeat or are fractions. Otherwise higher, the more its name is like an id's.
static size_t id_score(Arena *scratch, const Features *features, const Attribute *field) {
  static const char *const hints[] = {"name", "key", "id", "code", "fips", "geoid"};
  const Labels values = labels_of(scratch, field->values, features->count, NULL);
  if (values.count < features->count) return 0;
  if (field->is_row_id) return 1;
  for (size_t i = 0; values.number && i < values.count; i++)
    if (values.number[i] != floor(values.number[i])) return 0;
  char *name = arena_text(scratch, field->name, strlen(field->name));
  for (char *at = name; *at; at++)
    *at = (char)tolower((unsigned char)*at);
  size_t score = 2;
  for (size_t h = 0; h < COUNT_OF(hints); h++)
    if (strstr(name, hints[h])) score = 2 * (h + 2) + (strcmp(name, hints[h]) == 0);
  return score;
}

static const Attribute *likeliest_field(Arena *scratch, const Features *features) {
  const Attribute *best = NULL;
  size_t best_score = 0;
  for (size_t f = 0; f < features->fields.count; f++) {
    const size_t score = id_score(scratch, features, &features->fields.items[f]);
    if (score <= best_score) continue;
    best = &features->fields.items[f];
    best_score = score;
  }
  if (best) return best;
  Arena *arena = features->inputs->arena;
  const Attribute numbers = {.values = NEW(arena, const char *, features->count)};
  for (size_t i = 0; i < features->count; i++)
    numbers.values[i] = arena_format(arena, "%zu", i + 1);
  return COPY(arena, Attribute, &numbers, 1);
}

const Attribute *features_id_field(const Features *features, const GraphRequest *request) {
  if (request->id_field) return requested_field(features, request->id_field);
  Arena *scratch = arena_child(features->inputs->arena);
  const Attribute *field = request->id_column ? field_named(features, request->id_column) : NULL;
  if (request->data_ids && request->data_ids->count > 0) {
    if (!field || match(scratch, features, field, request->data_ids).found == 0)
      field = field_by_values(scratch, features, request);
  } else if (!field) {
    field = likeliest_field(scratch, features);
  }
  arena_free(scratch);
  return field;
}

static const char **ids_from(Arena *scratch, const Features *features, const Attribute *field,
                             const Labels *data_ids) {
  const char **ids = NEW(scratch, const char *, features->count);
  Listing unnamed = {0}, misread = {0};
  for (size_t i = 0; i < features->count; i++) {
    ids[i] = feature_id(field, i, data_ids);
    if (ids[i] != field->values[i])
      listing_add(scratch, &misread, "%s as %s", field->values[i], ids[i]);
    if (ids[i]) continue;
    ids[i] = arena_format(features->inputs->arena, "polygon %zu", i + 1);
    listing_add(scratch, &unnamed, "%s", ids[i]);
  }
  if (misread.count > 0)
    report_warning(features->inputs->messages, features->span,
                   "the data spell some ids in another encoding, and are matched all the same; to "
                   "have them right, save the data as UTF-8: %s",
                   listing_text(scratch, &misread));
  unify_spaces(features->inputs, features->span, data_ids, ids, features->count);
  if (unnamed.count > 0)
    report_warning(features->inputs->messages, features->span,
                   "polygons with no `%s` stay in the graph, named by position: %s", field->name,
                   listing_text(scratch, &unnamed));
  return ids;
}

static const Outline *join_outlines(const Features *features, const Graph *graph,
                                    const Index *node) {
  Arena *arena = features->inputs->arena;
  Outline *outlines = NEW(arena, Outline, graph->ids.count);
  Index *pieces = NEW(arena, Index, graph->ids.count);
  Listing shared = {0};
  for (size_t i = 0; i < features->count; i++) {
    if (++pieces[node[i]] == 2) listing_add(arena, &shared, "%s", graph->ids.text[node[i]]);
    for (size_t r = 0; r < features->outlines[i].count; r++)
      PUSH(arena, outlines[node[i]], features->outlines[i].items[r]);
  }
  if (shared.count > 0)
    report_warning(features->inputs->messages, features->span,
                   "polygons with the same `%s` are joined into one area: %s", graph->id_field,
                   listing_text(arena, &shared));
  return outlines;
}

const Graph *features_graph(const Features *features, const GraphRequest *request) {
  const Attribute *field =
      features_are_polygons(features) ? features_id_field(features, request) : NULL;
  if (!field) return NULL;
  Arena *arena = features->inputs->arena, *scratch = arena_child(arena);
  const char **ids = ids_from(scratch, features, field, request->data_ids);
  EdgeList pairs = {0};
  Graph *graph = NULL;
  if (features_touching(features, request, ids, scratch, &pairs)) {
    Index *node = NEW(scratch, Index, features->count);
    graph = NEW(arena, Graph, 1);
    graph->id_field = field->name;
    graph->crs = features->crs;
    graph->ids = labels_of(arena, ids, features->count, node);
    graph->outlines = join_outlines(features, graph, node);
    for (size_t e = 0; e < pairs.count; e++)
      pairs.items[e] = (Edge){node[pairs.items[e].from], node[pairs.items[e].to]};
    graph->adjacency = edges_pattern(arena, graph->ids.count, &pairs);
  }
  arena_free(scratch);
  return graph;
}
