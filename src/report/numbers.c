// Formats numbers, with a true minus sign and the signs for infinity and for no value.
#include "src/report/numbers.h"

#include "src/run/shown_rows.h"

#include <math.h>
#include <string.h>

// A zero takes no sign.
static const char *signed_text(Arena *arena, double value, const char *magnitude) {
  return value < 0 && strpbrk(magnitude, "123456789∞") ? arena_format(arena, "−%s", magnitude)
                                                       : magnitude;
}

const char *number_fixed(Arena *arena, double value, int decimals) {
  if (isnan(value)) return "–";
  const double size = fabs(value);
  return signed_text(arena, value,
                     isinf(size)   ? "∞"
                     : size >= 1e9 ? arena_format(arena, "%.4g", size)
                                   : arena_format(arena, "%.*f", decimals, size));
}

const char *number_at_scale(Arena *arena, double value, double scale) {
  if (!(scale > 0 && isfinite(scale))) scale = value == round(value) ? 100 : fabs(value) / 10;
  const double decimals = decimals_for_spread(scale);
  if (decimals > 7 && isfinite(value))
    return signed_text(arena, value, arena_format(arena, "%.4g", fabs(value)));
  return number_fixed(arena, value, (int)fmin(decimals, 7));
}

const char *number_short(Arena *arena, double value) {
  if (!isfinite(value)) return number_fixed(arena, value, 0);
  return signed_text(arena, value, arena_format(arena, "%.7g", fabs(value)));
}
