#!/usr/bin/env bash
# Runs `tgmc check` on each NAME.tgm here, and compares what it says with NAME.txt.
#
# A comment may name a model's data, as in `# data: gaps.csv`; the default is areas.csv. The
# files in data/ are made up. A model must be refused, unless NAME.txt holds no error.
# One that lacks priors, which `check` takes as meant for a fit, has the line `# command: run`.
# With UPDATE=1 the expected messages are written afresh: read the differences before keeping them.
set -u
cd "$(dirname "$0")" || exit
failures=0

for model in *.tgm; do
  expected=${model%.tgm}.txt
  files=()
  for name in $(sed -n 's/^# data://p' "$model" | grep . || echo areas.csv); do
    [ "$name" = none ] || files+=("data/$name")
  done
  command=$(sed -n 's/^# command: //p' "$model" | grep . || echo check)
  said=$(timeout 20 "$TGMC" "$command" "$model" "${files[@]}" 2>&1 >/dev/null)
  status=$?
  [ -n "${UPDATE:-}" ] && printf '%s\n' "$said" >"$expected"
  grep -q 'error: ' "$expected" && wanted=1 || wanted=0
  if [ -z "$said" ] || [ "$status" -ne "$wanted" ] || ! diff -u "$expected" - <<<"$said"; then
    echo "$model: exit status $status, expected $wanted"
    failures=$((failures + 1))
  fi
done
[ "$failures" -eq 0 ]
