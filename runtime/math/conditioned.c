// Conditions on each constraint as soon as the factorisation has passed all of its coordinates.
//
// Split x there into x1, which is eliminated, and x2. Then x' A x = |y|^2 + x2' S x2, where
// y = L11' x1 + L21' x2. A forward solve that stops there turns the constraint c into (v, b),
// scaled so that |v| = 1, and c' x = 0 becomes v' y = -b' x2. So y = z - v b' x2 with z at right
// angles to v, and S gains b b'. If the stop is a common ancestor of c's coordinates in the
// elimination tree, v lies in its subtree and b on its rows, and b b' needs no new entry.
#include "runtime/math/conditioned.h"

#include "runtime/base/random.h"
#include "runtime/math/dense_block.h"
#include "runtime/math/supernodes.h"
#include "runtime/math/vector.h"

#include <string.h>

// Where one constraint is met.
typedef struct Stop {
  Index row;          // of C
  Index begin, end;   // v lies on the supernodes from `begin` up to `end`, which is excluded,
  Index first, width; // and so on these columns
  Index inner;        // the stops from this one on, up to itself, lie within those
  Index height;       // b has this many values,
  const Index *below; // on these rows
  size_t value;       // where v is stored, with b after it
} Stop;

struct ConditionedPlan {
  Supernodes shape;
  size_t matrix_entries;
  Sparse c;
  const Index *rank; // L's row for each of the matrix's
  const Stop *stops; // one for each constraint, by increasing `end`
  size_t count, storage;
};

struct Conditioned {
  const ConditionedPlan *plan;
  Triangle triangle;
  double *normals;    // each stop's v and b
  double log_lengths; // the sum of log |v|, before scaling
  double *scratch, *vector;
};

// The elimination tree of the supernodes. CHOLMOD numbers it in postorder, so the subtree of s is
// the run from lowest[s] to s.
typedef struct Tree {
  Index *owner;           // by column
  Index *parent, *lowest; // a root's parent is NO_INDEX
} Tree;

static Tree tree_of(Arena *arena, const Supernodes *shape) {
  const Tree tree = {NEW(arena, Index, shape->size), NEW(arena, Index, shape->count),
                     NEW(arena, Index, shape->count)};
  for (Index s = 0; s < shape->count; s++) {
    tree.lowest[s] = s;
    for (Index k = 0; k < shape->nodes[s].width; k++)
      tree.owner[shape->nodes[s].first + k] = s;
  }
  for (Index s = 0; s < shape->count; s++) {
    const Supernode *node = &shape->nodes[s];
    const Index parent = node->height > node->width ? tree.owner[node->row[node->width]] : NO_INDEX;
    tree.parent[s] = parent;
    if (parent != NO_INDEX && tree.lowest[s] < tree.lowest[parent])
      tree.lowest[parent] = tree.lowest[s];
  }
  return tree;
}

// Gives a constraint's first supernode, and returns the common ancestor of all that it has, or else
// the last of their roots.
static Index top_of(const ConditionedPlan *plan, const Tree *tree, Index row, Index *begin) {
  const Pattern *c = &plan->c.pattern;
  Index low = NO_INDEX, top = 0;
  for (Index e = c->start[row]; e < c->start[row + 1]; e++) {
    const Index s = tree->owner[plan->rank[c->column[e]]];
    if (s < low) low = s;
    if (s > top) top = s;
  }
  while (tree->lowest[top] > low && tree->parent[top] != NO_INDEX)
    top = tree->parent[top];
  *begin = low;
  return top;
}

// A normal is made orthogonal to the earlier ones that it overlaps, and so spreads over them.
static void place_stop(ConditionedPlan *plan, Stop *stops, Index k) {
  Stop *stop = &stops[k];
  for (stop->inner = k; stop->inner > 0 && stops[stop->inner - 1].end > stop->begin;) {
    const Stop *earlier = &stops[stop->inner - 1];
    if (earlier->begin < stop->begin) stop->begin = earlier->begin;
    stop->inner = earlier->inner;
  }
  const Supernode *last = &plan->shape.nodes[stop->end - 1];
  stop->first = plan->shape.nodes[stop->begin].first;
  stop->width = last->first + last->width - stop->first;
  stop->height = last->height - last->width;
  stop->below = last->row + last->width;
  stop->value = plan->storage;
  plan->storage += (size_t)stop->width + stop->height;
}

