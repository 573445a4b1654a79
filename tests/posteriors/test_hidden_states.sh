#!/usr/bin/env bash
# Chains of discrete states, which single-site updates move slowly.
. "$(dirname "$0")/common.sh"

# A hidden Markov model with long runs. By the same model with its states summed out.
converges sticky_states; moments 'a[2]' 2.31 0.33; moments 'P[1,1]' 0.979 0.014

# Dynamic occupancy. By JAGS.
converges hidden_chain; moments first 0.79 0.09; moments keep 0.890 0.032; moments see 0.232 0.023

# Repeated counts of open populations. By JAGS, from good initial values.
converges open_counts; moments start 5.71 0.61; moments see 0.709 0.034
