// Chooses a table's rows. Symmetry is read from the results, so no compiled model is needed.
#include "src/run/shown_rows.h"

#include "src/data/labels.h"

#include <math.h>
#include <string.h>

enum { LONGEST_LISTED = 40 };

typedef struct Entry {
  const char *name;
  double value, spread; // the spread may be NaN
} Entry;

// "S[b,a]" for "S[a,b]", and "S[g,b,a]" for "S[g,a,b]"; NULL with fewer than two labels.
static const char *transposed_name(Arena *arena, const char *name) {
  const char *open = strchr(name, '['), *comma = strrchr(name, ',');
  if (!open || !comma || comma < open) return NULL;
  const char *row = comma;
  while (row - 1 > open && row[-1] != ',')
    row--;
  return arena_format(arena, "%.*s%.*s,%.*s]", (int)(row - name), name, (int)strlen(comma) - 2,
                      comma + 1, (int)(comma - row), row);
}

// Up to the rounding of a matrix that is computed.
static bool alike(const Entry *a, const Entry *b) {
  const double rounding = 1e-9 * (fabs(a->value) + fmax(a->spread, 0));
  return fabs(a->value - b->value) <= rounding && !(fabs(a->spread - b->spread) > rounding);
}

// The position of each entry's mirror image, or NULL unless each has one with the same figures.
static const Index *mirror_images(Arena *arena, const Entry *entries, size_t count) {
  if (count < 2 || !transposed_name(arena, entries[0].name)) return NULL;
  const char **names = NEW(arena, const char *, count);
  for (size_t i = 0; i < count; i++)
    names[i] = entries[i].name;
  Index *rank = NEW(arena, Index, count), *at_rank = NEW(arena, Index, count);
  const Labels known = labels_of(arena, names, count, rank);
  for (Index i = 0; i < count; i++)
    at_rank[rank[i]] = i;
  Index *image = NEW(arena, Index, count);
  for (size_t i = 0; i < count; i++) {
    const char *name = transposed_name(arena, names[i]);
    const Index found = name ? labels_find(&known, name) : NO_INDEX;
    if (found == NO_INDEX || !alike(&entries[i], &entries[at_rank[found]])) return NULL;
    image[i] = at_rank[found];
  }
  return image;
}

// Of the entries from `first` up to `end`, which are those of one array.
static void add_shown(Arena *arena, const Entry *entries, Index first, Index end,
                      IndexList *shown) {
  static const Entry one = {.value = 1, .spread = 0};
  const Index count = end - first;
  const Index *image = mirror_images(arena, entries + first, count);
  bool correlations = true;
  for (Index i = 0; image && i < count; i++)
    if (image[i] == i && !alike(&one, &entries[first + i])) correlations = false;
  for (Index i = 0; i < count; i++)
    if (!image || image[i] > i || (image[i] == i && !correlations)) PUSH(arena, *shown, first + i);
}

IndexList shown_elements(Arena *arena, const Series *series, const Summary *summaries) {
  Entry *entries = NEW(arena, Entry, series->count);
  for (size_t i = 0; i < series->count; i++)
    entries[i] = (Entry){series_element_name(arena, series, i), summaries[i].mean, summaries[i].sd};
  IndexList shown = {0};
  add_shown(arena, entries, 0, (Index)series->count, &shown);
  return shown;
}

IndexList shown_estimates(Arena *arena, const StoredFit *fit) {
  const size_t count = fit->estimates.count;
  Entry *entries = NEW(arena, Entry, count);
  for (size_t k = 0; k < count; k++) {
    const StoredEstimate *estimate = &fit->estimates.items[k];
    entries[k] = (Entry){estimate->name, estimate->value, estimate->se};
  }
  IndexList shown = {0};
  for (Index first = 0, end = 0; first < count; first = end) {
    const size_t stem = strcspn(entries[first].name, "[") + 1;
    while (end < count && strncmp(entries[end].name, entries[first].name, stem) == 0)
      end++;
    add_shown(arena, entries, first, end, &shown);
  }
  return shown;
}

bool is_short(Arena *arena, const Series *series, const Summary *summaries) {
  if (series->count <= LONGEST_LISTED) return true;
  return series->count <= (size_t)3 * LONGEST_LISTED &&
         shown_elements(arena, series, summaries).count <= LONGEST_LISTED;
}

Overview overview_of(const Series *series, const Summary *summaries) {
  Overview all = {NAN, NAN, NAN, NAN, NAN, NAN};
  for (const Summary *x = summaries; x < summaries + series->count; x++) {
    all.lowest_mean = fmin(all.lowest_mean, x->mean);
    all.highest_mean = fmax(all.highest_mean, x->mean);
    all.largest_sd = fmax(all.largest_sd, x->sd);
    all.ess_bulk = fmin(all.ess_bulk, x->ess_bulk);
    all.ess_tail = fmin(all.ess_tail, x->ess_tail);
    all.rhat = fmax(all.rhat, x->rhat);
  }
  return all;
}

const char *estimate_mark(const StoredEstimate *estimate) {
  if (estimate->status == ESTIMATE_FREE) return "";
  const bool reference = estimate->status == ESTIMATE_INFINITE && estimate->value == 0;
  return reference ? "new reference" : estimate_status_name(estimate->status);
}

double summary_spread(const Summary *summary) {
  const double quarter = (summary->q97_5 - summary->q2_5) / 4;
  return quarter > 0 ? fmin(quarter, summary->sd) : summary->sd;
}

double decimals_for_spread(double spread) {
  return fmax(0, 1 - floor(log10(spread / 3)));
}
