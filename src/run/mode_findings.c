// Sorts the draws among the modes that the search found, and says how the chains covered them.
#include "src/run/mode_findings.h"

#include "runtime/modes/region.h"

#include <math.h>
#include <string.h>

enum { SHOWN_MODES = 4, SHOWN_MARKS = 3, FEWEST_CROSSINGS = 20 };

// A mode is named if it has the first share of the draws, and missed if it was estimated to have
// the second and has none.
static const double named_share = 0.005, missed_share = 0.02;

typedef struct Census {
  Arena *arena;
  const Analysis *analysis;
  const StoredModes *modes;
  const Draws *draws;
  const char *names[MOST_MARKS];
  double **values; // each mark's draws, the chains end to end
  size_t *mode_of; // by draw
  // By mode: the one that stands for it. That is another if no valley parts them.
  size_t leader[MOST_STORED_MODES];
  size_t visits[MOST_STORED_MODES];
} Census;

static const Series *series_of(const DrawLayout *layout, const ModeMark *mark) {
  for (size_t s = 0; s < layout->series.count; s++) {
    const Series *series = &layout->series.items[s];
    if (series->role == SERIES_REPORTED && strcmp(series->name, mark->series) == 0)
      return mark->element < series->count ? series : NULL;
  }
  return NULL;
}

static bool read_marks(Census *census) {
  const DrawLayout *layout = &census->analysis->run->layout;
  DrawSet set = SET_MONITORED;
  census->values = NEW(census->arena, double *, census->modes->marks.count);
  for (size_t k = 0; k < census->modes->marks.count; k++) {
    const Series *series = series_of(layout, &census->modes->marks.items[k]);
    if (!series) return false;
    if (!series->monitored) set = SET_SUBSET;
  }
  const Draws *draws = census->draws = &census->analysis->draws[set];
  for (size_t k = 0; k < census->modes->marks.count; k++) {
    const ModeMark *mark = &census->modes->marks.items[k];
    const Series *series = series_of(layout, mark);
    const Window window = {0, draws->length, series->column[set] + mark->element, 1};
    census->names[k] = series_element_name(census->arena, series, mark->element);
    census->values[k] = NEW(census->arena, double, draws_total(draws));
    for (size_t c = 0; c < draws->chains; c++)
      if (records_read(census->arena, &draws->files[c], window,
                       census->values[k] + c * draws->length, 1, 1) != 0)
        return false;
  }
  return draws_total(draws) > 0;
}

static size_t mode_of_draw(const Census *census, size_t draw) {
  size_t nearest = 0;
  double best = -INFINITY;
  for (size_t m = 0; m < census->modes->count; m++) {
    double log_density = 0;
    for (size_t k = 0; k < census->modes->marks.count; k++) {
      const ModeMark *mark = &census->modes->marks.items[k];
      const double sd = mark->sd[m] > 0 ? mark->sd[m] : 0.1; // of a whole number that never moved
      log_density += feature_log_density(census->values[k][draw], mark->mean[m], sd);
    }
    if (log_density > best) best = log_density, nearest = m;
  }
  return nearest;
}

// Whether some mark has a gap between the two modes that is wide, for the posterior as a whole, and
// nearly empty in its middle fifth.
static bool valley_parts(const Census *census, size_t a, size_t b) {
  const size_t total = draws_total(census->draws);
  const size_t fewer =
      census->visits[a] < census->visits[b] ? census->visits[a] : census->visits[b];
  for (size_t k = 0; k < census->modes->marks.count; k++) {
    const ModeMark *mark = &census->modes->marks.items[k];
    const double gap = fabs(mark->mean[a] - mark->mean[b]);
    const double middle = (mark->mean[a] + mark->mean[b]) / 2;
    size_t inside = 0, near = 0;
    for (size_t d = 0; d < total; d++) {
      const double distance = fabs(census->values[k][d] - middle);
      inside += distance < gap / 10 && (census->mode_of[d] == a || census->mode_of[d] == b);
      near += distance < 3 * gap;
    }
    if (gap > mark->sd[a] + mark->sd[b] && near > total / 2 && inside * 20 <= fewer) return true;
  }
  return false;
}

