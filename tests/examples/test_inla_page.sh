#!/usr/bin/env bash
# Every model and every statement on the page for INLA's users compiles.
source "$(dirname "$0")/../cli/common.sh"
page=$TESTS/../docs/learning/from-inla.md

printf '%s\n' 4 '1 2 2 3' '2 2 1 4' '3 2 1 4' '4 2 2 3' >map.adj
awk -v OFS=, 'BEGIN { print "id,year,sex,month,east,north,poverty,expected,cases"
  for (i = 0; i < 32; i++) print i % 4 + 1, 2001 + int(i / 4) % 4, (i < 16 ? "f" : "m"), i % 12 + 1,
    500 + i % 2 * 3, 900 + int(i % 4 / 2) * 3, i * 7 % 11, 5, i * 5 % 9 }' >areas.csv

awk '/^```$/ { file = "" } file { print >file } /^```tgm/ { file = "whole" ++n ".tgm" }' "$page"
holds -e whole2.tgm
for model in whole*.tgm; do
  exits 0 check "$model" areas.csv
done

# A table's second column, in a model that gives a prior to whatever it leaves undefined.
awk -F '|' '$3 ~ /~/ { gsub(/`/, "", $3); print $3 }' "$page" >statements
holds "$(wc -l <statements)" -ge 25
while read -r statement; do
  {
    echo 'data { W = graph("map.adj", id); S = coords(east, north) }'
    echo "model { cases ~ poisson(expected * exp(u)); $statement"
    for prior in 'u ~ normal(0, 1)' {sd,sd2,tau2,sigma2,range}' ~ exponential(1)' \
      {rho,rho2,mix}' ~ uniform(0, 1)' 'Lambda ~ wishart(identity(2), 3)'; do
      [ "${statement%% *}" = "${prior%% *}" ] || echo "$prior"
    done
    echo '}'
  } >row.tgm
  exits 0 check row.tgm areas.csv
done <statements
