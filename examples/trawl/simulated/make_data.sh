#!/usr/bin/env bash
# Writes edges.csv and tows.csv: a made-up survey of 20 square strata, with 6 tows in each every year.
set -euo pipefail
cd "$(dirname "$0")"
design=$(mktemp)
trap 'rm -f "$design"' EXIT

awk 'BEGIN {
  print "from,to"
  for (s = 1; s <= 20; s++) {
    if (s % 5) printf "S%02d,S%02d\n", s, s + 1
    if (s <= 15) printf "S%02d,S%02d\n", s, s + 5
  }
}' >edges.csv

# The fractional parts of n times an irrational number spread the tows evenly.
awk 'function spread(step) { return n * step % 1 }
BEGIN {
  print "year,stratum,east,north,depth,swept"
  for (year = 2019; year <= 2022; year++)
    for (tow = 0; tow < 120; tow++) {
      n++
      s = int(tow / 6)
      east = 20 * (s % 5 + spread(sqrt(2)))
      north = 20 * (int(s / 5) + spread(sqrt(3)))
      printf "%d,S%02d,%.1f,%.1f,%d,%.3f\n", year, s + 1, east, north, 300 - 2.5 * east,
        0.08 + 0.06 * spread(sqrt(5))
    }
}' >"$design"

"${TGMC:-../../../build/tgmc}" simulate truth.tgm "$design" --seed 1 |
  awk -F, -v OFS=, 'NR > 1 { $NF = sprintf("%.4g", $NF) } 1' >tows.csv
