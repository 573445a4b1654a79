#!/usr/bin/env bash
# Censoring, recurrences, mixtures and the fields of GeoBUGS, against posteriors in closed form.
. "$(dirname "$0")/posterior.sh"

# Three events in a total time of 15: the rate is gamma(2 + 3, 1 + 15), and a wait has mean 4.
for statements in 't[i] ~ dexp(rate); over[i] ~ dinterval(t[i], limit[i])' \
  't[i] ~ dexp(rate) C(limit[i], )' 't[i] ~ dexp(rate)I(limit[i],)' \
  't[i] ~ dexp(rate); over[i] ~ dinterval(2 * t[i], 2 * limit[i])'; do
  run "$statements" 'list(t = c(1, NA, 2, 3, NA), limit = c(9, 4, 9, 9, 5), over = c(0,1,0,0,1))' \
    <<<"model { for (i in 1:5) { $statements }; rate ~ dgamma(2, 1) }"
  mean_is rate 0.3125
  mean_is "t[2]" 8
done

# A count above 1 is 2 or 3; a rounded uniform is uniform on its window; the larger of two normals.
run "intervals" 'list(over = 1, shown = 0.3, one = 1)' <<'END'
model {
  n[1] ~ dbin(0.5, 3)
  over[1] ~ dinterval(n[1], 1)
  x[1] ~ dunif(0, 0.3)
  shown[1] ~ dround(x[1], 1)
  for (k in 1:2) { a[k] ~ dnorm(0, 1) }
  one ~ dinterval(a[2], a[1])
}
END
mean_is "n[1]" 2.25
mean_is "x[1]" 0.275
mean_is "a[2]" 0.564190

# A walk of 30 steps, seen once with noise: a Brownian bridge.
run "series" 'list(y = 31)' --draws 600 <<'END'
model {
  x[1] <- 0
  for (t in 2:31) {
    before[t] <- x[t - 1]
    x[t] ~ dnorm(before[t], 1)
  }
  y ~ dnorm(x[31], 1)
  spread <- (x[11] - 10)^2
}
END
mean_is "x[11]" 10
mean_is spread 6.774194 # 10 - 100 / 31

# The odds of z = 1 are exp(2 y - 2) / 3, and the count is binomial(n, 1 / 2) reweighted by 2^-k.
run "labels" 'list(y = c(0, 1, 2, 1.5), zero = c(0, 0, 0, 0), n = c(1, 2, 3, 6))' <<'END'
model {
  for (i in 1:4) {
    z[i] ~ dbern(0.25)
    y[i] ~ dnorm(2 * z[i], 1)
    k[i] ~ dbin(0.5, n[i])
    zero[i] ~ dbin(0.5, k[i])
  }
}
END
mean_is "z[1]" 0.043165
mean_is "z[3]" 0.711235
mean_is "k[1]" 0.333333
mean_is "k[4]" 2

# Last seen in year 11, the animal is alive in year 12 with odds 0.5 * 0.9 to 0.5.
run "a chain of states that must all be mended" 'y <- c(integer(10), 1, 0)' <<'END'
model {
  z[1] <- 1
  for (t in 2:12) {
    z[t] ~ dbern(ifelse(t < 12, 0.01, 0.5) * z[t - 1])
    y[t] ~ dbern(0.1 * z[t])
  }
}
END
mean_is "z[12]" 0.473684

# Omega is wishart(I + Y'Y, 3 + 4), where Y'Y = (6, 1; 1, 2). Each b has mean (S + I)^-1 times its data.
run "vectors that share a covariance" 'Y <- matrix(c(1, 2, 0, -1, 1, 0, 1, 0), 4); zero <- c(0, 0)
Z <- matrix(c(1, 2, 0, -1, 1, 0, 1, 0), 4); I <- matrix(c(1, 0, 0, 1), 2)
S <- matrix(c(2, 1, 1, 1), 2)' --draws 600 <<'END'
model {
  for (i in 1:4) {
    Y[i, ] ~ dmnorm(zero[], Omega[, ])
    b[i, 1:2] ~ dmnorm(zero[], S[, ])
    for (k in 1:2) { Z[i, k] ~ dnorm(b[i, k], 1) }
  }
  Omega[1:2, 1:2] ~ dwish(I[, ], 3)
}
END
mean_is "Omega[1,1]" 1.05
mean_is "Omega[1,2]" -0.35
mean_is "b[2,1]" 0.8
mean_is "b[2,2]" -0.4

# On a path the differences are independent. The fourth area is an island.
run "intrinsic fields" 'list(adj = c(2, 1, 3, 2), w = c(2, 2, 5, 5), num = c(1, 2, 1, 0), y = 3,
  R = structure(.Data = c(2, 0.5, 0.5, 1), .Dim = c(2, 2)))' <<'END'
model {
  s[1:4] ~ car.normal(adj[], w[], num[], 4)
  l[1:4] ~ car.l1(adj[], w[], num[], 4)
  m[1:2, 1:4] ~ mv.car(adj[], w[], num[], R[, ])
  free[1:3] ~ dcar_normal(adj, w, num[1:3], 4)
  y ~ dnorm(free[1], 1)
  square <- (s[1] - s[2])^2
  total <- abs(s[4]) + step(abs(sum(s[])) - 1.0E-9)
  absolute <- abs(l[2] - l[3])
  cross <- (m[1, 1] - m[1, 2]) * (m[2, 1] - m[2, 2])
}
END
mean_is square 0.125
value_is total 0
mean_is absolute 0.05
mean_is cross -0.142857
mean_is "free[3]" 3

# Given the others, a proper CAR has mean mu + gamma C (s - mu) and variance M / tau. Kriging from one
# point gives mu + r (y - mu).
run "fields with means" 'list(adj = c(2, 1, 3, 2), C = c(2, 1, 3, 6), num = c(1, 2, 1),
  M = c(2, 1, 2), mu = c(1, 2, 3), s = c(2, NA, 5), a = c(NA, 4), b = c(NA, 4))' <<'END'
model {
  s[1:3] ~ car.proper(mu[], C[], adj[], num[], M[], 4, 0.2)
  spread <- (s[2] - 3.4)^2
  top <- max.bound(C[], adj[], num[], M[]) + 0 * s[2]
  a[1:2] ~ spatial.exp(mu[1:2], c(0, 3), c(0, 4), 4, 0.1, 1)
  b[1:2] ~ spatial.exp(mu[1:2], c(0, 3), c(0, 4), 4, 0.1, 2)
}
END
mean_is "s[2]" 3.4
mean_is spread 0.25
value_is top 0.2236068 # 1 / sqrt(20)
mean_is "a[1]" 2.213061
mean_is "b[1]" 2.557602
exit "$failures"
