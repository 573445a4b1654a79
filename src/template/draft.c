// Reads the user's files, gives the columns their roles, and gathers the project's files.
#include "src/template/draft.h"

#include "src/compile/compile.h"
#include "src/data/gis/map.h"
#include "src/template/model_text.h"

#include <string.h>
#include <strings.h>

static const char *without_extension(Arena *arena, const char *name) {
  const char *dot = strrchr(name, '.');
  return dot ? arena_text(arena, name, (size_t)(dot - name)) : name;
}

// Once only: two sheets of a workbook, or a map's table and its polygons, are one file.
static const char *add_copy(Inputs *inputs, Project *project, const InputFile *file) {
  const char *name = strcmp(file->name, "-") == 0 ? "data.csv" : path_base(file->path);
  bool copied = false;
  for (size_t i = 0; i < project->files.count; i++) {
    const ProjectFile *old = &project->files.items[i];
    copied = copied || (strcmp(old->name, name) == 0 && old->bytes.size == file->size &&
                        memcmp(old->bytes.data, file->bytes, file->size) == 0);
  }
  if (!copied)
    PUSH(inputs->arena, project->files, {name, {file->bytes, file->size}, .is_users = true});
  const char *sheet = inputs_sheet(file->name);
  return sheet ? arena_format(inputs->arena, "%s:%s", name, sheet) : name;
}

static bool has_polygons(const Inputs *inputs, const InputFile *file) {
  Arena *scratch = arena_child(inputs->arena);
  Inputs quiet = {.arena = scratch, .messages = messages_new(scratch)};
  const Features *map = file_is_map(scratch, file) ? features_read(&quiet, file, ONLY_LAYER) : NULL;
  bool found = false;
  for (size_t i = 0; map && map->has_geometry && i < map->count; i++)
    found = found || map->outlines[i].count > 0;
  arena_free(scratch);
  return found;
}

static const InputFile *find_graph(Inputs *inputs, const DraftRequest *request,
                                   const InputFile *data) {
  if (request->graph) return inputs_read(inputs, request->graph, NULL, 0, (Span){0});
  if (has_polygons(inputs, data)) return data;
  Arena *arena = inputs->arena;
  const char *stem = without_extension(arena, path_base(request->data));
  const char *const usual[] = {arena_format(arena, "%s.shp", stem),
                               arena_format(arena, "%s.gpkg", stem),
                               arena_format(arena, "%s.geojson", stem),
                               arena_format(arena, "%s.gal", stem),
                               "neighbours.csv",
                               "neighbors.csv",
                               "edges.csv"};
  for (size_t i = 0; i < COUNT_OF(usual); i++) {
    if (strcmp(usual[i], path_base(data->path)) == 0 ||
        !inputs_exist(inputs, usual[i], &request->data, 1))
      continue;
    report_note(inputs->messages, (Span){0}, "took %s for the neighbours; --graph names another",
                usual[i]);
    return inputs_read(inputs, usual[i], &request->data, 1, (Span){0});
  }
  report_error(inputs->messages, (Span){0},
               "`%s` needs to know which areas are neighbours: give a map of them or an "
               "edge list with --graph. For coordinates, use the template `points`",
               templates[request->kind].name);
  return NULL;
}

// A shapefile is several files.
static bool add_companions(Inputs *inputs, Project *project, const InputFile *part) {
  static const char *const extensions[] = {"shp", "shx", "dbf", "prj", "cpg",
                                           "SHP", "SHX", "DBF", "PRJ", "CPG"};
  const char *dot = strrchr(part->path, '.');
  if (!dot || (strcasecmp(dot, ".shp") != 0 && strcasecmp(dot, ".dbf") != 0)) return true;
  const char *stem = without_extension(inputs->arena, part->path);
  for (size_t i = 0; i < COUNT_OF(extensions); i++) {
    const char *path = arena_format(inputs->arena, "%s.%s", stem, extensions[i]);
    if (!inputs_exist(inputs, path, NULL, 0)) continue;
    const InputFile *file = inputs_read(inputs, path, NULL, 0, (Span){0});
    if (!file) return false;
    add_copy(inputs, project, file);
  }
  return true;
}

static void tell_guesses(Inputs *inputs, const DraftRequest *request, const Roles *roles) {
  for (ColumnRole role = 0; role < ROLE_COUNT; role++)
    if (roles->of[role] && !request->named[role])
      report_note(inputs->messages, (Span){0}, "took `%s` for the %s; %s names another",
                  roles->of[role]->column->name, role_names[role].noun, role_names[role].option);
}

// Asks the compiler, so that the column is matched just as the model will match it.
static bool names_the_areas(Inputs *inputs, const DraftRequest *request, const InputFile *graph,
                            const char *column) {
  Arena *arena = arena_child(inputs->arena);
  const char *sheet = inputs_sheet(graph->name);
  const char *text = arena_format(arena, "model { z ~ gmrf(iid(graph(\"%s%s%s\", `%s`))) }",
                                  graph->path, sheet ? ":" : "", sheet ? sheet : "", column);
  const InputFile model = {MODEL_FILE, MODEL_FILE, (const unsigned char *)text, strlen(text)};
  Inputs trial = {.arena = arena, .messages = messages_new(arena)};
  PUSH(arena, trial.files, &model);
  PUSH(arena, trial.files, inputs->files.items[0]);
  const bool compiles = compile(&trial, &(CompileOptions){.model_path = MODEL_FILE,
                                                          .data_paths = &request->data,
                                                          .data_count = 1,
                                                          .ignore_observations = true});
  arena_free(arena);
  return compiles;
}

// A table often has several ids, of which the graph knows one. Changes `roles` to use that one.
static bool match_id_to_graph(Inputs *inputs, const DraftRequest *request, const Table *table,
                              const InputFile *graph, Roles *roles) {
  enum { MOST_TRIED = 8 };
  if (request->named[ROLE_ID] ||
      names_the_areas(inputs, request, graph, roles->of[ROLE_ID]->column->name))
    return true;
  for (size_t i = 0; i < roles->omissions.count && i < MOST_TRIED; i++) {
    DraftRequest amended = *request;
    amended.named[ROLE_ID] = roles->omissions.items[i].name;
    if (names_the_areas(inputs, request, graph, amended.named[ROLE_ID]))
      return roles_assign(inputs, table, amended.named, templates[request->kind].needs, roles);
  }
  return true;
}

bool draft_project(Inputs *inputs, const DraftRequest *request, Project *project) {
  const unsigned needs = templates[request->kind].needs;
  const InputFile *data = inputs_read(inputs, request->data, NULL, 0, (Span){0});
  const Table *table = data ? table_read(inputs, data) : NULL;
  Roles roles;
  if (!table || !roles_assign(inputs, table, request->named, needs, &roles)) return false;

  *project = (Project){0};
  project->data = add_copy(inputs, project, data);
  if (!add_companions(inputs, project, data)) return false;
  const char *graph_name = NULL;
  if (needs & NEEDS_GRAPH) {
    const InputFile *graph = find_graph(inputs, request, data);
    if (!graph || !match_id_to_graph(inputs, request, table, graph, &roles)) return false;
    graph_name = add_copy(inputs, project, graph);
    if (!add_companions(inputs, project, graph)) return false;
  }
  tell_guesses(inputs, request, &roles);
  const char *model = write_model_text(inputs, request->kind, &roles, graph_name);
  if (model) project_add_text(inputs->arena, project, MODEL_FILE, model);
  return model != NULL;
}
