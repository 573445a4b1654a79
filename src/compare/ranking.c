// Ranks scores. The se of a difference is that of the paired terms (Vehtari et al. 2017).
#include "src/compare/ranking.h"

#include <math.h>

Score score_unavailable(const char *reason) {
  return (Score){.value = NAN, .se = NAN, .parameters = NAN, .doubt = reason};
}

static bool precedes(const Ranking *ranking, size_t a, size_t b) {
  const double x = ranking->scores[a].value, y = ranking->scores[b].value;
  if (isnan(x) != isnan(y)) return isnan(y);
  if (isnan(x) || x == y) return a < b;
  return (x > y) == ranking->higher_is_better;
}

static size_t place_of(const Ranking *ranking, size_t model) {
  size_t rank = 0;
  for (size_t other = 0; other < ranking->count; other++)
    rank += precedes(ranking, other, model);
  return rank;
}

static double se_of_difference(const Ranking *ranking, const Score *a, const Score *b) {
  if (a == b) return 0;
  if (ranking->monte_carlo) return hypot(a->se, b->se);
  if (!a->terms || !b->terms || ranking->term_count < 2) return NAN;
  const double count = (double)ranking->term_count, mean = (a->value - b->value) / count;
  double squares = 0;
  for (size_t i = 0; i < ranking->term_count; i++)
    squares += pow(a->terms[i] - b->terms[i] - mean, 2);
  return sqrt(squares * count / (count - 1));
}

void ranking_settle(Ranking *ranking) {
  const Score *best = ranking->scores;
  for (size_t k = 0; k < ranking->count; k++) {
    Score *score = &ranking->scores[k];
    score->rank = isnan(score->value) ? 0 : place_of(ranking, k) + 1;
    if (score->rank == 1) best = score;
  }
  for (size_t k = 0; k < ranking->count; k++) {
    Score *score = &ranking->scores[k];
    score->difference = score->value - best->value;
    score->se_difference = score->rank > 0 ? se_of_difference(ranking, score, best) : NAN;
  }
}

const Index *ranking_order(Arena *arena, const Ranking *ranking) {
  Index *order = NEW(arena, Index, ranking->count);
  for (Index k = 0; k < ranking->count; k++)
    order[place_of(ranking, k)] = k;
  return order;
}
