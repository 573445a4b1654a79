#!/usr/bin/env bash
# Every example is in the index, and compiles on the data that the index gives it.
source "$(dirname "$0")/../cli/common.sh"
examples=$TESTS/../examples

sed -nE 's/^\| \[[^]]*\]\(([^)]*\.tgm)\) \| `([^`]*)` \|.*/\1 \2/p' "$examples/README.md" >index
while read -r model; do
  has index "^$model "
done < <(cd "$examples" && ls -- */*.tgm)

while read -r model data; do
  exits 0 check "$examples/$model" "$examples/$(dirname "$model")/$data"
  lacks err 'warning'
  cp out "$(basename "$model" .tgm).plan"
done <index

# Left to itself, the planner finds a use for each sampler.
has one_rate.plan '- arms for rate:'
has change_point.plan '- slice for change:'
has regression.plan '- langevin for b:'
has two_kinds.plan '- enumeration for is_large:'
