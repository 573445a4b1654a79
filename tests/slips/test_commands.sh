#!/usr/bin/env bash
# The commands give the warnings, and no example draws one.
. "$(dirname "$0")/../cli/common.sh"

printf 'y,hours\n3,2\n0,0\n5,4\n' >effort.csv
echo 'model { y ~ poisson(hours * exp(b)); b ~ normal(0, 10) }' >effort.tgm
for command in check run; do
  exits 0 $command effort.tgm effort.csv; has err '^effort.csv:3: note: the offset of .* is zero'
done

examples=$TESTS/../examples count=0
while read -r model data; do
  exits 0 check "$examples/$model.tgm" "$examples/${model%/*}/$data"; lacks err warning
  count=$((count + 1))
done < <(sed -nE '/^## Without priors/q; s/^\| \[([^]]+)\][^|]*\| `([^`]+)` \|.*/\1 \2/p' "$examples/README.md")
holds "$count" -gt 20
