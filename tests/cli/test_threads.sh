#!/usr/bin/env bash
# Models that are large enough to share one chain's work among threads give the same results.
. "$(dirname "$0")/common.sh"

counts() { # SIDE YEARS
  awk -v side="$1" -v years="$2" 'BEGIN {
    print "row,col,year,y"
    for (i = 0; i < side * side * years; i++)
      print i % side "," int(i / side) % side "," int(i / side / side) "," (i * i) % 7 }'
}
model() { # FIELD
  echo "data { W = lattice(row, col) }
model { y ~ poisson(exp(b + phi)); phi ~ gmrf($1, sd); b ~ normal(0, 1); sd ~ half_normal(1) }"
}
counts 100 1 >map.csv
model 'icar(W)' >map.tgm
counts 32 10 >years.csv
model 'kron(ar1(year, 0.5), leroux(W, 0.5))' >years.tgm

for name in map years; do
  for threads in 1 3; do
    exits 0 run $name.tgm $name.csv --chains 1 --warmup 2 --draws 2 --seed 1 --threads $threads \
      --out $name$threads
  done
  same ${name}1/draws.csv ${name}3/draws.csv
  same ${name}1/summary.csv ${name}3/summary.csv
done
