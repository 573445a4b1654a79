// Runs CHOLMOD's symbolic analysis under each ordering, and compares the results.
#include "runtime/math/ordering.h"

#include "os/c_library.h"

#include <cholmod.h>
#include <limits.h>
#include <math.h>

// Nested dissection is slow to find, and pays only where factoring costs more than this a row.
static const double dissection_threshold = 1200;

typedef struct Analysis {
  cholmod_common common;
  cholmod_sparse *matrix;
  const Index *given;
  cholmod_factor *factor;
} Analysis;

static void release(void *resource) {
  Analysis *analysis = resource;
  cholmod_free_factor(&analysis->factor, &analysis->common);
  cholmod_finish(&analysis->common);
}

static void configure(cholmod_common *common, int method) {
  common->print = 0;
  common->supernodal = CHOLMOD_SUPERNODAL;
  common->metis_memory = 2; // METIS exits if memory runs out, so CHOLMOD tries the room first
  common->nmethods = 1;
  common->method[0].ordering = method;
  // Supernodes of up to nrelax[k] columns merge if the share of zeros stays below zrelax[k - 1].
  common->nrelax[0] = 2;
  common->nrelax[1] = 4;
  common->nrelax[2] = 16;
  common->zrelax[0] = 0.5;
  common->zrelax[1] = 0.15;
  common->zrelax[2] = 0.03;
}

// Multiplications, and the entries that a supernode scatters, each of which costs as much as 12.
static double cost_of(const Ordering *ordering) {
  double cost = 0;
  for (size_t s = 0; s < ordering->rows.rows; s++) {
    const double width = ordering->first[s + 1] - ordering->first[s];
    const double below = ordering->rows.start[s + 1] - ordering->rows.start[s] - width;
    cost += width * (width * width / 3 + width * below + below * below) / 2 +
            12 * below * (below + 1) / 2;
  }
  return cost;
}

static void run_cholmod(void *context) {
  Analysis *analysis = context;
  analysis->factor =
      cholmod_analyze_p(analysis->matrix, (int *)analysis->given, NULL, 0, &analysis->common);
}

// The result lives in `arena`. Its cost is infinite if the analysis failed.
static Ordering analyse(Arena *arena, const Pattern *pattern, int method, const Index *given) {
  if (pattern_entries(pattern) > INT_MAX) arena_exhausted(arena);
  Analysis *analysis = NEW(arena, Analysis, 1);
  cholmod_start(&analysis->common);
  arena_defer(arena, release, analysis);
  configure(&analysis->common, method);
  cholmod_sparse matrix = {.nrow = pattern->rows,
                           .ncol = pattern->rows,
                           .nzmax = pattern_entries(pattern),
                           .p = (Index *)pattern->start,
                           .i = (Index *)pattern->column,
                           .stype = 1,
                           .itype = CHOLMOD_INT,
                           .xtype = CHOLMOD_PATTERN,
                           .sorted = true,
                           .packed = true};
  analysis->matrix = &matrix;
  analysis->given = given;
  if (method == CHOLMOD_NESDIS)
    os_with_own_rand(run_cholmod, analysis); // METIS seeds and draws from rand()
  else
    run_cholmod(analysis);
  // An order that depended on the free memory would make runs irreproducible.
  if (analysis->common.status == CHOLMOD_OUT_OF_MEMORY) arena_exhausted(arena);

  const cholmod_factor *factor = analysis->factor;
  if (!factor) return (Ordering){.cost = INFINITY};
  Ordering ordering = {
      factor->Perm, factor->super, {factor->nsuper, factor->n, factor->pi, factor->s}, 0};
  ordering.cost = cost_of(&ordering);
  return ordering;
}

static Ordering cheaper(Ordering first, Ordering second) {
  return first.cost <= second.cost ? first : second;
}

Ordering ordering_best(Arena *arena, const Pattern *pattern, const Index *suggested) {
  Ordering best = analyse(arena, pattern, CHOLMOD_AMD, NULL);
  if (suggested) best = cheaper(analyse(arena, pattern, CHOLMOD_GIVEN, suggested), best);
  if (best.cost > dissection_threshold * (double)pattern->rows)
    best = cheaper(best, analyse(arena, pattern, CHOLMOD_NESDIS, NULL));
  if (isinf(best.cost)) arena_exhausted(arena);
  return best;
}

Ordering ordering_given(Arena *arena, const Pattern *pattern, const Index *order) {
  const Ordering given = analyse(arena, pattern, CHOLMOD_GIVEN, order);
  if (isinf(given.cost)) arena_exhausted(arena);
  return given;
}
