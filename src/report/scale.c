// Chooses a map's colour classes: equal and round where that suits the values, or else by
// quantiles. Each ramp is monotone in lightness, or is so on either side of its middle.
#include "src/report/scale.h"

#include "src/report/numbers.h"

enum { STOPS = 7 };
typedef unsigned Ramp[STOPS];

// Viridis (van der Walt and Smith, CC0), from light to dark.
static const Ramp value_ramp = {0xfde725, 0x90d743, 0x35b779, 0x21918c,
                                0x31688e, 0x443983, 0x440154};
static const Ramp spread_ramp = {0xf6f2fa, 0xddd3ec, 0xbfaedb, 0x9f87c6,
                                 0x7e60ad, 0x5c3b8e, 0x391a66};
static const Ramp signed_ramp = {0x1c5a9e, 0x5b9bcd, 0xb5d5e9, 0xf5f3ee,
                                 0xf8c79b, 0xe0813c, 0xa33c0a};

static const char *colour_at(Arena *arena, const Ramp ramp, double share) {
  const double at = share * (STOPS - 1), below = fmin(floor(at), STOPS - 2);
  unsigned colour = 0;
  for (unsigned shift = 0; shift < 24; shift += 8) {
    const double from = ramp[(size_t)below] >> shift & 255,
                 to = ramp[(size_t)below + 1] >> shift & 255;
    colour |= (unsigned)lround(from + (to - from) * (at - below)) << shift;
  }
  return arena_format(arena, "#%06x", colour);
}

static Scale painted(Arena *arena, Scale scale, const Ramp ramp) {
  for (size_t k = 0; k < scale.classes; k++)
    scale.colours[k] =
        colour_at(arena, ramp, scale.classes > 1 ? (double)k / (double)(scale.classes - 1) : 0.5);
  return scale;
}

static Scale one_class(Sample sample) {
  return (Scale){1, {sample_quantile(sample, 0), sample_quantile(sample, 1)}, {0}};
}

// Cuts the last class in two, if the edge lies in it.
static void cut(Scale *scale, double edge) {
  double *last = &scale->edges[scale->classes];
  if (scale->classes == MOST_CLASSES || !(edge > last[-1] && edge <= *last)) return;
  last[1] = *last;
  *last = edge;
  scale->classes++;
}

static double multiple(double count, double step) {
  return step < 1 ? count / round(1 / step) : count * step;
}

static Scale equal_classes(Sample sample, Range bulk) {
  Scale scale = one_class(sample);
  const double step = round_step((bulk.high - bulk.low) / MOST_CLASSES);
  for (int k = 1; k <= MOST_CLASSES; k++) {
    const double edge = multiple(floor(bulk.low / step) + k, step);
    if (edge < bulk.high) cut(&scale, edge);
  }
  return scale;
}

// Values tied at the bottom, as zeros often are, count once.
static Scale quantile_classes(Sample sample) {
  static const double shares[] = {0.12, 0.28, 0.45, 0.62, 0.77, 0.89, 0.97};
  Scale scale = one_class(sample);
  while (sample.count > 1 && sample.values[1] == scale.edges[0])
    sample.values++, sample.count--;
  for (size_t k = 0; k < COUNT_OF(shares); k++) {
    const double edge = sample_quantile(sample, shares[k]);
    const double step = round_step((edge - scale.edges[0]) / 8);
    if (step > 0) cut(&scale, multiple(round(edge / step), step));
  }
  return scale;
}

static Range bulk_of(Sample sample) {
  const Range bulk = {sample_quantile(sample, 0.02), sample_quantile(sample, 0.98)};
  return bulk.low < bulk.high ? bulk
                              : (Range){sample_quantile(sample, 0), sample_quantile(sample, 1)};
}

