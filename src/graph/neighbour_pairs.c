// Turns the pairs that a file gives into a graph, and says what was irregular about them.
#include "src/graph/neighbour_pairs.h"

#include "src/data/limits.h"
#include "src/graph/edges.h"
#include "src/graph/id_spellings.h"
#include "src/graph/weights.h"
#include "src/text/listing.h"

#include <string.h>

typedef struct Irregularity {
  Listing listing;
  size_t line; // of the first
} Irregularity;

const char **numbered_ids(PairReader *reader, size_t count) {
  const char **ids = NEW(reader->scratch, const char *, count);
  for (size_t i = 0; i < count; i++)
    ids[i] = arena_format(reader->inputs->arena, "%zu", i + 1);
  reader->by_position = true;
  return ids;
}

static EdgeList name_nodes(const PairReader *reader, Labels *ids) {
  const size_t count = reader->list.count;
  const char **cells = NEW(reader->scratch, const char *, 2 * count);
  Index *position = NEW(reader->scratch, Index, 2 * count);
  for (size_t i = 0; i < count; i++) {
    cells[2 * i] = reader->list.items[i].from;
    cells[2 * i + 1] = reader->list.items[i].to;
  }
  const Span span = span_in_file(reader->path, 0);
  const Labels *data_ids = reader->request->data_ids;
  unify_spaces(reader->inputs, span, data_ids, cells, 2 * count);
  unify_numbers(reader->inputs, span, data_ids, cells, 2 * count);
  *ids = labels_of(reader->inputs->arena, cells, 2 * count, position);
  const Misspelling slip = find_misspelling(reader->scratch, ids, data_ids, position, 2 * count);
  if (slip.meant)
    READER_WARNING(reader, reader->list.items[slip.cell / 2].line,
                   "`%s` is read as an area of its own%s; if it is `%s`, spell it so",
                   cells[slip.cell], data_ids ? ", with no data" : "", slip.meant);
  const EdgeList edges = {NEW(reader->scratch, Edge, count), count, count};
  for (size_t i = 0; i < count; i++) // a mere node becomes a loop, which the pattern drops
    edges.items[i] = (Edge){position[2 * i], position[2 * i + (cells[2 * i + 1] != NULL)]};
  return edges;
}

static void record(const PairReader *reader, Irregularity *found, const NeighbourPair *link,
                   const char *joint) {
  if (found->listing.count == 0) found->line = link->line;
  listing_add(reader->scratch, &found->listing, "%s%s%s", link->from, joint,
              *joint ? link->to : "");
}

static void warn(const PairReader *reader, const Irregularity *found, const char *noun,
                 const char *outcome) {
  if (found->listing.count > 0)
    READER_WARNING(reader, found->line, "%s, %s: %s",
                   counted(reader->scratch, found->listing.count, noun), outcome,
                   listing_text(reader->scratch, &found->listing));
}

static bool accept_one_way(const PairReader *reader, const Irregularity *one_way) {
  if (one_way->listing.count == 0) return true;
  const char *count = counted(reader->scratch, one_way->listing.count, "one-way neighbour");
  const char *pairs = listing_text(reader->scratch, &one_way->listing);
  if (reader->request->symmetrise)
    report_note(reader->inputs->messages, span_in_file(reader->path, one_way->line),
                "%s, made mutual: %s", count, pairs);
  else
    READER_ERROR(reader, one_way->line,
                 "%s: %s; neighbours must be mutual, so correct the file, or write graph(..., "
                 "symmetrise = true), or convert it with `tgmc graph --symmetrise`",
                 count, pairs);
  return reader->request->symmetrise;
}

// An edge list gives each pair once or both ways, whichever most of its pairs do.
static bool check_pairs(const PairReader *reader, const EdgeList *edges, const Pattern *pattern) {
  bool *given = NEW(reader->scratch, bool, pattern_entries(pattern));
  Irregularity loops = {0}, repeats = {0}, mirrored = {0}, one_way = {0};
  for (size_t i = 0; i < edges->count; i++) {
    const Edge edge = edges->items[i];
    const NeighbourPair *link = &reader->list.items[i];
    if (edge.from == edge.to) {
      if (link->to) record(reader, &loops, link, "");
      continue;
    }
    const Index entry = pattern_find(pattern, edge.from, edge.to);
    if (given[entry])
      record(reader, &repeats, link, " - ");
    else if (given[pattern_find(pattern, edge.to, edge.from)])
      record(reader, &mirrored, link, " - ");
    given[entry] = true;
  }
  for (size_t i = 0; i < edges->count; i++) {
    const Edge edge = edges->items[i];
    if (edge.from == edge.to) continue;
    bool *back = &given[pattern_find(pattern, edge.to, edge.from)];
    if (!*back) record(reader, &one_way, &reader->list.items[i], " -> ");
    *back = true;
  }
  warn(reader, &loops, "self-loop", "ignored");
  warn(reader, &repeats, "repeated edge", "counted once");
  if (!reader->undirected || mirrored.listing.count > one_way.listing.count)
    return accept_one_way(reader, &one_way);
  warn(reader, &mirrored, "edge", "repeated the other way round and counted once");
  return true;
}

