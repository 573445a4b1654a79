#!/usr/bin/env bash
# Functions against the values that JAGS 4.3.1 and R give, and the draws of the rare distributions.
. "$(dirname "$0")/posterior.sh"

cases='round(-2.5) -2
max(c(1,5),c(2,3)) 5
prod(c(1,5),c(2,3)) 30
sum(c(1,5),2) 8
inprod(rank(v),tens) 3142
inprod(order(v),tens) 2413
inprod(sort(v),tens) 1233
rank(v,4) 2
ranked(v,3) 3
inprod(rep(c(1,2),c(1,3)),tens) 1222
inprod(c(M),tens) 1234
dinterval(2,c(1,2,3)) 1
dround(2.345,1) 2.3
dsum(1,2) 3
interp.lin(5,c(1,2),c(3,4)) 4
interp.lin(3,c(1,2,6),c(3,4,0)) 3
arctan(1) 0.785398163
cholesky(S)[2,1] 0.353553391
logdensity.norm(1,0,4) -2.225791353
qnorm(0.3,1,4) 0.7377997
pnegbin(2,0.4,3) 0.31744
qpois(0.5,3) 3
logdensity.mnorm(c(1,1),c(0,0),S) -3.558069172
logdensity.mt(c(1,2),c(0,0),S,4) -4.853906038
dpar(2,3,1) 0.1875
ppar(2,3,1) 0.875
qpar(0.875,3,1) 2
dgen.gamma(2,3,1.5,0.7) 0.203202395
pgen.gamma(2,3,1.5,0.7) 0.3659151
qgen.gamma(0.3,3,1.5,0.7) 1.68504
dhyper(2,5,7,4,2) 0.450402145
phyper(2,5,7,4,1) 0.8484848
qhyper(0.8,5,7,4,1) 2
dnt(1,2,3,4) 0.209044679
pnt(1,2,3,4) 0.05850054
qnt(0.3,2,3,4) 1.687655
dnchisqr(2,3,1.5) 0.154962997
pnchisqr(2,3,1.5) 0.2610532
qnchisqr(0.3,3,1.5) 2.252928
df(2,3,7) 0.146357
pf(2,3,7) 0.7973064
qf(0.3,3,7) 0.4902971'

run "functions" 'v <- c(3, 1, 3, 2); tens <- c(1000, 100, 10, 1); M <- matrix(1:4, 2)
S <- matrix(c(2, 0.5, 0.5, 1), 2)' --draws 10 \
  <<<"model { u ~ dunif(0, 1) $(awk '{ print "f" NR " <- 0 * u + " $1 }' <<<"$cases") }"
count=0
while read -r title value; do
  value_is "f$((++count))" "$value"
done <<<"$cases"

# Drawn directly, and then by way of the densities and their gradients.
for options in "" "--sampler all=langevin --sampler hyper=slice"; do
  # shellcheck disable=SC2086
  run "rare distributions $options" 'S <- matrix(c(2, 0.5, 0.5, 1), 2)' --draws 700 $options <<'END'
model {
  pareto ~ dpar(5, 2)
  f ~ df(3, 12)
  general ~ dgen.gamma(3, 1.5, 0.7)
  hyper ~ dhyper(5, 7, 4, 1)
  chi ~ dnchisqr(3, 1.5)
  shifted ~ dnt(2, 3, 5)
  pair[1:2] ~ dmt(c(1, 0), S, 9)
  product <- pair[1] * pair[2]
}
END
  mean_is pareto 2.5
  mean_is f 1.2
  mean_is general 3.513306
  mean_is hyper 1.666667
  mean_is chi 4.5
  mean_is shifted 2.378832
  mean_is product -0.367347 # -0.5 / 1.75 times 9 / 7
done
exit "$failures"
