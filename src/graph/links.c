// Turns the pairs that a file gives into a graph, and says what was irregular about them.
#include "src/graph/links.h"

#include "src/data/limits.h"
#include "src/graph/edges.h"
#include "src/text/listing.h"

#include <math.h>
#include <string.h>

typedef struct Finding {
  Listing listing;
  size_t line; // of the first
} Finding;

const char **links_numbers(Links *links, size_t count) {
  const char **ids = NEW(links->scratch, const char *, count);
  for (size_t i = 0; i < count; i++)
    ids[i] = arena_format(links->inputs->arena, "%zu", i + 1);
  links->by_position = true;
  return ids;
}

static bool is_data_id(const Labels *data_ids, const char *text) {
  const Index found = data_ids ? labels_find(data_ids, text) : NO_INDEX;
  return found != NO_INDEX && strcmp(data_ids->text[found], text) == 0;
}

// 06037 and 6037 are one node, unless the data have both.
static Labels merge_spellings(const Links *links, Labels ids, Index *position, size_t count) {
  if (!ids.number) return ids;
  const Labels *data_ids = links->request->data_ids;
  const char **spelling = COPY(links->scratch, const char *, ids.text, ids.count);
  Listing merged = {0};
  for (size_t i = 1; i < ids.count; i++) {
    const double number = ids.number[i];
    if (number != ids.number[i - 1] || number != floor(number) || fabs(number) >= 0x1p53 ||
        (is_data_id(data_ids, ids.text[i]) && is_data_id(data_ids, ids.text[i - 1])))
      continue;
    spelling[i] = spelling[i - 1];
    listing_add(links->scratch, &merged, "%s = %s", ids.text[i], spelling[i]);
  }
  if (merged.count == 0) return ids;
  report_note(links->inputs->messages, span_in_file(links->path, 0),
              "ids that are the same number are read as one node: %s",
              listing_text(links->scratch, &merged));
  Index *moved = NEW(links->scratch, Index, ids.count);
  ids = labels_of(links->inputs->arena, spelling, ids.count, moved);
  for (size_t i = 0; i < count; i++)
    if (position[i] != NO_INDEX) position[i] = moved[position[i]];
  return ids;
}

static EdgeList name_nodes(const Links *links, Labels *ids) {
  const size_t count = links->list.count;
  const char **cells = NEW(links->scratch, const char *, 2 * count);
  Index *position = NEW(links->scratch, Index, 2 * count);
  for (size_t i = 0; i < count; i++) {
    cells[2 * i] = links->list.items[i].from;
    cells[2 * i + 1] = links->list.items[i].to;
  }
  *ids = merge_spellings(links, labels_of(links->inputs->arena, cells, 2 * count, position),
                         position, 2 * count);
  const EdgeList edges = {NEW(links->scratch, Edge, count), count, count};
  for (size_t i = 0; i < count; i++) // a mere node becomes a loop, which the pattern drops
    edges.items[i] = (Edge){position[2 * i], position[2 * i + (cells[2 * i + 1] != NULL)]};
  return edges;
}

static void record(const Links *links, Finding *finding, const NeighbourPair *link,
                   const char *joint) {
  if (finding->listing.count == 0) finding->line = link->line;
  listing_add(links->scratch, &finding->listing, "%s%s%s", link->from, joint,
              *joint ? link->to : "");
}

static void warn(const Links *links, const Finding *finding, const char *noun,
                 const char *outcome) {
  if (finding->listing.count > 0)
    LINKS_WARNING(links, finding->line, "%s, %s: %s",
                  counted(links->scratch, finding->listing.count, noun), outcome,
                  listing_text(links->scratch, &finding->listing));
}