static bool numbers_match_data(const PairReader *reader, const Labels *ids) {
  const GraphRequest *request = reader->request;
  if (!reader->by_position || !request->data_ids) return true;
  Listing unknown = {0};
  for (size_t i = 0; i < request->data_ids->count; i++)
    if (labels_find(ids, request->data_ids->text[i]) == NO_INDEX)
      listing_add(reader->scratch, &unknown, "%s", request->data_ids->text[i]);
  if (unknown.count > 0)
    report_error(reader->inputs->messages, request->span,
                 "`%s` only numbers its nodes, from %s to %s, but `%s` holds %s; areas are never "
                 "matched by row order, so give the data a column with each area's number in that "
                 "file, and name that column",
                 reader->path, ids->text[0], ids->text[ids->count - 1],
                 request->id_column ? request->id_column : "the id column",
                 listing_text(reader->scratch, &unknown));
  else if (strcmp(ids->text[0], "0") == 0 && labels_find(request->data_ids, "0") == NO_INDEX)
    READER_WARNING(reader, 0,
                   "the nodes are numbered from 0, but the data have no id 0; check that they do "
                   "not count from 1");
  return unknown.count == 0;
}

static void warn_of_stray_id(const PairReader *reader) {
  const NeighbourPair *stray = NULL;
  size_t words = 0;
  for (size_t i = reader->list.count; i-- > 0;) {
    const NeighbourPair *link = &reader->list.items[i];
    if (is_number(link->from) && (!link->to || is_number(link->to))) continue;
    stray = link;
    words++;
  }
  if (stray && (words == 1 ? 4 : 10 * words) <= reader->list.count)
    READER_WARNING(reader, stray->line,
                   "`%s` is read as an id, although nearly all the others are numbers",
                   is_number(stray->from) ? stray->to : stray->from);
}

// A cell that was cut at the wrong separator keeps half of its quotes.
static void warn_of_loose_quote(const PairReader *reader, const Labels *ids) {
  for (size_t i = 0; i < ids->count; i++) {
    const char *quote = strchr(ids->text[i], '"');
    if (!quote || strchr(quote + 1, '"') || is_data_id(reader, ids->text[i])) continue;
    READER_WARNING(reader, 0,
                   "`%s` is read as an id; if the columns were split wrongly, put a line of their "
                   "names above them",
                   ids->text[i]);
    return;
  }
}

// The caller will refuse these ids, but cannot know why the file may lack them.
static void note_omitted_islands(const PairReader *reader, const Labels *ids) {
  const Labels *data_ids = reader->request->data_ids;
  for (size_t i = 0; reader->omits_islands && data_ids && i < data_ids->count; i++) {
    if (labels_find(ids, data_ids->text[i]) != NO_INDEX) continue;
    report_note(reader->inputs->messages, span_in_file(reader->path, 0),
                "such a table leaves out areas with no neighbours; if %s is one, give it a row "
                "with the second id empty",
                data_ids->text[i]);
    return;
  }
}

const Graph *graph_of_pairs(const PairReader *reader) {
  if (reader->list.count == 0 || reader->list.count > 2 * (size_t)MAX_EDGES) {
    if (reader->list.count == 0)
      READER_ERROR(
          reader, 0,
          "this file has no nodes; an edge list has a row `from,to` for each pair of neighbours");
    else
      READER_ERROR(reader, 0, "this graph has more than the limit of %d edges", MAX_EDGES);
    return NULL;
  }
  Graph *graph = NEW(reader->inputs->arena, Graph, 1);
  const EdgeList edges = name_nodes(reader, &graph->ids);
  graph->adjacency = edges_pattern(reader->inputs->arena, graph->ids.count, &edges);
  warn_of_stray_id(reader);
  warn_of_loose_quote(reader, &graph->ids);
  note_omitted_islands(reader, &graph->ids);
  if (reader->request->weighted &&
      !(graph->weights = weights_of_pairs(reader, &edges, &graph->adjacency)))
    return NULL;
  return check_pairs(reader, &edges, &graph->adjacency) && numbers_match_data(reader, &graph->ids)
             ? graph
             : NULL;
}
