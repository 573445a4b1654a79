// Visits every pair of a bounded sample, and keeps a bounded sample of each class. The classes are
// narrowest at short distances, where a field that is too smooth leaves its mark.
#include "src/compare/residuals/pairs.h"

#include "runtime/base/random.h"
#include "runtime/math/vector.h"
#include "src/compare/response_nodes.h"
#include "src/compare/row_points.h"

#include <math.h>

enum { MOST_MEMBERS = 4000, CLASSES = 12, MOST_STEPS = 6 };
enum { FEWEST_PAIRS = 30, MOST_PAIRS = 8000 }; // of a class
enum { FEWEST_AT_A_TIME = 20 }; // rows, on average, for pairs to be kept within times

typedef struct Places {
  const Points *points; // by row; or NULL, for the graph
  GraphNodes nodes;
  double cutoff;
  Index *row, *stratum; // by member. Only those of one stratum are paired.
  double *steps;        // by node: from the member in hand, or infinite
  IndexList reached;    // the nodes where that is finite
} Places;

// A third of the diagonal of the box that holds them, as in gstat.
static double cutoff_of(const Points *points) {
  double squares = 0;
  for (size_t axis = 0; axis < points->dimensions; axis++) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < points->count; i++) {
      low = fmin(low, points->coordinates[i * points->dimensions + axis]);
      high = fmax(high, points->coordinates[i * points->dimensions + axis]);
    }
    squares += (high - low) * (high - low);
  }
  return sqrt(squares) / 3;
}

// By row: its time, or 0 for all if the times would leave too few pairs.
static const Index *row_times(Arena *arena, const Compiled *compiled, const char **name) {
  const size_t rows = compiled->rows->row_count;
  const Column *column = time_column(compiled);
  Index *time = NEW(arena, Index, rows);
  const size_t times = column ? labels_of(arena, column->text, rows, time).count : 0;
  if (times < 2 || times * FEWEST_AT_A_TIME > rows) return NEW(arena, Index, rows);
  *name = column->name;
  return time;
}

// The values of a row that has several are each paired with their own kind.
static void choose_members(Arena *arena, const Compiled *compiled, const Quantity *response,
                           const Residuals *residuals, gsl_rng *rng, Places *places,
                           Pairing *pairing) {
  const Index *row = quantity_rows(arena, compiled, response);
  const Index *time = row_times(arena, compiled, &pairing->time);
  const size_t length = node_length(compiled->model, response->node);
  const size_t rows = compiled->rows->row_count;
  const Index width = !response->at_row && length > rows ? (Index)(length / rows) : 1;
  places->row = NEW(arena, Index, residuals->count);
  places->stratum = NEW(arena, Index, residuals->count);
  for (Index i = 0; i < residuals->count; i++) {
    const Index position = residuals->position[i];
    if (row[position] == NO_INDEX || random_uniform(rng) * (double)residuals->count > MOST_MEMBERS)
      continue;
    places->row[pairing->members.count] = row[position];
    places->stratum[pairing->members.count] = time[row[position]] * width + position % width;
    PUSH(arena, pairing->members, i);
  }
}

// A breadth-first search, as far as the cutoff.
static void count_steps(Arena *arena, Places *places, Index source) {
  const Pattern *graph = &places->nodes.graph->adjacency;
  for (size_t k = 0; k < places->reached.count; k++)
    places->steps[places->reached.items[k]] = INFINITY;
  places->reached.count = 0;
  places->steps[source] = 0;
  PUSH(arena, places->reached, source);
  for (size_t k = 0; k < places->reached.count; k++) {
    const Index node = places->reached.items[k];
    for (Index e = graph->start[node];
         places->steps[node] < MOST_STEPS && e < graph->start[node + 1]; e++) {
      if (isfinite(places->steps[graph->column[e]])) continue;
      places->steps[graph->column[e]] = places->steps[node] + 1;
      PUSH(arena, places->reached, graph->column[e]);
    }
  }
}

static double distance_between(const Places *places, Pair pair) {
  const size_t a = places->row[pair.first], b = places->row[pair.second];
  if (!places->points) return places->steps[places->nodes.node[b]];
  const size_t width = places->points->dimensions;
  const double *at = places->points->coordinates;
  double squares = 0;
  for (size_t axis = 0; axis < width; axis++)
    squares += pow(at[a * width + axis] - at[b * width + axis], 2);
  return sqrt(squares);
}

// All the pairs that have been offered to a class, of which it keeps a uniform sample.
typedef struct Reservoir {
  DistanceClass kept;
  double offered, total_distance;
} Reservoir;

static void offer_pair(Arena *arena, Reservoir *reservoir, Pair pair, double distance,
                       gsl_rng *rng) {
  reservoir->offered++;
  reservoir->total_distance += distance;
  if (reservoir->kept.pairs.count < MOST_PAIRS) {
    PUSH(arena, reservoir->kept.pairs, pair);
    return;
  }
  const double slot = random_uniform(rng) * reservoir->offered;
  if (slot < MOST_PAIRS) reservoir->kept.pairs.items[(size_t)slot] = pair;
}

// A class with too few pairs joins the next.
static void keep_classes(Arena *arena, const Reservoir *reservoirs, Pairing *pairing) {
  Reservoir joined = {0};
  for (const Reservoir *next = reservoirs; next < reservoirs + CLASSES; next++) {
    for (size_t k = 0; k < next->kept.pairs.count; k++)
      PUSH(arena, joined.kept.pairs, next->kept.pairs.items[k]);
    joined.offered += next->offered;
    joined.total_distance += next->total_distance;
    if (joined.offered < FEWEST_PAIRS) continue;
    joined.kept.distance = joined.total_distance / joined.offered;
    PUSH(arena, pairing->classes, joined.kept);
    joined = (Reservoir){0};
  }
}

Pairing pair_residuals(Arena *arena, const Compiled *compiled, const Quantity *response,
                       const Residuals *residuals, gsl_rng *rng) {
  Places places = {.points = compiled->row_points, .cutoff = MOST_STEPS};
  Pairing pairing = {.kind = DISTANCE_IN_STEPS};
  if (places.points) {
    places.cutoff = cutoff_of(places.points);
    pairing.kind = places.points->dimensions == 3 ? DISTANCE_IN_KM : DISTANCE_IN_PLANE;
  } else if ((places.nodes = row_nodes(arena, compiled, response->graph)).graph) {
    const size_t nodes = places.nodes.graph->ids.count;
    vector_fill(nodes, INFINITY, places.steps = NEW(arena, double, nodes));
  }
  if (!(places.points || places.steps) || places.cutoff == 0) return pairing;
  choose_members(arena, compiled, response, residuals, rng, &places, &pairing);
  Reservoir reservoirs[CLASSES] = {0};
  for (Index i = 0; i < pairing.members.count; i++) {
    if (!places.points) count_steps(arena, &places, places.nodes.node[places.row[i]]);
    for (Index j = 0; j < i; j++) {
      if (places.stratum[j] != places.stratum[i]) continue;
      const double distance = distance_between(&places, (Pair){i, j});
      const double number = places.points ? CLASSES * sqrt(distance / places.cutoff) : distance;
      if (number < CLASSES)
        offer_pair(arena, &reservoirs[(size_t)number], (Pair){i, j}, distance, rng);
    }
  }
  keep_classes(arena, reservoirs, &pairing);
  return pairing;
}
