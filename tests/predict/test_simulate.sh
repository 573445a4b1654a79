#!/usr/bin/env bash
# What `tgmc simulate` draws, that `tgmc run` reads it back, and what it refuses.
. "$(dirname "$0")/common.sh"

simulates() {
  echo "$2" >model.tgm
  exits "$1" simulate model.tgm "${@:3}" --seed 1
}
# average FORMULA, over the rows of the output; `last` is the last column of the row before.
average() { awk -F, "NR > 1 { sum += $1; last = \$NF } END { print sum / (NR - 1) }" out; }

# Tolerances are four standard errors. A response that the input lacks is still one for each row.
(echo t; seq 10000) >times.csv
simulates 0 'model { y ~ gamma(a, 2) }' times.csv --fix a=3
has out '^t,y$'; close "$(average '$2')" 1.5 0.035; close "$(average '($2 - 1.5) ^ 2')" 0.75 0.06
mv out first; simulates 0 "$(cat model.tgm)" times.csv --fix a=3; same first out
simulates 0 'model { y ~ gmrf(ar1(t, 0.5), 2) }' times.csv
close "$(average '$2 ^ 2')" 4 0.3; close "$(average '$2 * last')" 2 0.25
simulates 0 'model { y ~ gmrf(rw1(t), 2) }' times.csv
close "$(average '$2')" 0 1e-6; close "$(average '(NR > 2) * ($2 - last) ^ 2')" 4 0.23
simulates 0 'model { y ~ tgmrf(exponential(2), ar1(t, 0.5)) }' times.csv
close "$(average '$2')" 0.5 0.035

# The fit of simulated data finds the truth. Old responses go, in any letter case, with dropped rows.
(echo Y,x; seq -f '7,%g' 300) >old.csv
simulates 0 'data { keep(x <= 200) }
  model { y ~ poisson(mu); log(mu) = design(scale(x)) * b; b ~ normal(0, 5) }' \
  old.csv --fix b=2,0.5 --truth truth.csv
has out '^y,x$'; holds "$(wc -l <out)" -eq 201; has truth.csv '^b\[intercept\],2$'; has truth.csv '^mu\[200\],'
mv out data.csv; exits 0 run model.tgm data.csv --seed 1 --chains 1 --out fit
near fit/summary.csv 'b[intercept]' mean 2 0.12; near fit/summary.csv 'b[scale(x)]' mean 0.5 0.11
exits 1 simulate model.tgm old.csv --fix b=0 --truth truth.csv; has err --force; holds ! -s out

# An observed parent is drawn too, and a response that the data block makes is undone if it can be.
table small.csv x,y,kind 1,1,oak 2,2,elm 3,3,oak
simulates 0 'model { x ~ normal(50, 1); y ~ normal(x, 0.001) }' small.csv
close "$(average '$1')" 50 2.4; close "$(average '$1 - $2')" 0 0.01
simulates 0 'data { z = log(y) } model { z ~ normal(3, 1) }' small.csv
close "$(average 'log($2) - $4')" 0 1e-12; holds ! -s err
simulates 0 'data { Y = cbind(x, y) } model { Y ~ multinomial(20, c(0.5, 0.5)) }' small.csv
close "$(average '$1 + $2')" 20 0
simulates 0 'data { big = y > 1 } model { big ~ bernoulli(0.5) }' small.csv
has err 'warning: .*would compute `big`'
simulates 0 'model { kind ~ categorical(c(1, 0)) }' small.csv; has out '^3,3,elm$'

# Further tables are joined in; with no data, the elements are the rows.
table sizes.csv kind,size oak,1 elm,1000000
simulates 0 'model { y ~ poisson(size) }' small.csv sizes.csv; has out '^2,[0-9]{6,},elm,1000000$'
simulates 0 'model { for (i in 1:5) { y[i] ~ normal(m, 1) }; m ~ normal(0, 1) }'
has out '^y$'; holds "$(wc -l <out)" -eq 6

# Only a fiftieth of this prior gives a precision, so it is drawn again.
table map.csv area a b c; table edges.csv from,to a,b b,c
field='y ~ gmrf(car(graph("edges.csv", area), rho))'
simulates 0 "model { $field; rho ~ uniform(-50, 50) }" map.csv --truth rho.csv
near rho.csv rho value 0 1
simulates 1 "model { $field; rho ~ uniform(2, 3) }" map.csv; has err 'not positive definite'

# Each level of `by` has a value of its own on each node of the graph.
table twice.csv area,year a,1 b,1 c,1 a,2 b,2 c,2
simulates 0 'model { y ~ gmrf(iid(graph("edges.csv", area), by = year)) }' twice.csv
holds "$(cut -d, -f3 out | sort -u | wc -l)" -eq 7

simulates 1 'model { y ~ normal(m, 1); m ~ flat() }' small.csv; has err '`m` has an improper prior'
simulates 1 'model { y ~ poisson(exp(m)); m ~ normal(900, 1) }' small.csv
has err '`y` overflows'; has err '--fix m='; holds ! -s out
positive='model { y ~ normal(0, s); s ~ gamma(1, 1) }'
simulates 1 "$positive" small.csv --fix s=-1; has err '`s` must be'
simulates 1 "$positive" small.csv --fix t=1; has err '`t` cannot be fixed'
simulates 1 "$positive" small.csv --fix y=1; has err 'nothing to simulate'
for bad in s s= =1 s=x s=NA s=1,s=2 's[1]=2'; do simulates 2 "$positive" small.csv --fix "$bad"; done
simulates 2 "$positive" small.csv --fix s=1 --fix s=2; has err twice

simulates 0 'model { y ~ normal(m, s) }' small.csv --fix m=7,s=1e-9; close "$(average '$2')" 7 1e-6
simulates 1 "$positive" small.csv --truth small.csv --force; has err 'being read'; has small.csv oak
simulates 1 "$positive" small.csv --truth absent/truth.csv; has err 'give --truth another name'

simulates 0 'model { m ~ normal(50, 1)
  y[1:2] ~ car.proper(rep(m, 2), c(1, 1), c(2, 1), c(1, 1), c(1, 1), 1e8, 0.5) }' --truth level.csv
near level.csv m value 50 5; near level.csv m value "$(tail -n 1 out)" 0.001
