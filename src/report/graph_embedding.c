// Embeds a graph in the plane. Each component starts from pivot MDS (Brandes and Pich 2006), and
// then minimises the stress of its edges and of its distances to the pivots.
#include "src/report/graph_embedding.h"

#include "runtime/math/vector.h"
#include "src/report/sample.h"

#include <stdlib.h>

enum { MOST_PIVOTS = 300, LEAST_PIVOTS = 30, DISTANCES = 400000, POWER_STEPS = 60, SWEEPS = 40 };
enum { MOST_PAIRS = 60000000 };

typedef struct Component {
  const Pattern *graph;
  IndexList nodes;
  const Index *local; // by node of the graph: its position in its component
  size_t pivot_count;
  Index *pivots;
  double *distance; // [pivot * nodes.count + node]
  double *xy;
  Range x, y;
} Component;

static void measure_from(const Component *part, Index source, Index *queue, double *distance) {
  vector_fill(part->nodes.count, -1, distance);
  distance[queue[0] = source] = 0;
  for (size_t head = 0, tail = 1; head < tail; head++) {
    const Index node = part->nodes.items[queue[head]];
    for (Index e = part->graph->start[node]; e < part->graph->start[node + 1]; e++) {
      const Index next = part->local[part->graph->column[e]];
      if (distance[next] < 0) distance[queue[tail++] = next] = distance[queue[head]] + 1;
    }
  }
}

// Each is the node farthest from those before it.
static void choose_pivots(Arena *arena, Component *part) {
  const size_t n = part->nodes.count;
  part->pivot_count =
      (size_t)fmin((double)n, fmin(MOST_PIVOTS, fmax(LEAST_PIVOTS, DISTANCES / (double)n)));
  part->pivots = NEW(arena, Index, part->pivot_count + 1);
  part->distance = NEW(arena, double, part->pivot_count *n);
  Index *queue = NEW(arena, Index, n);
  double *nearest = NEW(arena, double, n);
  vector_fill(n, INFINITY, nearest);
  for (size_t p = 0; p < part->pivot_count; p++) {
    measure_from(part, part->pivots[p], queue, part->distance + p * n);
    for (Index i = 0; i < n; i++) {
      nearest[i] = fmin(nearest[i], part->distance[p * n + i]);
      if (nearest[i] > nearest[part->pivots[p + 1]]) part->pivots[p + 1] = i;
    }
  }
}

static double *centred_squares(Arena *arena, const Component *part) {
  const size_t n = part->nodes.count, k = part->pivot_count;
  double *c = NEW(arena, double, k *n), *node_mean = NEW(arena, double, n);
  for (size_t p = 0; p < k; p++) {
    for (size_t i = 0; i < n; i++)
      c[p * n + i] = part->distance[p * n + i] * part->distance[p * n + i];
    const double mean = vector_sum(n, c + p * n) / (double)n;
    for (size_t i = 0; i < n; i++)
      node_mean[i] += (c[p * n + i] -= mean) / (double)k;
  }
  for (size_t p = 0; p < k; p++)
    for (size_t i = 0; i < n; i++)
      c[p * n + i] -= node_mean[i];
  return c;
}

// The two leading right singular vectors, by power iteration, each as long as its part of the
// distances. A little jitter parts the nodes that they would put together.
static void classical_mds(Arena *arena, const Component *part) {
  const size_t n = part->nodes.count;
  const double *c = centred_squares(arena, part);
  double *axes = NEW(arena, double, 2 * n), *next = NEW(arena, double, n);
  for (size_t a = 0; a < 2; a++) {
    double *axis = axes + a * n, size = 0;
    for (size_t i = 0; i < n; i++)
      axis[i] = sin((double)((i + 1) * (a + 1)));
    for (int step = 0; step < POWER_STEPS; step++) {
      vector_fill(n, 0, next);
      for (size_t p = 0; p < part->pivot_count; p++)
        vector_add_scaled(n, vector_dot(n, c + p * n, axis), c + p * n, next);
      if (a == 1) vector_add_scaled(n, -vector_dot(n, axes, next), axes, next);
      size = sqrt(vector_dot(n, next, next));
      for (size_t i = 0; i < n; i++)
        axis[i] = size > 1e-9 ? next[i] / size : 0;
    }
    const double length = pow(size * (double)n / (4 * (double)part->pivot_count), 0.25);
    for (size_t i = 0; i < n; i++)
      part->xy[2 * i + a] = length * axis[i] + 0.1 * sin((double)(i * i + 7 * i * a + a));
  }
}

typedef struct Pull {
  double x, y, weight;
} Pull;

// Towards the place that is `distance` from the other node.
static void pull_on(Pull *pull, const double *own, const double *other, double distance,
                    double weight) {
  const double dx = own[0] - other[0], dy = own[1] - other[1];
  const double stretch = distance / (sqrt(dx * dx + dy * dy) + 1e-9);
  pull->x += weight * (other[0] + stretch * dx);
  pull->y += weight * (other[1] + stretch * dy);
  pull->weight += weight;
}

