// `tgmc graph`: describes a graph file, and converts it to an edge list; or writes a model's mesh.
#include "runtime/field/mesh_field.h"
#include "src/cli/command.h"
#include "src/cli/named_file.h"
#include "src/compile/compile.h"
#include "src/graph/mesh/mesh_file.h"
#include "src/graph/mesh/mesh_text.h"
#include "src/text/escape.h"
#include "src/text/listing.h"

#include <string.h>

enum { ID, ROOK, SNAP, SYMMETRISE, EDGES, OUT, FORCE };

static const Option options[] = {
    [ID] = {"--id", OPTION_TEXT, "FIELD", "the field that identifies the polygons", 0, 0},
    [ROOK] = {"--rook", OPTION_SWITCH, NULL, "polygons must share more than a corner", 0, 0},
    [SNAP] = {"--snap", OPTION_NUMBER, "DISTANCE", "polygons this close touch, in the map's units",
              0, 0},
    [SYMMETRISE] = {"--symmetrise", OPTION_SWITCH, NULL, "make one-way neighbours mutual", 0, 0},
    [EDGES] = {"--edges", OPTION_SWITCH, NULL, "print the edge list in place of the report", 0, 0},
    [OUT] = {"--out", OPTION_TEXT, "FILE",
             "write the edge list as CSV, or a mesh as CSV or .geojson", 0, 0},
    [FORCE] = {"--force", OPTION_SWITCH, NULL, "let --out replace a file", 0, 0},
};

static size_t degree_of(const Graph *graph, size_t node) {
  return graph->adjacency.start[node + 1] - graph->adjacency.start[node];
}

static void print_line(Arena *arena, const char *heading, const char *text) {
  printf("%-12s%s\n", heading, escape_printable(arena, text));
}

static const char *nodes_of_degree(Arena *arena, const Graph *graph, size_t degree) {
  Listing nodes = {0};
  for (size_t i = 0; i < graph->ids.count; i++)
    if (degree_of(graph, i) == degree) listing_add(arena, &nodes, "%s", graph->ids.text[i]);
  return listing_text(arena, &nodes);
}

static void print_degrees(Arena *arena, const Graph *graph) {
  enum { MOST_ROWS = 20 };
  const size_t count = graph->ids.count;
  size_t *frequency = NEW(arena, size_t, count), least = count, most = 0;
  for (size_t i = 0; i < count; i++) {
    const size_t degree = degree_of(graph, i);
    frequency[degree]++;
    if (degree < least) least = degree;
    if (degree > most) most = degree;
  }
  print_line(arena, "neighbours",
             arena_format(arena, "%.2f on average",
                          (double)pattern_entries(&graph->adjacency) / (double)count));
  print_line(arena, "fewest",
             arena_format(arena, "%zu: %s", least, nodes_of_degree(arena, graph, least)));
  print_line(arena, "most",
             arena_format(arena, "%zu: %s", most, nodes_of_degree(arena, graph, most)));
  printf("\n%10s %8s\n", "degree", "nodes");
  const size_t width = (most - least) / MOST_ROWS + 1;
  for (size_t low = least; low <= most; low += width) {
    size_t nodes = 0;
    for (size_t degree = low; degree < low + width && degree <= most; degree++)
      nodes += frequency[degree];
    printf("%10s %8zu\n",
           width == 1 ? arena_format(arena, "%zu", low)
                      : arena_format(arena, "%zu-%zu", low, low + width - 1),
           nodes);
  }
}

// Islands are left out, having been named already.
static void print_components(Arena *arena, const Graph *graph) {
  enum { MOST_SHOWN = 10 };
  Index *component = NEW(arena, Index, graph->ids.count);
  const size_t count = pattern_components(arena, &graph->adjacency, component);
  Listing *members = NEW(arena, Listing, count);
  for (size_t i = 0; count > 1 && i < graph->ids.count; i++)
    if (degree_of(graph, i) > 0)
      listing_add(arena, &members[component[i]], "%s", graph->ids.text[i]);
  for (size_t shown = 0; shown <= MOST_SHOWN; shown++) {
    Listing *largest = members;
    for (size_t c = 1; c < count; c++)
      if (members[c].count > largest->count) largest = &members[c];
    if (largest->count == 0) return;
    print_line(arena, "component",
               shown == MOST_SHOWN ? "and smaller ones"
                                   : arena_format(arena, "%zu nodes: %s", largest->count,
                                                  listing_text(arena, largest)));
    largest->count = 0;
  }
}

static const char *origin_of_ids(Arena *arena, const Graph *graph) {
  return graph->id_field
             ? arena_format(arena, "from the field %s (--id chooses another)", graph->id_field)
             : "the polygons' positions, from 1, since no field tells them apart";
}

static void print_report(Arena *arena, const Graph *graph) {
  puts(escape_printable(arena, graph_describe(arena, graph)));
  if (graph->outlines) print_line(arena, "ids", origin_of_ids(arena, graph));
  print_components(arena, graph);
  print_degrees(arena, graph);
}

static void write_edge(FILE *stream, const char *from, const char *to) {
  write_csv_cell(stream, from);
  (void)fputc(',', stream);
  write_csv_cell(stream, to);
  (void)fputc('\n', stream);
}