static Scale classes_of(Sample sample) {
  const Range bulk = bulk_of(sample);
  if (!(bulk.high - bulk.low > 1e-9 * fabs(bulk.high))) return one_class(sample);
  const double middle = (sample_quantile(sample, 0.5) - bulk.low) / (bulk.high - bulk.low);
  return middle < 0.25 ? quantile_classes(sample) : equal_classes(sample, bulk);
}

// As many classes on one side of 0 as on the other, before those that are empty are dropped.
static Scale diverging(Arena *arena, Sample sample, Range bulk) {
  Scale scale = one_class(sample);
  const double reach = fmax(-bulk.low, bulk.high), step = round_step(reach / 5);
  const int side = (int)fmin(4, ceil(reach / step));
  for (int k = 1 - side; k < side; k++)
    cut(&scale, multiple(k, step));
  for (size_t k = 0; k < scale.classes; k++) {
    const double position = fmax(-side, floor(scale.edges[k] / step + 1e-9)) + 0.5;
    scale.colours[k] = colour_at(arena, signed_ramp, 0.5 + position / (2 * side - 1));
  }
  return scale;
}

Scale scale_of_values(Arena *arena, Sample sample) {
  const Range bulk = bulk_of(sample);
  if (bulk.low < 0 && fmin(-bulk.low, bulk.high) > 0.15 * (bulk.high - bulk.low))
    return diverging(arena, sample, bulk);
  return painted(arena, classes_of(sample), value_ramp);
}

Scale scale_of_spreads(Arena *arena, Sample sample) {
  return painted(arena, classes_of(sample), spread_ramp);
}

Scale scale_of_chances(Arena *arena) {
  return painted(arena, (Scale){7, {0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 1}, {0}}, signed_ramp);
}

size_t scale_class(const Scale *scale, double value) {
  size_t k = 0;
  while (k + 1 < scale->classes && value >= scale->edges[k + 1])
    k++;
  return k;
}

static const char *edge_text(Arena *arena, const Scale *scale, size_t k) {
  const double edge = scale->edges[k];
  if ((k > 0 && k < scale->classes) || (edge == round(edge) && fabs(edge) < 1e7))
    return number_short(arena, edge);
  const double inner = scale->edges[k == 0 ? 1 : k - 1];
  if (fabs(edge) < 0.02 * fabs(inner)) return "0";
  return number_at_scale(arena, edge,
                         3 * fmin(fmax(fabs(edge - inner), fabs(edge) / 1000), fabs(edge)));
}

void draw_legend(Page *page, const Scale *scale, double top, bool gaps) {
  const double room = WIDE_FIGURE - (gaps ? 130 : 60);
  const double pitch = fmin(52, room / (double)scale->classes);
  const double left = 30 + (room - pitch * (double)scale->classes) / 2;
  put(page, "<g class=\"legend\" font-size=\"11\">");
  double free_from = -INFINITY;
  for (size_t k = 0; k <= scale->classes; k++) {
    const double x = left + pitch * (double)k;
    if (k < scale->classes)
      put(page,
          "<path d=\"M%.1f %.1fh%.1fv11H%.1fz\" fill=\"%s\" stroke=\"" MUTED
          "\" stroke-width=\".4\"/>",
          x, top + 6, pitch, x, scale->colours[k]);
    const char *text = edge_text(page->arena, scale, k);
    const double half = 0.43 * text_width(text);
    if (x - half < free_from) continue;
    put(page, "<path d=\"M%.1f %.1fv4\" stroke=\"" MUTED "\"/>", x, top + 17);
    figure_text(page, x, top + 32, ANCHOR_MIDDLE, text);
    free_from = x + half + 2;
  }
  if (gaps) {
    put(page, "<path d=\"M%d %.1fh24v11h-24z\" fill=\"" NO_VALUE_COLOUR "\"/>", WIDE_FIGURE - 52,
        top + 6);
    figure_text(page, WIDE_FIGURE - 40, top + 32, ANCHOR_MIDDLE, "no value");
  }
  put(page, "</g>\n");
}
