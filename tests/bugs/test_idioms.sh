#!/usr/bin/env bash
# Orders, observed sums, counts with totals and other idioms, against posteriors in closed form.
. "$(dirname "$0")/posterior.sh"

# These are order statistics: of three normals, of two, and of two uniforms on (0, 0.6) and (0, 1).
run "values that bound each other" 'list(y = 0)' <<'END'
model {
  a[1] ~ dnorm(0, 1) I(, a[2])
  a[2] ~ dnorm(0, 1) I(a[1], a[3])
  a[3] ~ dnorm(0, 1) I(a[2], )
  low ~ dnorm(0, 1) I(, high)
  high ~ dnorm(0, 1) I(low, )
  u[1] <- 0
  for (k in 2:3) { u[k] ~ dunif(0, 1) I(u[k - 1], u[k + 1]) }
  u[4] <- 0.6
  f[1] ~ dflat() T(0, f[2])
  f[2] ~ dflat() T(f[1], 1)
  y ~ dnorm(0 * (low + high), 1)
}
END
mean_is "a[1]" -0.846284
mean_is "a[3]" 0.846284
mean_is high 0.564190
mean_is "u[3]" 0.4
mean_is "f[1]" 0.333333

# Given their sum, Poisson counts are binomial, gammas are beta, and multinomials hypergeometric.
run "observed sums" 'list(y = c(8, NA, 4), total = 23, length = 10, both = c(3, 2, 1))' <<'END'
model {
  for (i in 1:3) {
    a[i] ~ dpois(1)
    b[i] ~ dpois(3)
    y[i] ~ dsum(a[i], b[i])
  }
  for (k in 1:4) { x[k] ~ dpois(k * rate) }
  rate ~ dgamma(1, 1)
  total ~ sum(x[])
  first ~ dgamma(2, 1)
  second ~ dgamma(3, 1)
  length ~ dsum(first, second, 5)
  few[1:3] ~ dmulti(c(1, 5, 2), 2)
  many[1:3] ~ dmulti(c(1, 5, 2), 4)
  both[1:3] ~ dsum(few[], many[])
}
END
mean_is "a[1]" 2
mean_is "b[3]" 3
mean_is "y[2]" 4
mean_is "x[1]" 2.3
mean_is "x[4]" 9.2
mean_is rate 2.181818 # 24 / 11
mean_is first 2
mean_is "many[1]" 2

# Of the products of two weights, which add up to 35, those with the first add up to 9. Half of the
# animals are missed, so N is 17 plus a Poisson with mean 15.
run "counts with a total" 'list(zero = 0, y = c(3, NA, NA, 5), lone = c(1, NA), seen = c(3, 5, 9),
  alpha = c(1, 0, 2), counts = c(4, 0, 6))' <<'END'
model {
  z[1:4] ~ dsample(c(1, 2, 3, 4), 2)
  zero ~ dbern(0.5 * z[1])
  p[1:4] ~ ddirch(c(1, 1, 1, 1))
  y[1:4] ~ dmulti(p[], 20)
  r[1:2] ~ ddirch(c(1, 1))
  lone[1:2] ~ dmulti(r[], 4)
  N ~ dpois(30)
  n[1:3] ~ dmulti(c(1, 2, 3), N)
  for (k in 1:3) { seen[k] ~ dbin(0.5, n[k]) }
  q[1:3] ~ ddirch(alpha[])
  counts[1:3] ~ dmulti(q[], 10)
}
END
mean_is "z[1]" 0.147541
mean_is "p[1]" 0.166667
mean_is "y[2]" 6
mean_is "r[2]" 0.666667
mean_is N 32
mean_is "n[1]" 5.5
mean_is "q[1]" 0.384615
value_is "q[2]" 0

# States a and b steps from two known ones agree with them with probability
# (1 + r^a) (1 + r^b) / (2 + 2 r^(a + b)), where r is 0.6. A site is empty only if none were seen.
run "chains and counts" 'list(s = c(1, NA, NA, NA, NA, NA, NA, NA, NA, NA, NA, 1), zero = 0, y = 40,
  P = structure(.Data = c(0.8, 0.2, 0.2, 0.8), .Dim = c(2, 2)))' <<'END'
model {
  for (t in 2:12) { s[t] ~ dcat(P[s[t - 1], ]) }
  k ~ dbin(0.5, 200)
  zero ~ dbin(0.5, k)
  used ~ dbern(1.0E-6)
  N ~ dpois(4 * used)
  y ~ dbin(0.5, N)
}
END
mean_is "s[3]" 1.315630
mean_is k 66.66667
mean_is N 42

# So long a chain is one variable. Its last state is seen without error, 30 steps after its first,
# and r is 0.9. The animal was last seen in year 29, and then lives with odds 0.5 * 0.9 to 0.5.
run "long chains" 'last <- 1; y <- c(integer(28), 1, 0); P <- matrix(c(0.95, 0.05, 0.05, 0.95), 2)' \
  --draws 6000 <<'END'
model {
  s[1] <- 1
  for (t in 2:31) { s[t] ~ dcat(P[s[t - 1], ]) }
  last ~ dbern(2 - s[31])
  z[1] <- 1
  for (t in 2:30) {
    z[t] ~ dbern(0.5 * z[t - 1])
    y[t] ~ dbern(0.1 * z[t])
  }
}
END
mean_is "s[3]" 1.086367
mean_is "z[30]" 0.473684

