#!/usr/bin/env bash
# Posteriors whose mass lies far from where a chain would start, or in more than one place.
. "$(dirname "$0")/common.sh"

# Three outliers at 0 make a mode that holds 1e-75 of the mass. By a grid.
converges outliers_at_the_start; moments m 99.78 0.30

# The mode at the data's mean is the higher, and holds 6e-10 of the mass. By a grid.
# On the later seeds, a pilot leaps from that mode to the other while it is being described.
for seed in 1 14 77; do converges prior_against_data $seed; moments m 10.1 10.5; moments s 112 29; done

# A straight line with flat priors, and a response near 5e9. In closed form.
for seed in 1 2 3 4; do converges flat_priors_large_units $seed; moments a 4.94e9 1.98e8; done

# Vague priors can strand a chain where the curves are flat. By JAGS, from good initial values.
converges growth_curves
moments 'centre[1]' 5.29 0.16; moments 'centre[2]' 1.92 0.13; moments 'centre[3]' -5.92 0.08

# 94% of the mass is at rho above 0.9999. The model is Gaussian in log y: by a grid.
# No jump is accepted between the modes, so the verdict must fail and name both. Their log masses
# differ by 2.8, which is within the error of the estimates, so either may come first.
exits 0 run "$TESTS"/posteriors/cases/copula_far_mode/{model.tgm,data.csv} --seed 1 --out run --force
has out '^Not converged'
tr -s ' \n' ' ' <out >said
has said 'has 2 modes, and the chains seldom or never pass between them'
has said '[0-9]% at [^;]*rho = 0\.9999'
has said '[0-9]% at [^;]*rho = 0\.[5-7]'
lacks said relabelling

# Two labellings have equal mass. By symmetry.
converges mirror_mode; moments hit 0.44 0.375