static void write_edges(FILE *stream, const Graph *graph) {
  const Pattern *adjacency = &graph->adjacency;
  write_edge(stream, "from", "to");
  for (size_t i = 0; i < graph->ids.count; i++) {
    if (degree_of(graph, i) == 0) write_edge(stream, graph->ids.text[i], "");
    for (Index e = adjacency->start[i]; e < adjacency->start[i + 1]; e++)
      if (adjacency->column[e] > i)
        write_edge(stream, graph->ids.text[i], graph->ids.text[adjacency->column[e]]);
  }
}

static bool save_edges(const Inputs *inputs, const Graph *graph, const char *path, bool force) {
  NamedFile file = {inputs, "--out", path, .force = force};
  if (!named_file_open(&file)) return false;
  write_edges(file.stream, graph);
  return named_file_close(&file);
}

// The one mesh that the model's fields rest on. On failure: errors, and NULL.
static const Mesh *model_mesh(const Invocation *invocation, Inputs *inputs) {
  const CompileOptions compiling = {invocation->operands.items[0], invocation->operands.items + 1,
                                    invocation->operands.count - 1, .ignore_observations = true,
                                    .estimates_undefined = true};
  const Compiled *compiled = compile(inputs, &compiling);
  if (!compiled) return NULL;
  const Mesh *found = NULL;
  for (size_t v = 0; v < compiled->model->variables.count; v++) {
    const Mesh *mesh = field_mesh(compiled->model->variables.items[v].law.field, NULL);
    if (mesh && found && mesh->triangles != found->triangles) {
      report_error(inputs->messages, span_in_file(compiling.model_path, 0),
                   "this model has several meshes: keep the fields of the one to write");
      return NULL;
    }
    if (mesh) found = mesh;
  }
  if (!found)
    report_error(
        inputs->messages, span_in_file(compiling.model_path, 0),
        "no field of this model rests on a mesh; for its graph, give the graph's own file");
  return found;
}

static ExitStatus run_on_model(const Invocation *invocation) {
  const OptionValue *given = invocation->options;
  for (size_t k = ID; k <= EDGES; k++)
    if (given[k].given)
      return usage_error(invocation, "%s is for a graph's file, and not for a model's mesh",
                         options[k].name);
  Inputs inputs = {.arena = invocation->arena, .messages = invocation->messages};
  const Mesh *mesh = model_mesh(invocation, &inputs);
  if (!mesh) return EXIT_BAD_INPUT;
  if (given[OUT].given && strcmp(given[OUT].text, "-") == 0) {
    mesh_write_csv(stdout, mesh);
    return EXIT_DONE;
  }
  if (given[OUT].given) {
    NamedFile file = {&inputs, "--out", given[OUT].text, .force = given[FORCE].given};
    if (name_ends_with(file.path, ".gpkg") || name_ends_with(file.path, ".shp"))
      return usage_error(invocation, "a mesh is written as .csv or .geojson");
    if (!named_file_open(&file)) return EXIT_BAD_INPUT;
    const bool as_map = name_ends_with(file.path, ".geojson") || name_ends_with(file.path, ".json");
    (as_map ? mesh_write_geojson : mesh_write_csv)(file.stream, mesh);
    if (!named_file_close(&file)) return EXIT_BAD_INPUT;
  }
  printf("%zu triangles on %s\n", mesh->triangle_count, mesh_describe(inputs.arena, mesh));
  return EXIT_DONE;
}

static ExitStatus run_graph(const Invocation *invocation) {
  if (name_ends_with(invocation->operands.items[0], ".tgm")) return run_on_model(invocation);
  if (invocation->operands.count > 1)
    return usage_error(invocation, "give one graph file, or a model (.tgm) and its data");
  const OptionValue *given = invocation->options;
  Inputs inputs = {.arena = invocation->arena, .messages = invocation->messages};
  const GraphRequest request = {
      .name = invocation->operands.items[0],
      .id_field = given[ID].text,
      .contiguity = given[ROOK].given ? CONTIGUITY_ROOK : CONTIGUITY_QUEEN,
      .snap = given[SNAP].number,
      .symmetrise = given[SYMMETRISE].given,
  };
  const Graph *graph = graph_read(&inputs, &request);
  if (!graph) return EXIT_BAD_INPUT;
  const bool out_is_stdout = given[OUT].given && strcmp(given[OUT].text, "-") == 0;
  if (given[OUT].given && !out_is_stdout &&
      !save_edges(&inputs, graph, given[OUT].text, given[FORCE].given))
    return EXIT_BAD_INPUT;
  if (!given[EDGES].given && !out_is_stdout) {
    print_report(invocation->arena, graph);
    return EXIT_DONE;
  }
  if (graph->outlines && !request.id_field)
    report_note(inputs.messages, (Span){0}, "the ids are %s", origin_of_ids(inputs.arena, graph));
  write_edges(stdout, graph);
  return EXIT_DONE;
}

const Command graph_command = {
    .name = "graph",
    .operands = "FILE | MODEL DATA...",
    .summary = "report components, islands and degrees; write an edge list or a mesh",
    .example = "tgmc graph counties.shp --id FIPS --out edges.csv",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = run_graph,
};