static void sort_draws(Census *census) {
  const size_t total = draws_total(census->draws);
  census->mode_of = NEW(census->arena, size_t, total);
  for (size_t d = 0; d < total; d++)
    census->visits[census->mode_of[d] = mode_of_draw(census, d)]++;
  for (size_t m = 0; m < census->modes->count; m++) {
    size_t leader = 0;
    while (leader < m && (census->leader[leader] != leader || valley_parts(census, leader, m)))
      leader++;
    census->leader[m] = leader;
  }
  memset(census->visits, 0, sizeof census->visits);
  for (size_t d = 0; d < total; d++)
    census->visits[census->mode_of[d] = census->leader[census->mode_of[d]]]++;
}

static double drawn_share(const Census *census, size_t mode) {
  return (double)census->visits[mode] / (double)draws_total(census->draws);
}

static double estimated_share(const Census *census, size_t mode) {
  double share = 0;
  for (size_t m = 0; m < census->modes->count; m++)
    share += census->leader[m] == mode ? census->modes->shares[m] : 0;
  return share;
}

// How many times a chain came into the mode from another.
static size_t entries(const Census *census, size_t mode) {
  size_t count = 0;
  for (size_t d = 1; d < draws_total(census->draws); d++)
    count += d % census->draws->length > 0 && census->mode_of[d] == mode &&
             census->mode_of[d - 1] != mode;
  return count;
}

// A chain that starts in a mode and leaves it for good shows that its mass was overestimated.
static bool had_a_chain(const Census *census, size_t mode) {
  const Manifest *manifest = &census->analysis->run->manifest;
  for (size_t c = 0; !manifest->options.init && c < manifest->chains.count; c++)
    if (census->leader[mode_of_chain(census->modes->major, manifest->chains.items[c].id)] == mode)
      return true;
  return false;
}

// With as many digits as the mode's width calls for, as in "rho = 0.99998".
static const char *mark_text(const Census *census, size_t k, size_t mode) {
  const ModeMark *mark = &census->modes->marks.items[k];
  const double digits = 1 + ceil(log10(fabs(mark->mean[mode]) / mark->sd[mode]));
  return arena_format(census->arena, "%s = %.*g", census->names[k],
                      isfinite(digits) ? (int)fmax(3, fmin(digits, 9)) : 6, mark->mean[mode]);
}

// "68% at m = 0.23, s = 1.1; 32% at m = 99.8, s = 1.2"
static const char *list_modes(const Census *census, const IndexList *modes,
                              double (*share_of)(const Census *, size_t)) {
  Arena *arena = census->arena;
  const char *text = "";
  for (size_t i = 0; i < modes->count && i < SHOWN_MODES; i++) {
    const double percent = 100 * share_of(census, modes->items[i]);
    text = arena_format(arena, "%s%s%s%.0f%% at", text, i > 0 ? "; " : "",
                        percent < 1    ? "under "
                        : percent > 99 ? "over "
                                       : "",
                        fmax(1, fmin(percent, 99)));
    for (size_t k = 0; k < census->modes->marks.count && k < SHOWN_MARKS; k++)
      text = arena_format(arena, "%s%s %s", text, k > 0 ? "," : "",
                          mark_text(census, k, modes->items[i]));
  }
  return modes->count > SHOWN_MODES
             ? arena_format(arena, "%s; and %zu more", text, modes->count - SHOWN_MODES)
             : text;
}

static const char *const symmetry_remedy =
    "They fit equally well, and look like relabellings or mirror images of one solution, whose "
    "average means little. Tell them apart in the model: order a mixture's means with sort(), or "
    "bound a prior with T(lo, hi). Or keep to one labelling with --init.";

// If no chain has passed between the modes, more draws will hardly help.
static void add_fault(const Census *census, Verdict *verdict, Finding finding, bool futile) {
  PUSH(census->arena, verdict->faults, finding);
  verdict->futile |= futile;
  if (!futile) verdict->shortfall = fmax(verdict->shortfall, 2);
}