// One sweep of stress majorisation. A pivot at distance d counts as min(nodes / pivots, d) nodes.
static void lower_stress(const Component *part) {
  const size_t n = part->nodes.count;
  const double share = (double)n / (double)part->pivot_count;
  for (size_t i = 0; i < n; i++) {
    double *own = part->xy + 2 * i;
    Pull pull = {0};
    const Index node = part->nodes.items[i];
    for (Index e = part->graph->start[node]; e < part->graph->start[node + 1]; e++)
      pull_on(&pull, own, part->xy + 2 * (size_t)part->local[part->graph->column[e]], 1, 1);
    for (size_t p = 0; p < part->pivot_count; p++) {
      const double d = part->distance[p * n + i];
      if (d > 1)
        pull_on(&pull, own, part->xy + 2 * (size_t)part->pivots[p], d,
                (share < d ? share : d) / (d * d));
    }
    own[0] = pull.x / pull.weight;
    own[1] = pull.y / pull.weight;
  }
}

// Pushes apart the nodes whose dots would overlap.
static void remove_overlaps(const Component *part) {
  const double room = 0.66;
  for (double *a = part->xy; a < part->xy + 2 * part->nodes.count; a += 2)
    for (double *b = part->xy; b < a; b += 2) {
      const double dx = a[0] - b[0], dy = a[1] - b[1], squared = dx * dx + dy * dy;
      if (squared >= room * room || squared == 0) continue;
      const double push = (room / sqrt(squared) - 1) / 2;
      a[0] += push * dx, a[1] += push * dy;
      b[0] -= push * dx, b[1] -= push * dy;
    }
}

static void lay_out(Arena *arena, Component *part) {
  part->xy = NEW(arena, double, 2 * part->nodes.count);
  if (part->nodes.count > 1) {
    Arena *scratch = arena_child(arena);
    choose_pivots(scratch, part);
    classical_mds(scratch, part);
    for (int sweep = 0; sweep < SWEEPS; sweep++)
      lower_stress(part);
    const double pairs = (double)part->nodes.count * (double)part->nodes.count / 2;
    for (int sweep = 1; sweep <= SWEEPS && sweep * pairs <= MOST_PAIRS; sweep++)
      remove_overlaps(part);
    arena_free(scratch);
  }
  part->x = part->y = EMPTY_RANGE;
  for (size_t i = 0; i < part->nodes.count; i++) {
    part->x = range_with(part->x, part->xy[2 * i]);
    part->y = range_with(part->y, part->xy[2 * i + 1]);
  }
}

static int larger_first(const void *left, const void *right) {
  const IndexList *a = &((const Component *)left)->nodes, *b = &((const Component *)right)->nodes;
  if (a->count != b->count) return a->count > b->count ? -1 : 1;
  return (a->items[0] > b->items[0]) - (a->items[0] < b->items[0]);
}

// In rows, from the top.
static void pack_components(const Component *parts, size_t count, double *xy) {
  const double gap = 1.2;
  double area = 0, room = 0, left = 0, top = 0, tallest = 0;
  for (const Component *part = parts; part < parts + count; part++) {
    area += (part->x.high - part->x.low + gap) * (part->y.high - part->y.low + gap);
    room = fmax(room, part->x.high - part->x.low);
  }
  room = fmax(room, sqrt(1.6 * area));
  for (const Component *part = parts; part < parts + count; part++) {
    const double width = part->x.high - part->x.low;
    if (left + width > room) top -= tallest + gap, left = tallest = 0;
    for (size_t i = 0; i < part->nodes.count; i++) {
      double *at = xy + 2 * (size_t)part->nodes.items[i];
      at[0] = left + part->xy[2 * i] - part->x.low;
      at[1] = top + part->xy[2 * i + 1] - part->y.high;
    }
    left += width + gap;
    tallest = fmax(tallest, part->y.high - part->y.low);
  }
}

const double *embed_graph(Arena *arena, const Pattern *graph) {
  double *xy = NEW(arena, double, 2 * graph->rows);
  Arena *scratch = arena_child(arena);
  Index *owner = NEW(scratch, Index, graph->rows), *local = NEW(scratch, Index, graph->rows);
  const size_t count = pattern_components(scratch, graph, owner);
  Component *parts = NEW(scratch, Component, count);
  for (Index node = 0; node < graph->rows; node++) {
    local[node] = (Index)parts[owner[node]].nodes.count;
    PUSH(scratch, parts[owner[node]].nodes, node);
  }
  for (size_t c = 0; c < count; c++) {
    parts[c].graph = graph;
    parts[c].local = local;
    lay_out(scratch, &parts[c]);
  }
  qsort(parts, count, sizeof *parts, larger_first);
  pack_components(parts, count, xy);
  arena_free(scratch);
  return xy;
}
