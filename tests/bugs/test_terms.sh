#!/usr/bin/env bash
# Ordered draws, potentials and censoring, sampled against posteriors in closed form.
. "$(dirname "$0")/posterior.sh"

# The means of the order statistics of three normals. y is symmetric about the middle one.
run "ordered draws" 'list(y = 0)' <<'END'
model {
  cuts ~ ordered(normal(0, 1), 3)
  y ~ dnorm(0 * sum(cuts), 1)
}
END
mean_is "cuts[1]" -0.846284
mean_is "cuts[2]" 0
mean_is "cuts[3]" 0.846284

# The precision of (a, b) is (3, -1; -1, 2) and its linear term (2, 0). Only the potential reads b.
# The rate is gamma(2 + 3, 1 + 1 + 2), which its conjugate update alone would miss.
run "potentials" 'list(y = 2, count = 3)' <<'END'
model {
  a ~ dnorm(0, 1)
  y ~ dnorm(a, 1)
  b ~ dnorm(0, 1)
  potential(-pow(a - b, 2) / 2)
  rate ~ dgamma(2, 1)
  count ~ dpois(rate)
  potential(-2 * rate)
}
END
mean_is a 0.8
mean_is b 0.4
mean_is rate 1.25

# Two deaths in 10 units of time give gamma(1 + 2, 1 + 10).
run "right censoring" 'list(t = c(1, 2, 3, 4), died = c(1, 0, 1, 0))' <<'END'
model {
  t ~ censored(exponential(rate), right = died == 0)
  rate ~ dgamma(1, 1)
}
END
mean_is rate 0.272727
[ "$failures" -eq 0 ]