static void state_modes(const Census *census, const IndexList *modes, bool mixed, bool missed,
                        size_t crossings, Verdict *verdict) {
  Arena *arena = census->arena;
  const bool by_init = census->analysis->run->manifest.options.init;
  const bool symmetric = census->modes->symmetric;
  if (mixed) {
    PUSH(arena, verdict->caveats,
         {.problem = arena_format(
              arena, "The posterior has %zu modes, and the chains move between them: %s.",
              modes->count, list_modes(census, modes, drawn_share)),
          .remedy = symmetric
                        ? symmetry_remedy
                        : "A mean may then lie between them, so look at the report's densities."});
    return;
  }
  const bool heavier = census->visits[0] == 0 && !symmetric;
  const Finding finding = {
      .problem = arena_format(arena, "The posterior has %zu modes, and %s. Their rough shares: %s.",
                              modes->count,
                              heavier  ? "no chain reached the heavier mode that the search found"
                              : missed ? "the chains did not visit them all"
                                       : "the chains seldom or never pass between them",
                              list_modes(census, modes, estimated_share)),
      .remedy = symmetric && by_init && missed
                    ? "The others look like relabellings of the one that --init chose."
                : symmetric ? symmetry_remedy
                : by_init   ? "Leave out --init, so that the chains can start in each and jump."
                            : "Decide between them with stronger priors or bounds, or give each a "
                              "run of its own with --init."};
  // Whoever gives starting values for a symmetric model means to keep to one labelling.
  if (symmetric && by_init && missed &&
      estimated_share(census, census->mode_of[0]) > estimated_share(census, 0) / 10)
    PUSH(arena, verdict->caveats, finding);
  else
    add_fault(census, verdict, finding, missed || crossings == 0);
}

static void judge_coverage(Census *census, Verdict *verdict) {
  sort_draws(census);
  IndexList named = {0};
  bool missed = false, mixed = true;
  size_t crossings = 0;
  for (Index m = 0; m < census->modes->count; m++) {
    const bool visited = drawn_share(census, m) >= named_share;
    const bool is_missed =
        !visited && estimated_share(census, m) >= missed_share && !had_a_chain(census, m);
    if (visited || is_missed) PUSH(census->arena, named, m);
    missed |= is_missed;
    crossings += entries(census, m);
    mixed &= !is_missed &&
             (drawn_share(census, m) < missed_share || entries(census, m) >= FEWEST_CROSSINGS);
  }
  if (named.count < 2) return;
  state_modes(census, &named, mixed, missed, crossings, verdict);
  if (mixed && census->modes->unfinished)
    PUSH(census->arena, verdict->faults,
         {.problem = "New modes were still turning up when the search ended, so there may be more.",
          .remedy = "Rule out those that make no sense with stronger priors or bounds."});
}

static void state_conflict(Arena *arena, const PriorConflict *conflict, Verdict *verdict) {
  if (!conflict->name) return;
  PUSH(arena, verdict->caveats,
       {.problem = arena_format(
            arena,
            conflict->is_overruled
                ? "The prior and the data conflict. The data are fitted far better with %s near "
                  "%.4g, but its prior, whose median is %.4g, keeps the posterior away from there."
                : "The prior and the data conflict. The data pull %s to %.4g, far out in its "
                  "prior, whose median is %.4g.",
            conflict->name, conflict->value, conflict->prior_median),
        .remedy = "Check that the prior suits the data's units, or widen it."});
}

void judge_modes(const Analysis *analysis, Verdict *verdict) {
  const StoredModes *modes = &analysis->run->manifest.modes;
  Census census = {.arena = analysis->run->folder.arena, .analysis = analysis, .modes = modes};
  if (modes->marks.count > 0 && read_marks(&census)) judge_coverage(&census, verdict);
  state_conflict(census.arena, &modes->conflict, verdict);
}