cat >model.bug <<'END'
model {
  x[1] ~ dnorm(0, 1)
  s[1] <- 1
  for (t in 2:30) {
    x[t] ~ dnorm(rho * x[t - 1], 1 / sd^2)
    s[t] ~ dcat(A[s[t - 1], ])
    y[t] ~ dnorm(x[t] + s[t], 1)
  }
  for (k in 1:2) { A[k, 1:2] ~ ddirch(c(1, 1)) }
  rho ~ dunif(-1, 1)
  sd ~ dexp(1)
}
END
title="what only a long chain reads"
"$TGMC" check model.bug data.txt >said 2>&1
it_says "summed out for x, rho, sd, A, s"
! grep -q warning said || fault "$(cat said)"

# Each count is what was seen plus a Poisson with half its mean, or a binomial of the rest.
run "many counts at once" 'list(mean = c(1, 6, 400, 50000), y = c(0, 5, 190, 25000), k = c(1,1,1,1))' <<'END'
model {
  for (i in 1:4) {
    N[i] ~ dpois(mean[i])
    y[i] ~ dbin(0.5, N[i])
    M[i] ~ dbin(0.99, 100)
    k[i] ~ dbin(0.5, M[i])
  }
  spread <- (N[4] - 50000)^2
}
END
it_says Converged
mean_is "N[1]" 0.5
mean_is "N[2]" 8
mean_is "N[3]" 390
mean_is spread 25000
mean_is "M[2]" 98.03960 # 1 + 99 * 99 / 101

# The rate is gamma(1 + 3, 1 + 3). The second deviance term is 0 log 0.
run "data made in the model" 'list(raw = c(2, 0, 1), t = c(NA, 1), t.cen = c(2, 0))' <<'END'
model {
  for (j in 1:2) { y[j] <- raw[j] }
  y[3] <- raw[3]
  for (i in 1:3) {
    y[i] ~ dpois(rate)
    term[i] <- y[i] * (log(y[i]) - log(rate)) + y[i] * log(y[i] / rate) + rate
  }
  rate ~ dgamma(1, 1)
  for (i in 1:2) { t[i] ~ dexp(1) I(t.cen[i], ) }
}
END
mean_is rate 1
mean_is "term[2]" 1
mean_is "t[1]" 3

# With correlation r, a normal pair that is known to be positive has the mean (1 + r) / sqrt(8 pi)
# over the quadrant's probability, 1 / 4 + asin(r) / (2 pi).
run "bounds on vectors, and infinite ones" 'list(zero = c(0, 0), lowest = c(-Inf, 0),
  S = structure(.Data = c(1, 0.5, 0.5, 1), .Dim = c(2, 2)))' <<'END'
model {
  v[1:2] ~ dmnorm(zero[], inverse(S[, ])) I(zero[], )
  for (i in 1:2) { x[i] ~ dnorm(0, 1) T(lowest[i], ) }
  category <- logdensity.cat(2, c(1, 3)) + 0 * v[1]
  walk <- logdensity.rw1(c(0, 1, 3), 1, 1:3) + 0 * v[1]
}
END
mean_is "v[2]" 0.897620
mean_is "x[1]" 0
mean_is "x[2]" 0.797885
value_is category -0.287682
value_is walk -4.337877

echo 'list(a = 1, b = 7)' >inits.txt
run "initial values for every part of a sum" 'list(y = 8)' --init inits.txt \
  <<<'model { a ~ dpois(1); b ~ dpois(3); y ~ dsum(a, b) }'
mean_is b 6

# The root is 0 whatever m is, so b is normal with mean 1.
run "a root of zero" 'list(y = 2, dose = 0)' <<'END'
model {
  y ~ dnorm(sqrt(m * dose) + b, 1)
  m ~ dunif(0, 4)
  b ~ dnorm(0, 1)
}
END
mean_is b 1

drawn='data {
  truth ~ dunif(4.99, 5.01)
  for (i in 1:N) { y[i] ~ dnorm(truth, 1) }
}
model {
  for (i in 1:N) { y[i] ~ dnorm(mu, 1) }
  mu ~ dflat()
  gap <- mu - mean(y)
  like <- (abs(mean(y) - 5) < 0.25) * (abs(sd(y) - 1) < 0.2) + 0 * mu
  first <- y[1] + 0 * mu
}'
run "a random data block" 'list(N = 400)' <<<"$drawn"
it_says "the data block is drawn once"
mean_is gap 0
value_is like 1
first=$(awk -F, '$1 == "first" { print $2 }' out/summary.csv)
run "the same data again" 'list(N = 400)' --draws 50 <<<"$drawn"
value_is first "$first"

# Given the others, NIMBLE's default proper CAR has mean mu + gamma times their mean deviation, and
# variance 1 / (tau num).
run "drw1 and dcar_proper" 'list(adj = c(2, 1, 3, 2), num = c(1, 2, 1), mu = c(1, 2, 3),
  C = c(2, 1, 3, 6), M = c(2, 1, 2), s = c(2, NA, 5), r = c(2, NA, 5))' <<'END'
model {
  w[1:4] ~ drw1(4, 3:6)
  step <- (w[2] - w[3])^2
  level <- abs(sum(w)) < 1.0E-9
  s[1:3] ~ dcar_proper(mu[], adj = adj[], num = num[], tau = 4, gamma = 0.5)
  spread <- (s[2] - 2.75)^2
  r[1:3] ~ dcar_proper(mu[], C[], adj[], num[], M[], 4, 0.2)
}
END
mean_is step 0.25
value_is level 1
mean_is "s[2]" 2.75
mean_is spread 0.125
mean_is "r[2]" 3.4
exit "$failures"
