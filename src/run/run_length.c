// Chooses the first round from a pilot chain's work, and each later one from the verdict.
// Seconds here are nominal, and for one chain.
#include "src/run/run_length.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

// A model is cheap if Plan.draws take no longer than this, and then it gets them all.
static const double CHEAP_SECONDS = 1.25;
// A pilot can be far out, so all but the cheapest start with a short round, which shows the true
// work. It gives the wanted ESS if the draws of four chains are two thirds efficient.
static const double PILOT_ERROR = 10;
enum { SHORT_ROUND = 375 };

// A run that is over at once may as well steady the last digit of its interval limits, which takes
// an ESS of about 10,000. It gets up to so many draws, while a chain takes no time that a user
// would notice and has few enough values that draws.csv stays under 10 MB.
enum { AMPLE_DRAWS = 5000, AMPLE_STEP = 500 };
static const double UNNOTICED_SECONDS = 0.1, AMPLE_VALUES = 1e5;

// The mean's Monte Carlo error is then 3% of the posterior sd.
static const double WANTED_ESS = 1000;
// A chain that has taken this long, which is minutes for a run, goes on only to pass the verdict.
static const double LONG_SECONDS = 5;

// The budget is seconds for a small model. From about this many unknowns on, it grows as the cost
// of factorising a map's precision does.
static const double BUDGET_SECONDS = 1.75, LARGE_UNKNOWNS = 1750;
// However costly, a run that is close to passing may have this many draws. With fewer, even
// independent draws leave one of a few hundred parameters with too high an R-hat, by chance.
static const double LEAST_OVERRUN = 1000;
// The draws may not pass this many times the least, or draws.csv this many values for each chain.
static const double MOST_GROWTH_IN_ALL = 64, MOST_VALUES = 2.5e6;

// A round aims a little beyond the estimated need, which is noisy, and more so when it is large.
// The least growth keeps all the judging to a few times the cost of the last.
static const double MARGIN = 1.2, LEAST_GROWTH = 1.3, MOST_GROWTH = 4;

// Chains that rarely move look like chains that never do, so they get this many times the least
// draws. After that, a run also stops if it would need several times its budget to pass.
static const double PATIENCE = 3, HOPELESS_BUDGETS = 4;

enum { PILOT_WARMUP = 40, PILOT_DRAWS = 10 };
static const double PILOT_WORK = 1.5e8;

// A sweep, and the writing and summarising of its draw.
static double sweep_seconds(double work, const DrawLayout *layout) {
  return 1.3e-9 * work + 2e-6 + 2e-7 * (double)layout->width[SET_MONITORED];
}

// The median work of a few sweeps after a short warm-up. If that takes too long, it is the least of
// any sweep, since those of warm-up try out dearer moves.
static double pilot_work(Arena *arena, const Plan *plan) {
  Arena *scratch = arena_child(arena);
  Chain *chain = chain_new(scratch, plan, &(ChainOptions){.id = 1, .warmup = PILOT_WARMUP});
  StartFailure failure;
  double latest[PILOT_DRAWS], total = 0, least = INFINITY;
  size_t made = 0;
  const bool started = chain_start(chain, &failure);
  while (started && made < PILOT_WARMUP + PILOT_DRAWS && (total < PILOT_WORK || made < 3)) {
    const uint64_t before = chain_work(chain);
    chain_sweep(chain);
    const double work = latest[made++ % PILOT_DRAWS] = (double)(chain_work(chain) - before);
    total += work;
    least = fmin(least, work);
  }
  arena_free(scratch);
  if (!started) return NAN;
  return made == PILOT_WARMUP + PILOT_DRAWS ? gsl_stats_median(latest, 1, PILOT_DRAWS) : least;
}

static size_t least_draws(const Plan *plan, double seconds) {
  const bool costly = seconds * (double)(plan->warmup + plan->draws) > CHEAP_SECONDS;
  return costly && plan->draws > SHORT_ROUND ? SHORT_ROUND : plan->draws;
}

// `draws`, or more if they would go unnoticed.
static size_t ample_draws(size_t draws, const DrawLayout *layout, double seconds) {
  const double room =
      fmin(UNNOTICED_SECONDS / seconds, AMPLE_VALUES / (double)(layout->width[SET_MONITORED] + 1));
  if (isnan(seconds) || room < (double)(draws + AMPLE_STEP)) return draws;
  return room < AMPLE_DRAWS ? (size_t)room / AMPLE_STEP * AMPLE_STEP : AMPLE_DRAWS;
}

