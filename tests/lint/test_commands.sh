#!/usr/bin/env bash
# The commands give the warnings, and no example draws one.
. "$(dirname "$0")/../cli/common.sh"

printf 'y,hours\n3,2\n0,0\n5,4\n' >effort.csv
echo 'model { y ~ poisson(hours * exp(b)); b ~ normal(0, 10) }' >effort.tgm
for command in check run fit; do
  exits 0 $command effort.tgm effort.csv; has err '^effort.csv:3: note: the offset of .* is zero'
done

echo 'list(y = c(3, 0, 5), hours = c(2, 0, 4))' >switched.txt
exits 0 check effort.tgm switched.txt; lacks err warning
sed -i 's/3, 0, 5/3, 1, 5/' switched.txt
exits 0 check effort.tgm switched.txt; has err 'offset of y\[2\] is zero'

# A fit ignores priors, and what it holds fixed.
fits() { # STATUS STATEMENTS OPTION...
  echo "data { W = graph(\"edges.csv\", area) } model { $2 }" >slip.tgm
  exits "$1" fit slip.tgm areas.csv "${@:3}"
}
twice='y ~ poisson(exp(design(x, twice = 2 * x) * b))'
fits 1 "$twice"; has err '`b\[twice\]` is confounded with `b\[x\]`.*data cannot tell'
fits 0 "$twice" --fix 'b[x]=0'; lacks err warning; has out '1 missing, passed over'
fits 0 'y ~ poisson(exp(a + phi)); phi ~ gmrf(car(W, 0.9999), s)'; has err 'level of `phi` is confounded'
fits 0 'y ~ poisson(exp(a)); q ~ normal(0, 1)'; has err 'no data inform `q`, so it has no estimate'
fits 0 'y ~ normal(a, s); a ~ normal(0, 0.001); s ~ normal(0, 10)'; lacks err warning

# The mean of a field informs what it is made of.
echo 'model { y[1:2] ~ car.proper(m[], C[], adj[], num[], M[], 1, 0.5); for (i in 1:2) { m[i] <- a }
  a ~ dnorm(0, 1) }' >proper.bug
echo 'list(y = c(1, 2), C = c(1, 1), adj = c(2, 1), num = c(1, 1), M = c(1, 1))' >proper.txt
exits 0 check proper.bug proper.txt; lacks err warning

examples=$TESTS/../examples count=0
while read -r model data; do
  exits 0 check "$examples/$model.tgm" "$examples/${model%/*}/$data"; lacks err warning
  count=$((count + 1))
done < <(sed -nE '/^## Without priors/q; s/^\| \[([^]]+)\][^|]*\| `([^`]+)` \|.*/\1 \2/p' "$examples/README.md")
holds "$count" -gt 20