static const Stop *find_stops(Arena *arena, ConditionedPlan *plan) {
  Arena *scratch = arena_child(arena);
  const Tree tree = tree_of(scratch, &plan->shape);
  Index *begin = NEW(scratch, Index, plan->count);
  Triplet *tops = NEW(scratch, Triplet, plan->count);
  for (Index r = 0; r < plan->count; r++)
    tops[r] = (Triplet){top_of(plan, &tree, r, &begin[r]), r, 0};
  const Pattern by_top =
      sparse_from_triplets(scratch, plan->shape.count, plan->count, tops, plan->count).pattern;
  Stop *stops = NEW(arena, Stop, plan->count);
  for (Index k = 0; k < plan->count; k++) {
    const Index r = by_top.column[k];
    stops[k] = (Stop){.row = r, .begin = begin[r], .end = tops[r].row + 1};
    place_stop(plan, stops, k);
  }
  arena_free(scratch);
  return stops;
}

const ConditionedPlan *conditioned_analyse(Arena *arena, const Pattern *pattern, const Sparse *c) {
  ConditionedPlan *plan = NEW(arena, ConditionedPlan, 1);
  Index *rank = NEW(arena, Index, pattern->rows);
  *plan = (ConditionedPlan){.shape = supernodes_new(arena, pattern, NULL),
                            .matrix_entries = pattern_entries(pattern),
                            .c = *c,
                            .rank = rank,
                            .count = c->pattern.rows};
  for (Index j = 0; j < pattern->rows; j++)
    rank[plan->shape.order[j]] = j;
  plan->stops = find_stops(arena, plan);
  return plan;
}

Conditioned *conditioned_new(Arena *arena, const ConditionedPlan *plan) {
  const Supernodes *shape = &plan->shape;
  const Conditioned factor = {
      .plan = plan,
      .triangle = {arena_lines(arena, shape->storage), NEW(arena, double, shape->size)},
      .normals = arena_lines(arena, plan->storage),
      .scratch = arena_lines(arena, LANES * (shape->tallest + LANES)),
      .vector = arena_lines(arena, shape->size)};
  return COPY(arena, Conditioned, &factor, 1);
}

// The supernodal routines work on any run of supernodes.
static Supernodes run_of(const ConditionedPlan *plan, size_t begin, size_t end) {
  Supernodes run = plan->shape;
  run.nodes += begin;
  run.count = end - begin;
  return run;
}

static void solve_run(Conditioned *factor, size_t begin, size_t end) {
  const Supernodes run = run_of(factor->plan, begin, end);
  supernodes_solve(&run, factor->triangle, factor->vector);
}

// The same, but it passes over the supernodes where the vector is zero.
static void solve_run_sparsely(Conditioned *factor, size_t begin, size_t end) {
  for (size_t s = begin; s < end; s++) {
    const Supernode *node = &factor->plan->shape.nodes[s];
    Index zeros = 0;
    while (zeros < node->width && factor->vector[node->first + zeros] == 0)
      zeros++;
    if (zeros < node->width) solve_run(factor, s, s + 1);
  }
}

typedef void Solver(Conditioned *factor, size_t begin, size_t end);

// Removes z's part along a stop's v, and returns how far it went.
static double remove_normal(const Conditioned *factor, const Stop *stop, double *z) {
  const double *v = factor->normals + stop->value;
  const double along = vector_dot(stop->width, v, z + stop->first);
  if (along != 0) vector_add_scaled(stop->width, -along, v, z + stop->first);
  return along;
}

// Solves forward in `vector` over a run of supernodes, which holds the stops from `stop` to `last`.
static void solve_forward(Conditioned *factor, Solver *solve, size_t begin, size_t end,
                          const Stop *stop, const Stop *last) {
  for (; stop < last; begin = stop++->end) {
    solve(factor, begin, stop->end);
    const double along = remove_normal(factor, stop, factor->vector);
    const double *b = factor->normals + stop->value + stop->width;
    for (size_t a = 0; along != 0 && a < stop->height; a++)
      factor->vector[stop->below[a]] -= along * b[a];
  }
  solve(factor, begin, end);
}

// Finds a stop's v and b, and returns |v| before scaling.
static double find_normal(Conditioned *factor, const Stop *stop) {
  const ConditionedPlan *plan = factor->plan;
  const Pattern *c = &plan->c.pattern;
  double *w = factor->vector, *v = factor->normals + stop->value;
  vector_fill(stop->width, 0, w + stop->first);
  for (size_t a = 0; a < stop->height; a++)
    w[stop->below[a]] = 0;
  for (Index e = c->start[stop->row]; e < c->start[stop->row + 1]; e++)
    w[plan->rank[c->column[e]]] = plan->c.value[e];
  const bool few = 4 * (size_t)(c->start[stop->row + 1] - c->start[stop->row]) < stop->width;
  solve_forward(factor, few ? solve_run_sparsely : solve_run, stop->begin, stop->end,
                plan->stops + stop->inner, stop);
  const double *solved = w + stop->first;
  const double length = sqrt(vector_dot(stop->width, solved, solved)), scale = 1 / length;
  vector_combine(stop->width, scale, solved, 0, solved, v);
  for (size_t a = 0; a < stop->height; a++)
    v[stop->width + a] = scale * w[stop->below[a]];
  return length;
}