static double affordable_draws(const Plan *plan, const DrawLayout *layout, double seconds) {
  double unknowns = 0;
  for (size_t i = 0; i < plan->unknowns.count; i++)
    unknowns += (double)node_length(plan->model, plan->unknowns.items[i]);
  const double budget = BUDGET_SECONDS * fmax(1, pow(unknowns / LARGE_UNKNOWNS, 1.5));
  const double storable = fmin(MOST_GROWTH_IN_ALL * (double)least_draws(plan, seconds),
                               MOST_VALUES / (double)(layout->width[SET_MONITORED] + 1));
  return fmax((double)plan->draws, 100 * floor(fmin(budget / seconds, storable) / 100));
}

CostEstimate estimate_cost(Arena *arena, const Plan *plan, const Recorder *recorder) {
  const double seconds = sweep_seconds(pilot_work(arena, plan), &recorder->layout);
  const size_t first = ample_draws(least_draws(plan, seconds), &recorder->layout, seconds);
  const double most = affordable_draws(plan, &recorder->layout, seconds);
  return (CostEstimate){first, (size_t)most,
                        USUAL_CHAINS * seconds * (double)(plan->warmup + first),
                        USUAL_CHAINS * seconds * ((double)plan->warmup + most)};
}

void lengthen(RunOptions *options, size_t draws) {
  const size_t size = subset_size(options, draws);
  if (size > options->subset_takes) options->subset_of *= size / options->subset_takes;
  options->draws = draws;
  options->subset_draws = subset_size(options, draws);
}

void set_lengths(Arena *arena, const Plan *plan, const Recorder *recorder, LengthRequest request,
                 RunOptions *options) {
  const size_t subset =
      request.subset_draws ? request.subset_draws : recorder_default_subset(recorder);
  const size_t share = (subset + request.chains - 1) / request.chains;
  size_t draws = request.draws;
  if (draws == 0) {
    // No pilot could shorten the first round of the largest models, whose pilots cost the most.
    const double work = plan->draws > SHORT_ROUND ? pilot_work(arena, plan) : INFINITY;
    const double seconds = sweep_seconds(work, &recorder->layout);
    draws = least_draws(plan, PILOT_ERROR * seconds);
    if (request.for_summary && draws == plan->draws)
      draws = ample_draws(draws, &recorder->layout, seconds * (double)request.thin);
    if (draws < share) draws = share < plan->draws ? share : plan->draws;
    options->first_draws = draws;
    options->apart = request.apart;
  }
  options->warmup = request.warmup;
  options->thin = request.thin;
  options->draws = options->subset_of = draws;
  options->subset_draws = options->subset_takes = share < draws ? share : draws;
  if (options->apart && draws < plan->draws) lengthen(options, plan->draws);
}

size_t draws_due(const Plan *plan, const Run *run, double sweep_work) {
  const size_t least = least_draws(plan, sweep_seconds(sweep_work, &run->layout));
  const RunOptions *options = &run->manifest.options;
  return options->draws == options->first_draws && least > options->draws ? least : options->draws;
}

size_t next_length(const Plan *plan, const Analysis *analysis, const Verdict *verdict,
                   double sweep_work) {
  const DrawLayout *layout = &analysis->run->layout;
  const size_t made = analysis->run->manifest.options.draws;
  const double draws = (double)made, seconds = sweep_seconds(sweep_work, layout);
  double most = affordable_draws(plan, layout, seconds);
  const double wanted = seconds * ((double)plan->warmup + draws) > LONG_SECONDS ? 0 : WANTED_ESS;
  const double need =
      verdict->futile ? PATIENCE : fmax(verdict->shortfall, wanted / verdict->least_bulk_ess);
  // A costly run that is close to passing may overrun its budget, since all that it has cost would
  // otherwise be lost.
  const double overrun = fmax(LEAST_OVERRUN, 2 * (double)plan->draws);
  if (verdict->shortfall > 0 && verdict->shortfall * draws < overrun)
    most = fmax(most, 100 * floor(overrun / 100));
  if (verdict->futile || verdict->shortfall * draws > HOPELESS_BUDGETS * most)
    most = fmin(most, PATIENCE * (double)least_draws(plan, seconds));
  // What is left of the budget may be too little to be worth a round.
  if (need <= 1 || most < 1.1 * draws) return made;
  const double growth = fmin(fmax(MARGIN * need, LEAST_GROWTH), MOST_GROWTH);
  return (size_t)fmin(100 * ceil(growth * draws / 100), most);
}
