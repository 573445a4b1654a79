// The samplers' tuning constants, each with its reason. None bears on which distribution is drawn.
#ifndef TGM_MCMC_TUNING_H
#define TGM_MCMC_TUNING_H

// Default lengths. Work is about the count of arithmetic steps in one evaluation of the density.

static const double LARGE_WORK = 5e4, HUGE_WORK = 5e5; // beyond these, a run is kept shorter
enum { DEFAULT_WARMUP = 500, HUGE_WARMUP = 200 };
enum { DEFAULT_DRAWS = 1500, LARGE_DRAWS = 1000, HUGE_DRAWS = 300 };
static const double COSTLY_ELEMENT_WORK = 25; // a row of a sparse factor, or a look-up in 3-D

// Warm-up windows, in sweeps.

enum {
  INITIAL_BUFFER_PERCENT = 15,  // as in Stan's short warm-ups
  TERMINAL_BUFFER_PERCENT = 12, // enough for a step size to average out
  INITIAL_WINDOW = 6,           // far from the posterior, the curvature changes this fast
  INFORMATIVE_WINDOW = 40,      // the shortest whose variances are good to a factor of two
  CONCLUSIVE_WINDOW = 80,       // the shortest on whose evidence a needed move is run less
};

// The scheduler.

static const double WANTED_AUTOCORRELATION = 0.3; // a draw is then worth half an independent one
enum { MOST_ROUNDS = 8 };
static const double SWEEP_WORK = 30000; // extra rounds are for models that are cheap anyway
static const double LONG_TAIL_SWEEP_WORK = 4500; // the same, for rounds taken as a precaution
static const double LEAST_SCHEDULE_GAIN = 1.1;   // a smaller gain is within the estimates' noise
static const double LARGEST_RELATIVE_JUMP = 0.9; // antithetic jumps do nothing for variances
static const double REPEAT_WORTH =
    0.5; // a second run in a round has the same conditional to explore
static const double POOR_AUTOCORRELATION = 0.9;  // such a schedule has not won, only not yet lost
static const double TRIAL_OPTIMISM = 0.45;       // scales the cost of a move that is half tuned
static const double TOLERATED_DIVERGENCE = 0.02; // a move that diverges more has met a funnel
enum { LONGEST_MONITORED = 48, MONITORED_OF_LONG = 4 }; // elements of one variable

// Hamiltonian Monte Carlo.

static const double HMC_ACCEPTANCE = 0.8;    // above the optimal 0.65, to leave room for funnels
static const double MALA_ACCEPTANCE = 0.574; // optimal (Roberts and Rosenthal 1998)
static const double IN_SUPPORT_RATE = 0.85;  // of trajectories, which are shortened to reach it
static const double QUARTER_TURN = 1.6;      // about pi / 2: a Gaussian is then drawn afresh
static const double LENGTH_JITTER = 0.4, STEP_JITTER = 0.2; // against resonance
static const double MOST_STRETCH = 3; // a wider direction needs a new momentum, not a longer path
static const double ENERGY_TOLERANCE = 3; // an end point that far off is accepted 1 time in 20
// A step shrinks four times as fast as it grows. One that collapsed under a poor metric would not
// recover within warm-up, so a new metric starts from at least this.
static const double LEAST_INHERITED_STEP = 0.03;
static const double HOLDING_PRECISION = 1e10; // in the metric, keeps a coordinate where it is
enum {
  MOST_STEP_HALVINGS = 4, // so one trajectory costs at most 62 times the usual, with its reverse
  MOST_LEAPFROG_STEPS = 200,
  MOST_INITIAL_STEPS = 24, // while the metric is still poor, a long trajectory is wasted
  MOST_MALA_MOVES = 32,
  MOST_HESSIANS = 60,     // in a window; more would hardly change their mean
  MOST_NEWTON_STEPS = 40, // from a chain's start towards the mode
};

// The latent Gaussian update.

static const double FACTORISATION_WORK =
    2; // with assembly, per unit of a proposal's work in the DAG
static const double MOST_HYPER_FREQUENCY = 3;  // with z fixed, more proposals reach nothing new
static const double RELIEVED_FREQUENCY = 0.25; // kept beside plain HMC, which cannot leave a funnel
// Squared jumps flatter HMC twofold, as a trajectory tends to undo the last. It is charged over
// twice that again where there may be a funnel whose neck warm-up has not seen.
static const double HMC_HANDICAP = 2, FUNNEL_HANDICAP = 4.5;
// An effective draw under a separable factor takes about 1 + (this * its misfit)^2 times the work.
static const double MISFIT_WORK = 20;
enum { LARGEST_FOR_HMC_TRIAL = 20000 }; // values in a block's nodes; beyond, the trial is too dear

// Proposals for hyperparameters.

static const double COORDINATE_ACCEPTANCE = 0.4, WALK_ACCEPTANCE = 0.3; // near-optimal in 1 and d
static const double LONGEST_COORDINATE_STEP = 2; // a factor of 7 in a scale, or it may overshoot
static const double WALK_SPREAD = 0.7; // the sd of its log step size, so that tails get long steps
static const double TAIL_SHARE = 0.25, TAIL_SCALE = 1.5; // of the Student t that bounds the weights
enum { TAIL_DEGREES = 3, MOST_KERNELS = 128 };           // the kernels cost about one gradient
static const double KERNEL_INFLATION = 1.15; // of the draws' variance: too wide beats too narrow
static const double LEAST_INDEPENDENT_SHARE = 0.2, MOST_INDEPENDENT_SHARE = 0.65; // keep both kinds
enum { REFIT_DRAWS = 40 };      // for each dimension, between refits within a window
enum { REMEMBERED_TRIES = 10 }; // what an acceptance rate counts for, once the fit has changed

// Non-centred blocks.

// A precision matrix loses an effect's location to cancellation at about 1e-8 of that location's
// sd.
static const double LEAST_RELATIVE_SCALE = 1e-6;
// About a location of 0, it is the approximation's centre that rounds, at about 1e-15.
static const double LEAST_SCALE_ABOUT_ZERO = 1e-12;
static const double TOLERATED_VANISHING = 0.005; // so much lost mass is within Monte Carlo error
enum { SCALE_PRIOR_DRAWS = 1000 };               // enough to see that share
enum { LONGEST_NONCENTRED_VECTOR = 100 };        // beyond, its dense factor swamps the DAG

// The random walk for vague priors.

static const double TAIL_STEP = 1.5; // in asinh(log x): from the bulk to 1e-30 in a few steps
enum { TAIL_PROPOSALS = 2 };         // in a round

// Copulas.

enum { LARGEST_FACTORISED_COPULA = 256 }; // beyond, factorisations cost more than they gain
static const double LEAST_INTERWEAVING = 1.0 / 32; // still frees a chain that strong data pin
static const double INTERWEAVING_HANDICAP = 1;     // it only adds to the other moves, so is no risk
enum { LEVEL_PROPOSALS = 6 };                      // in a round, if the field is all level
static const double LARGEST_LEVEL_STEP = 1.5;      // a quarter turn, which draws the level afresh
static const double LEVEL_STEP_RANGE = 1.5;        // of its log: warm-up sees too little to tune it

#endif
