#!/usr/bin/env bash
# A field's mean and sd are those of every draw, however the run came by them.
. "$(dirname "$0")/common.sh"

areas=(run areas.tgm areas.csv --seed 3 --warmup 60 --chains 2)
moments() { grep -E '^(phi|mu)\[' "$1/summary.csv" | cut -d, -f1-3; }
agree() { # RUN RUN: to the digits that are written
  paste -d, <(moments "$1") <(moments "$2") |
    awk -F, '$1 != $4 || ($2 - $5)^2 + ($3 - $6)^2 > 1e-10 { bad = 1 } END { exit bad || NR < 12 }'
}
exits 0 "${areas[@]}" --draws 200 --monitor phi,mu --out stored
exits 0 "${areas[@]}" --draws 200 --field-draws 100 --out whole
agree stored whole || fail "the moments are not those of the draws"
exits 0 export whole --format csv --node phi --out phi.csv
same <(tail -n +2 phi.csv | awk -F, '{ printf "%.5f %.5f\n", $2, $3 }') \
  <(moments whole | awk -F, '/^phi/ { printf "%.5f %.5f\n", $2, $3 }')

# Pooled and then lengthened.
for k in 1 2; do exits 0 "${areas[@]}" --draws 100 --field-draws 50 --chain-id $k --out job$k; done
exits 0 "${areas[@]}" --draws 100 --field-draws 50 --out short
exits 0 summary job1 job2 --out pooled; same {short,pooled}/summary.csv
exits 0 resume pooled --draws 100; same {whole,pooled}/summary.csv

# A chain that must warm up again carries its moments on, if it has them.
cp -r short retuned; rm retuned/chains/1.tuning.bin
exits 0 resume retuned --draws 100; cp -r retuned bare; rm bare/chains/*.moments.bin
exits 0 resume bare; ! agree retuned bare || fail "the moments were dropped"
rm short/chains/1.{tuning,moments}.bin
exits 0 resume short --draws 100; same {short,bare}/summary.csv

# A damaged file leaves the subset's figures.
truncate -s -1 retuned/chains/2.moments.bin
exits 0 resume retuned; same {retuned,bare}/summary.csv