static bool accept_one_way(const Links *links, const Finding *one_way) {
  if (one_way->listing.count == 0) return true;
  const char *count = counted(links->scratch, one_way->listing.count, "one-way neighbour");
  const char *pairs = listing_text(links->scratch, &one_way->listing);
  if (links->request->symmetrise)
    report_note(links->inputs->messages, span_in_file(links->path, one_way->line),
                "%s, made mutual: %s", count, pairs);
  else
    LINKS_ERROR(links, one_way->line,
                "%s: %s; neighbours must be mutual, so correct the file, or write graph(..., "
                "symmetrise = true), or convert it with `tgmc graph --symmetrise`",
                count, pairs);
  return links->request->symmetrise;
}

// An edge list gives each pair once or both ways, whichever most of its pairs do.
static bool check_pairs(const Links *links, const EdgeList *edges, const Pattern *pattern) {
  bool *given = NEW(links->scratch, bool, pattern_entries(pattern));
  Finding loops = {0}, repeats = {0}, mirrored = {0}, one_way = {0};
  for (size_t i = 0; i < edges->count; i++) {
    const Edge edge = edges->items[i];
    const NeighbourPair *link = &links->list.items[i];
    if (edge.from == edge.to) {
      if (link->to) record(links, &loops, link, "");
      continue;
    }
    const Index entry = pattern_find(pattern, edge.from, edge.to);
    if (given[entry])
      record(links, &repeats, link, " - ");
    else if (given[pattern_find(pattern, edge.to, edge.from)])
      record(links, &mirrored, link, " - ");
    given[entry] = true;
  }
  for (size_t i = 0; i < edges->count; i++) {
    const Edge edge = edges->items[i];
    if (edge.from == edge.to) continue;
    bool *back = &given[pattern_find(pattern, edge.to, edge.from)];
    if (!*back) record(links, &one_way, &links->list.items[i], " -> ");
    *back = true;
  }
  warn(links, &loops, "self-loop", "ignored");
  warn(links, &repeats, "repeated edge", "counted once");
  if (!links->once_is_enough || mirrored.listing.count > one_way.listing.count)
    return accept_one_way(links, &one_way);
  warn(links, &mirrored, "edge", "repeated the other way round and counted once");
  return true;
}

static bool numbers_match_data(const Links *links, const Labels *ids) {
  const GraphRequest *request = links->request;
  if (!links->by_position || !request->data_ids) return true;
  Listing strangers = {0};
  for (size_t i = 0; i < request->data_ids->count; i++)
    if (labels_find(ids, request->data_ids->text[i]) == NO_INDEX)
      listing_add(links->scratch, &strangers, "%s", request->data_ids->text[i]);
  if (strangers.count > 0)
    report_error(links->inputs->messages, request->span,
                 "`%s` only numbers its nodes, from %s to %s, but `%s` holds %s; areas are never "
                 "matched by row order, so give the data a column with each area's number in that "
                 "file, and name that column",
                 links->path, ids->text[0], ids->text[ids->count - 1],
                 request->id_column ? request->id_column : "the id column",
                 listing_text(links->scratch, &strangers));
  else if (strcmp(ids->text[0], "0") == 0 && labels_find(request->data_ids, "0") == NO_INDEX)
    LINKS_WARNING(links, 0,
                  "the nodes are numbered from 0, but the data have no id 0; check that they do "
                  "not count from 1");
  return strangers.count == 0;
}

const Graph *links_graph(const Links *links) {
  if (links->list.count == 0 || links->list.count > 2 * (size_t)MAX_EDGES) {
    if (links->list.count == 0)
      LINKS_ERROR(
          links, 0,
          "this file has no nodes; an edge list has a row `from,to` for each pair of neighbours");
    else
      LINKS_ERROR(links, 0, "this graph has more than the limit of %d edges", MAX_EDGES);
    return NULL;
  }
  Graph *graph = NEW(links->inputs->arena, Graph, 1);
  const EdgeList edges = name_nodes(links, &graph->ids);
  graph->adjacency = edges_pattern(links->inputs->arena, graph->ids.count, &edges);
  return check_pairs(links, &edges, &graph->adjacency) && numbers_match_data(links, &graph->ids)
             ? graph
             : NULL;
}
