// A normalised distribution that is close to a posterior, fitted to the first draws of each chain.
//
// The hyperparameters theta are multivariate t. Given them, the latent unknowns x follow the
// Gaussian approximation of runtime/lgm, which narrows and widens with theta as a funnel does.
// Given both, the discrete unknowns follow a Gibbs scan from their last training draw.
#ifndef TGM_MODES_FITTED_PROPOSAL_H
#define TGM_MODES_FITTED_PROPOSAL_H

#include "runtime/lgm/approximation.h"
#include "runtime/modes/discrete_scan.h"
#include "runtime/modes/posterior_sample.h"

// Threads may share it.
typedef struct FittedProposalDesign {
  const PosteriorSample *posterior;
  size_t training; // the draws of each chain that it is fitted to
  const Subgraph *hyper, *latent;
  const double *hyper_mean, *hyper_root;       // the scale matrix is root root'
  const double *latent_mean, *latent_variance; // marginal
  const ApproximationDesign *approximation;    // NULL if it is too dense: x is then independent
  const MetricDesign *metric;                  // NULL if there is no x
  DiscreteScan scan;
  const double *scan_origin;
} FittedProposalDesign;

// NULL if a hyperparameter's draws do not vary, or an unknown has both a density and an atom.
const FittedProposalDesign *
fitted_proposal_design_new(Arena *arena, const PosteriorSample *posterior, size_t training);

// One thread's copy, and a point under it.
typedef struct FittedProposal {
  const FittedProposalDesign *design;
  State *state;
  Tape *joint, *hyper, *latent, *discrete;
  Approximation *approximation;
  Metric *metric;
  double *ridge, *theta, *scores, *x, *outcome;
  double *z;         // x whitened, where the proposal is standard normal
  double log_weight; // at the point: the log of the posterior's density over the proposal's
} FittedProposal;

FittedProposal *fitted_proposal_new(Arena *arena, const FittedProposalDesign *design);

// Each sets the state, the metric, z and log_weight. That is -inf where the posterior vanishes, and
// +inf where the proposal does.
void fitted_proposal_draw(FittedProposal *self, gsl_rng *rng);
void fitted_proposal_locate(FittedProposal *self, const double *point);

// A standard normal in the directions that z may take.
void fitted_proposal_noise(const FittedProposal *self, gsl_rng *rng, double *out);

#endif
