// Puts a verdict into words.
#include "src/run/verdict.h"

const char *verdict_word(const Verdict *verdict) {
  return verdict->faults.count > 0 ? "Not converged." : "Converged.";
}

const char *verdict_sentence(Arena *arena, const Verdict *verdict) {
  if (verdict->faults.count > 0) return "Do not rely on these results yet.";
  return arena_format(arena, "%s.", verdict->evidence ? verdict->evidence : "The chains agree");
}

static const char *with_findings(Arena *arena, const char *text, const Finding *findings,
                                 size_t count) {
  for (size_t i = 0; i < count; i++) {
    text = arena_format(arena, "%s  - %s\n", text, findings[i].problem);
    if (findings[i].remedy) text = arena_format(arena, "%s    %s\n", text, findings[i].remedy);
  }
  return text;
}

const char *verdict_text(Arena *arena, const Verdict *verdict) {
  const char *text =
      arena_format(arena, "%s %s\n", verdict_word(verdict), verdict_sentence(arena, verdict));
  text = with_findings(arena, text, verdict->faults.items, verdict->faults.count);
  return with_findings(arena, text, verdict->caveats.items, verdict->caveats.count);
}
