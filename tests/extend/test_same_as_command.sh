#!/usr/bin/env bash
# For the same model, data and seed, the library's example has the command's results.
source "$(dirname "$0")/../cli/common.sh"

"$(dirname "$TGMC")"/tests/extend/counts_shared >library
echo 'model { nests ~ poisson(rate[habitat] * area); rate ~ gamma(2, 1) }' >nests.tgm
printf '%s\n' nests,area,habitat 3,1,wood 7,2,wood 4,1,wood 6,1.5,wood 1,1,heath 0,0.5,heath \
  2,2,heath 1,1.5,heath >nests.csv
exits 0 run nests.tgm nests.csv --seed 7 --out run
holds "$(wc -l <library)" -eq 2
while read -r name _ mean _ sd _; do
  near run/summary.csv "$name" mean "$mean" 0.00051
  near run/summary.csv "$name" sd "$sd" 0.00051
done <library
