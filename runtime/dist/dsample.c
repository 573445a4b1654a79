// Which k of some items are sampled, without replacement: a set's probability is the product of
// its weights, over the sum e_k of all such products.
#include "runtime/base/random.h"
#include "runtime/dist/constraints.h"
#include "runtime/math/special.h"

enum { X, P, SIZE };

extern const Multivariate dsample_multivariate;

static const char *rule_indicators(size_t order, const double *x, double *scratch) {
  (void)scratch;
  for (size_t i = 0; i < order; i++)
    if (x[i] != 0 && x[i] != 1) return "all 0 or 1";
  return NULL;
}

static const char *rule_size(size_t order, const double *k, double *scratch) {
  (void)scratch;
  return *k >= 0 && *k <= (double)order && *k == floor(*k)
             ? NULL
             : "a whole number from 0 to the number of items";
}

// The scratch holds log e_j of the first i weights at i (k + 1) + j, and then their logs.
typedef struct Table {
  size_t k;
  double *sums, *log_p;
} Table;

static Table table_of(const ArrayCall *call) {
  const size_t k = (size_t)*call->in[SIZE];
  return (Table){k, call->scratch, call->scratch + (call->order + 1) * (k + 1)};
}

static double log_sum_at(const Table *table, size_t i, size_t j) {
  return table->sums[i * (table->k + 1) + j];
}

static Table filled_table(const ArrayCall *call) {
  const Table table = table_of(call);
  for (size_t i = 0; i <= call->order; i++) {
    if (i < call->order) table.log_p[i] = log(call->in[P][i]);
    for (size_t j = 0; j <= table.k; j++)
      table.sums[i * (table.k + 1) + j] =
          j == 0  ? 0
          : j > i ? -INFINITY
                  : log_add(log_sum_at(&table, i - 1, j),
                            table.log_p[i - 1] + log_sum_at(&table, i - 1, j - 1));
  }
  return table;
}

// The chance that item i is taken, if j are to be taken from it and those before it.
static double chance(const Table *table, size_t i, size_t j) {
  if (j == 0 || j > i) return j > 0;
  return exp(table->log_p[i] + log_sum_at(table, i, j - 1) - log_sum_at(table, i + 1, j));
}

// Each item's probability of being in the sample. They follow the table in the scratch.
static const double *inclusions(size_t order, const Table *table) {
  double *included = table->log_p + order, *left = included + order;
  for (size_t j = 0; j <= table->k; j++)
    left[j] = j == table->k;
  for (size_t i = order; i-- > 0;) {
    included[i] = 0;
    for (size_t j = 1; j <= table->k; j++) {
      const double taken = left[j] * chance(table, i, j);
      included[i] += taken, left[j] -= taken, left[j - 1] += taken;
    }
  }
  return included;
}

static void density(const ArrayCall *call) {
  *call->out = NAN;
  if (rule_size(call->order, call->in[SIZE], NULL) ||
      rule_positive_vector(call->order, call->in[P], NULL))
    return;
  const Table table = filled_table(call);
  double count = 0;
  *call->out = -log_sum_at(&table, call->order, table.k);
  for (size_t i = 0; i < call->order; i++) {
    *call->out += call->in[X][i] * table.log_p[i];
    count += call->in[X][i];
  }
  if (count != *call->in[SIZE] || rule_indicators(call->order, call->in[X], NULL))
    *call->out = -INFINITY;
}

static void density_reverse(const ArrayCall *call, const double *out_adjoint,
                            double *const *in_adjoint) {
  if (!in_adjoint[P] || isnan(*call->out)) return;
  const Table table = table_of(call);
  const double *included = inclusions(call->order, &table);
  for (size_t i = 0; i < call->order; i++)
    in_adjoint[P][i] += *out_adjoint * (call->in[X][i] - included[i]) / call->in[P][i];
}

static void draw(const ArrayCall *call, gsl_rng *rng) {
  if (!multivariate_accepts(&dsample_multivariate, call)) return;
  const Table table = filled_table(call);
  for (size_t i = call->order, left = table.k; i-- > 0;) {
    const bool taken = random_uniform(rng) < chance(&table, i, left);
    call->out[i] = taken;
    left -= taken;
  }
}

static void mean(const ArrayCall *call) {
  if (!multivariate_accepts(&dsample_multivariate, call)) return;
  const Table table = filled_table(call);
  const double *included = inclusions(call->order, &table);
  for (size_t i = 0; i < call->order; i++)
    call->out[i] = included[i];
}

//: dsample: JAGS's sample of k items without replacement, as 0 or 1 for each. A sample's
//:  probability is proportional to the product of its items' weights p.
//> z ~ dsample(c(1, 2, 3), 2)
const Multivariate dsample_multivariate = {
    .name = "dsample",
    .summary = "indicators of k items, in proportion to the product of their weights p",
    .variate = {"x", RANK_VECTOR, rule_indicators},
    .parameter_count = 2,
    .parameters = {{"p", RANK_VECTOR, rule_positive_vector}, {"k", RANK_SCALAR, rule_size}},
    .discrete = true,
    .density = {"dsample", density, density_reverse},
    .draw = draw,
    .mean = mean,
    .check = {4, {{0, 1, 0, 1}, {1, 2, 3, 4}, {2}}, -1.475906519809578}, // log(8 / 35)
};
