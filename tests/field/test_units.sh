#!/usr/bin/env bash
# The soil example's fit and kriging do not depend on the coordinates' unit, on whether repeated
# places have ids of their own, or on the approximation when it has every site for a neighbour.
set -euo pipefail
soil=$(cd "$(dirname "$0")/../../examples/soil" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
for table in samples grid; do
  awk -v table=$table 'NR <= 61 { print (NR == 1 ? "sample" : table NR) "," $0 }' \
    "$soil/$table.csv" >$table.csv
done

# Writes the mean and sd of each prediction under the model as edited.
krige() {
  sed "$1" "$soil/kriging.tgm" >model.tgm
  "$TGMC" fit model.tgm samples.csv --out fit --force --quiet >/dev/null
  "$TGMC" predict fit grid.csv | awk -F, '$5 == "link" { print $6; print $7 }'
}

krige '' >metres
for edit in 's|easting, northing|easting / 1000 - 452, northing / 1000|' \
  's|easting, northing|&, id = sample|' 's|(S, range|&, neighbours = 60|'; do
  krige "$edit" >edited
  paste metres edited | awk -v edit="$edit" '
    NF != 2 || ($1 - $2) ^ 2 > 1e-6 { print edit ": " $0; failed = 1 }
    END { exit failed || NR != 120 }'
done
