#!/usr/bin/env bash
# Every example is in the index, and compiles on the data that the index gives it.
source "$(dirname "$0")/../cli/common.sh"
examples=$TESTS/../examples

# MODEL DATA COMMAND for each row. `check` refuses a model without priors, so that one is fitted.
awk -F '[()`]' '/^## / { command = /Without priors/ ? "fit" : "check" }
  /^\| \[.*\.tgm\)/ { print $2, $4, command }' "$examples/README.md" >index
while read -r model; do
  has index "^$model "
done < <(cd "$examples" && ls -- */*.tgm)

while read -r model data command; do
  exits 0 "$command" "$examples/$model" "$examples/$(dirname "$model")/$data"
  [ "$command" = fit ] || lacks err 'warning'
  cp out "$(basename "$model" .tgm).plan"
done <index

# Left to itself, the planner finds a use for each sampler.
has one_rate.plan '- arms for rate:'
has change_point.plan '- slice for change:'
has regression.plan '- langevin for b:'
has two_kinds.plan '- summed out for small, gap, share, is_large, sd:'
