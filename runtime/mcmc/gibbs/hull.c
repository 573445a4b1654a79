// Builds the hull and draws from it. Between points i and i + 1 it is max(L_i, min(L_i-1, L_i+1)),
// where L_i is the chord from point i to the next (Gilks, Best and Tan 1995). It bounds a
// log-concave density from above.
#include "runtime/mcmc/gibbs/hull.h"

#include "runtime/base/random.h"

#include <math.h>

// A point this far below the highest, or of zero density, is raised to that depth. A chord to it is
// then too shallow to bound its neighbours: ARMS would never learn that the hull lay under the
// mode, and once there could not leave.
static const double greatest_depth = 1e8;

void hull_add(Hull *hull, double x, double y) {
  size_t at = 0;
  while (at < hull->count && hull->x[at] < x)
    at++;
  if (hull->count == HULL_MOST_POINTS || (at < hull->count && hull->x[at] == x)) return;
  for (size_t i = hull->count++; i > at; i--) {
    hull->x[i] = hull->x[i - 1];
    hull->y[i] = hull->y[i - 1];
  }
  hull->x[at] = x;
  hull->y[at] = y;
}

static void add_piece(Hull *hull, double from, double to, double height, double slope) {
  if (from != to) hull->pieces[hull->piece_count++] = (HullPiece){from, to, height, slope, 0};
}

// An interval is `first` or `last` if no true chord lies before it, or after it.
static void cover_interval(Hull *hull, const double *y, const double *slope, size_t i) {
  const double from = hull->x[i], to = hull->x[i + 1];
  const bool first = i == 0 || y[i - 1] != hull->y[i - 1] || y[i] != hull->y[i];
  const bool last =
      i + 2 == hull->count || y[i + 1] != hull->y[i + 1] || y[i + 2] != hull->y[i + 2];
  if (first && last) {
    add_piece(hull, from, to, fmax(y[i], y[i + 1]), 0);
    return;
  }
  if ((!first && slope[i - 1] <= slope[i]) || (!last && slope[i + 1] >= slope[i])) {
    add_piece(hull, from, to, y[i], slope[i]);
    return;
  }
  const double share = first  ? 0
                       : last ? 1
                              : (slope[i] - slope[i + 1]) / (slope[i - 1] - slope[i + 1]);
  const double meeting = last ? to : fmin(from + share * (to - from), to);
  if (!first) add_piece(hull, from, meeting, y[i], slope[i - 1]);
  if (!last) add_piece(hull, meeting, to, y[i + 1] - slope[i + 1] * (to - meeting), slope[i + 1]);
}

static double top_of(const HullPiece *piece) {
  return piece->height + (isinf(piece->to) ? 0 : fmax(piece->slope * (piece->to - piece->from), 0));
}

// The integral of exp(h - its top) over the piece.
static double relative_mass(const HullPiece *piece) {
  const double rate = fabs(piece->slope), width = fabs(piece->to - piece->from);
  return rate * width < 1e-12 ? width : -expm1(-rate * width) / rate;
}

bool hull_build(Hull *hull) {
  const size_t last = hull->count - 1;
  double y[HULL_MOST_POINTS] = {0}, slope[HULL_MOST_POINTS] = {0}, peak = -INFINITY;
  for (size_t i = 0; i <= last; i++)
    peak = fmax(peak, hull->y[i]);
  if (!isfinite(peak) || hull->count < 3) return false;
  for (size_t i = 0; i <= last; i++)
    y[i] = fmax(hull->y[i], peak - greatest_depth);
  for (size_t i = 0; i < last; i++)
    slope[i] = (y[i + 1] - y[i]) / (hull->x[i + 1] - hull->x[i]);

  // The tails fall gently, whatever the chords do, so that a heavy tail does not trap the chain.
  const double gentle = 4 / (hull->x[last] - hull->x[0]);
  hull->piece_count = 0;
  add_piece(hull, hull->x[0], -INFINITY, y[0], fmax(fmin(slope[0], gentle), gentle / 8));
  for (size_t i = 0; i < last; i++)
    cover_interval(hull, y, slope, i);
  add_piece(hull, hull->x[last], INFINITY, y[last],
            -fmax(fmin(-slope[last - 1], gentle), gentle / 8));

  double top = -INFINITY, mass = 0;
  for (size_t p = 0; p < hull->piece_count; p++)
    top = fmax(top, top_of(&hull->pieces[p]));
  for (size_t p = 0; p < hull->piece_count; p++)
    hull->pieces[p].mass = mass +=
        exp(top_of(&hull->pieces[p]) - top) * relative_mass(&hull->pieces[p]);
  return isfinite(mass) && mass > 0;
}

double hull_height(const Hull *hull, double x) {
  size_t p = 0;
  while (p + 1 < hull->piece_count && x >= hull->pieces[p + 1].from)
    p++;
  return hull->pieces[p].height + hull->pieces[p].slope * (x - hull->pieces[p].from);
}

double hull_draw(const Hull *hull, gsl_rng *rng) {
  const double mass = random_uniform(rng) * hull->pieces[hull->piece_count - 1].mass;
  const HullPiece *piece = hull->pieces;
  while (piece->mass < mass)
    piece++;
  // A truncated exponential distance from the piece's higher end.
  const double rate = fabs(piece->slope), part = random_uniform(rng) * relative_mass(piece);
  const double distance = rate * part < 1e-12 ? part : -log1p(-rate * part) / rate;
  return piece->slope > 0 ? fmax(piece->from, piece->to) - distance
                          : fmin(piece->from, piece->to) + distance;
}
