#!/usr/bin/env bash
# A part of `make validate`: every sampler, both kinds of field, many zeros and a planted fault.
set -euo pipefail

"$(dirname "$TGMC")/tests/validate/validate" -a -n 100 \
  model/{bym2,gamma_field,mixture,small_mixture,abundance,latent_catch,vague_dispersion} \
  {arms,mala,slice}/regression counts/total discrete/{hidden_markov,occupancy,change_point} \
  conjugate/{mixture,vectors,beta_binomial} \
  effects/student_t gmrf/rw2 observed/lognormal response/{lol,delta_gamma,zinb} gmrf/leroux \
  separable/plain marginal/normal control/jacobian
