#!/usr/bin/env bash
# Random effects and regressions, as users of BUGS write them.
. "$(dirname "$0")/common.sh"

# A network meta-analysis, whose linear predictor divides by a constant. By JAGS.
converges division
moments 'effect[2]' -0.072 0.031; moments 'effect[3]' -0.182 0.059; moments spread 0.033 0.031

# Centred random slopes under a Wishart precision. By JAGS.
converges wishart_slopes
moments 'centre[1]' 193.2 3.4; moments 'centre[2]' 4.958 0.111; moments noise 0.0396 0.0066

# Centred effects from a t distribution. By make_cases.py.
for seed in 1 2; do converges centred_t_effects $seed; moments mu 5.526 3.39; moments tau 2.848 2.58; done

# A quarter of the posterior of the effects' sd is where rounding could cut it. By make_cases.py.
converges sd_near_zero; moments tiny 0.2524 0.434

# Three cutpoints are read only through sort(), so their order is arbitrary. By JAGS.
converges sorted_cutpoints
moments 'edge[1]' -0.980 0.19; moments 'edge[3]' 1.865 0.24; moments slope 0.921 0.18

# BYM2 with almost no independent noise. By make_cases.py.
converges mix_near_one; moments sd_w 0.9634 0.0594; moments mix 0.9898 0.0103