// S += b b'
static void stiffen_rest(Conditioned *factor, const Stop *stop) {
  const SupernodeLink *links = factor->plan->shape.nodes[stop->end - 1].links;
  const double *b = factor->normals + stop->value + stop->width;
  for (size_t i = 0; i < stop->height; i++) {
    double *column = factor->triangle.value + links[i].column;
    const double across = b[i];
    for (size_t j = i; j < stop->height; j++)
      column[links[i].place[j - i]] += across * b[j];
  }
}

static bool factor_run(Conditioned *factor, size_t begin, size_t end) {
  const Supernodes run = run_of(factor->plan, begin, end);
  return supernodes_factor(&run, factor->triangle, factor->scratch);
}

bool conditioned_factor(Conditioned *factor, const double *values) {
  const ConditionedPlan *plan = factor->plan;
  memset(factor->triangle.value, 0, plan->shape.storage * sizeof(double));
  for (size_t e = 0; e < plan->matrix_entries; e++)
    factor->triangle.value[plan->shape.position[e]] = values[e];
  factor->log_lengths = 0;
  size_t done = 0;
  for (const Stop *stop = plan->stops; stop < plan->stops + plan->count; done = stop++->end) {
    if (!factor_run(factor, done, stop->end)) return false;
    factor->log_lengths += log(find_normal(factor, stop));
    stiffen_rest(factor, stop);
  }
  return factor_run(factor, done, plan->shape.count) && isfinite(factor->log_lengths);
}

double conditioned_log_det(const Conditioned *factor) {
  return 2 * factor->log_lengths + supernodes_log_det(&factor->plan->shape, factor->triangle);
}

static void solve_run_transposed(Conditioned *factor, size_t begin, size_t end) {
  const Supernodes run = run_of(factor->plan, begin, end);
  supernodes_solve_transposed(&run, factor->triangle, factor->vector);
}

void conditioned_colour(Conditioned *factor, const double *z, double *out) {
  const ConditionedPlan *plan = factor->plan;
  double *w = factor->vector;
  vector_copy(plan->shape.size, z, w);
  size_t left = plan->shape.count;
  for (size_t k = plan->count; k-- > 0; left = plan->stops[k].end) {
    const Stop *stop = &plan->stops[k];
    solve_run_transposed(factor, stop->end, left);
    const double *v = factor->normals + stop->value;
    double along = 0;
    for (size_t a = 0; a < stop->height; a++)
      along += v[stop->width + a] * w[stop->below[a]];
    if (along != 0) vector_add_scaled(stop->width, -along, v, w + stop->first);
  }
  solve_run_transposed(factor, 0, left);
  vector_gather(plan->shape.size, w, plan->rank, out);
}

void conditioned_pull_back(Conditioned *factor, const double *g, double *out) {
  const ConditionedPlan *plan = factor->plan;
  vector_gather(plan->shape.size, g, plan->shape.order, factor->vector);
  solve_forward(factor, solve_run, 0, plan->shape.count, plan->stops, plan->stops + plan->count);
  vector_copy(plan->shape.size, factor->vector, out);
}

void conditioned_whiten(Conditioned *factor, const double *x, double *out) {
  const Supernodes *shape = &factor->plan->shape;
  vector_gather(shape->size, x, shape->order, factor->vector);
  supernodes_multiply_transposed(shape, factor->triangle, factor->vector);
  vector_copy(shape->size, factor->vector, out);
  (void)conditioned_confine(factor, out);
}

double conditioned_confine(const Conditioned *factor, double *z) {
  double removed = 0;
  for (size_t k = 0; k < factor->plan->count; k++) {
    const double along = remove_normal(factor, &factor->plan->stops[k], z);
    removed += along * along;
  }
  return removed;
}

double conditioned_release(const Conditioned *factor, gsl_rng *rng, double *z) {
  double added = 0;
  for (size_t k = 0; k < factor->plan->count; k++) {
    const Stop *stop = &factor->plan->stops[k];
    const double along = random_normal(rng);
    vector_add_scaled(stop->width, along, factor->normals + stop->value, z + stop->first);
    added += along * along;
  }
  return added;
}
