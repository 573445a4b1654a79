#!/usr/bin/env bash
# Forms that WinBUGS accepts, against posteriors in closed form.
. "$(dirname "$0")/posterior.sh"

# The rate is gamma(1 + 3, 1 + 2).
run "upper case, a convolution and a brace too many" 'list(y = 3)' <<'END'
MODEL {
  rate ~ dgamma(1, 1)
  for (j in 1:2) { part[j] <- rate }
  y ~ dpois.conv(part[])
}
}
END
mean_is rate 1.333333
it_says 'closes nothing, and is passed over'

# The density is 1 / (t2 (t3 - t1) (1 - t2)) on 0 < t1 < t2 < t3 < 1. The observations cancel the
# first and the last factor, so that the gap g = t3 - t1 has density 2 (1 - g), and t2 is even in it.
run "uniforms that bound each other" 'list(yes = 1, no = 0)' <<'END'
model {
  t[1] ~ dunif(0, t[2])
  t[2] ~ dunif(t[1], t[3])
  t[3] ~ dunif(t[2], 1)
  yes ~ dbern(t[2])
  no ~ dbern(t[2])
}
END
mean_is "t[1]" 0.333333
mean_is "t[2]" 0.5
mean_is "t[3]" 0.666667
[ "$failures" -eq 0 ]
