// The method for one scalar parameter: Chebyshev series on panels, each fitted when first needed.
//
// The panels divide u = log((rho - lower) / (upper - rho)). That takes the values of rho at which Q
// is singular to a distance pi from the real axis, so the series converge alike on every panel.
#include "os/threads.h"
#include "runtime/field/method.h"
#include "runtime/math/chebyshev.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

// Each panel spans 2 in u, and together they are centred on 0. A series is fitted at SPARE_NODES
// more nodes than it may keep terms, and the terms that it drops measure its error.
enum { PANELS = 17, SPARE_NODES = 3 };

typedef enum Quantity { LOG_DET, LOG_SD, QUANTITIES } Quantity;

typedef struct Accuracy {
  size_t nodes;
  double enough; // terms are dropped while the error stays below this
  double bound;  // a panel that misses this is not used
} Accuracy;

static const Accuracy accuracies[QUANTITIES] = {
    [LOG_DET] = {17, 0, 1e-6}, [LOG_SD] = {14, 1e-7, 3e-7}};

typedef struct Panel {
  atomic_bool settled;
  Mutex fitting;
  Chebyshev series; // without coefficients if the bound failed
} Panel;

typedef struct Tables {
  Panel panels[QUANTITIES][PANELS];
} Tables;

// A panel outlives the thread that fits it, so its memory cannot come from that thread's arena.
static void release(void *resource) {
  Panel *panel = resource;
  free(panel->series.coefficient);
  os_mutex_destroy(&panel->fitting);
}

static void prepare(Arena *arena, Field *field, const FieldRequest *request) {
  factored_prepare(arena, field, request);
  Tables *tables = field->detail->tables = NEW(arena, Tables, 1);
  for (size_t q = 0; q < QUANTITIES; q++)
    for (size_t k = 0; k < PANELS; k++) {
      Panel *panel = &tables->panels[q][k];
      atomic_init(&panel->settled, false);
      os_mutex_init(&panel->fitting);
      arena_defer(arena, release, panel);
    }
}

typedef struct Fit {
  const Field *field;
  Quantity quantity;
  size_t panel;
} Fit;

static bool evaluate(FieldWork *work, const Fit *fit, double x, double *out) {
  const Structure *structure = fit->field->structure;
  const double u = 2 * (double)fit->panel + 1 - PANELS + x;
  const double rho =
      structure->table_lower + (structure->table_upper - structure->table_lower) / (1 + exp(-u));
  if (!field_work_move(work, &rho)) return false;
  if (fit->quantity == LOG_SD) return factored_method.log_sd(work, out);
  *out = factored_method.log_det(work);
  return isfinite(*out);
}

static void fit_panel(Arena *arena, void *context) {
  const Fit *fit = context;
  const Accuracy accuracy = accuracies[fit->quantity];
  const size_t width = fit->quantity == LOG_SD ? fit->field->size : 1;
  Chebyshev series = {width, accuracy.nodes, NEW(arena, double, accuracy.nodes *width)};
  FieldWork *work = field_work_new(arena, fit->field);
  for (size_t j = 0; j < accuracy.nodes; j++)
    if (!evaluate(work, fit, chebyshev_node(j, accuracy.nodes), series.coefficient + j * width))
      return;
  chebyshev_fit(&series);

  size_t terms = accuracy.nodes - SPARE_NODES;
  if (!(chebyshev_tail(&series, terms) <= accuracy.bound)) return;
  while (terms > 1 && chebyshev_tail(&series, terms - 1) < accuracy.enough)
    terms--;
  if (terms * width == 0) return;
  double *kept = calloc(terms * width, sizeof *kept);
  if (!kept) arena_exhausted(arena);
  memcpy(kept, series.coefficient, terms * width * sizeof *kept);
  fit->field->detail->tables->panels[fit->quantity][fit->panel].series =
      (Chebyshev){width, terms, kept};
}

// The fit has a scope of its own, so that running out of memory cannot leave the mutex held.
static void settle(FieldWork *work, Panel *panel, Fit fit) {
  os_mutex_lock(&panel->fitting);
  const bool settled = atomic_load(&panel->settled) || arena_scope(fit_panel, &fit);
  atomic_store(&panel->settled, settled);
  os_mutex_unlock(&panel->fitting);
  if (!settled) arena_exhausted(work->arena);
}

// Where rho falls in a table.
typedef struct Place {
  const Chebyshev *series; // NULL if the table does not serve there
  double x, slope;         // slope = dx / d rho
} Place;

static Place locate(FieldWork *work, Quantity quantity) {
  const Field *field = work->field;
  const double below = work->theta[0] - field->structure->table_lower;
  const double above = field->structure->table_upper - work->theta[0];
  if (work->positioned != work->generation) work->position = (log(below / above) + PANELS) / 2;
  work->positioned = work->generation;
  const double position = work->position;
  if (!(position >= 0 && position < PANELS)) return (Place){0};
  const size_t k = (size_t)position;
  Panel *panel = &field->detail->tables->panels[quantity][k];
  if (!atomic_load_explicit(&panel->settled, memory_order_acquire))
    settle(work, panel, (Fit){field, quantity, k});
  if (!panel->series.coefficient) return (Place){0};
  return (Place){&panel->series, 2 * (position - (double)k) - 1, 1 / below + 1 / above};
}

static double log_det(FieldWork *work) {
  const Place place = locate(work, LOG_DET);
  if (!place.series) return factored_method.log_det(work);
  double value;
  chebyshev_values(place.series, place.x, &value);
  return value;
}

static bool log_det_reverse(FieldWork *work, double out_adjoint, double *theta_adjoint) {
  const Place place = locate(work, LOG_DET);
  if (!place.series) return factored_method.log_det_reverse(work, out_adjoint, theta_adjoint);
  theta_adjoint[0] += place.slope * chebyshev_slope(place.series, place.x, &out_adjoint);
  return true;
}

static bool log_sd(FieldWork *work, double *out) {
  const Place place = locate(work, LOG_SD);
  if (!place.series) return factored_method.log_sd(work, out);
  chebyshev_values(place.series, place.x, out);
  return true;
}

static bool log_sd_reverse(FieldWork *work, const double *out_adjoint, double *theta_adjoint) {
  const Place place = locate(work, LOG_SD);
  if (!place.series) return factored_method.log_sd_reverse(work, out_adjoint, theta_adjoint);
  theta_adjoint[0] += place.slope * chebyshev_slope(place.series, place.x, out_adjoint);
  return true;
}

const Method tabled_method = {.prepare = prepare,
                              .log_det = log_det,
                              .log_det_reverse = log_det_reverse,
                              .log_sd = log_sd,
                              .log_sd_reverse = log_sd_reverse,
                              .unwhiten = factored_unwhiten};
