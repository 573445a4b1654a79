#!/usr/bin/env bash
# The ten trawl examples run on the simulated survey, and the family that made it ranks first.
trawl=$(realpath "$(dirname "$0")/../../examples/trawl")
. "$(dirname "$0")/common.sh"

for model in "$trawl"/*.tgm; do
  name=$(basename "$model" .tgm)
  exits 0 run "$model" "$trawl/simulated/tows.csv" --chains 2 --warmup 150 --draws 150 --seed 1 \
    --out "trawl/$name"
  has "trawl/$name/summary.csv" '^biomass\[S20\],'
  has "trawl/$name/summary.csv" '^p_empty\[S20\],'
done
exits 0 compare trawl/* --csv
holds "$(grep -c ',elpd_loo,' out)" = 10
has out '^trawl/lol_(spatial_)?regional,elpd_loo,[^,]*,[^,]*,[^,]*,1,'

# Catches in grams put the chains' start far from the posterior.
awk -F, -v OFS=, 'NR > 1 { $NF *= 1000 } 1' "$trawl/simulated/tows.csv" >grams.csv
exits 0 run "$trawl/delta_independent.tgm" grams.csv --seed 1 --out grams
has out '^Converged'
