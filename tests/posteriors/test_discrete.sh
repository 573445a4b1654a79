#!/usr/bin/env bash
# Discrete unknowns that can move only together with others.
. "$(dirname "$0")/common.sh"

# A second change point holds 4.5% of the mass. By an exact sum.
converges change_point; moments k 24.9 3.4

# While g is 0, b wanders over a wide prior where g cannot become 1. In closed form.
converges stuck_indicator; moments g 0.841 0.366

# Exactly one of a and b is 1. By enumeration.
converges stuck_pair; moments a 0.3 0.458

# The data fix little but the product n p. By make_cases.py.
converges unknown_trials; moments n 337.1 260
