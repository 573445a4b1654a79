#!/usr/bin/env bash
# kills.sh COUNT [SWEEPS] kills runs COUNT times at random moments, and resumes them on a random
# number of threads. Each must end with the files of a run that was left alone.
. "$(dirname "$0")/common.sh"
count=$1 sweeps=${2:-40000}
whole=(run areas.tgm areas.csv --seed 1 --chains 2 --field-draws 150 --force
  --warmup $((sweeps / 2)) --draws 200 --thin $((sweeps / 400)))
exits 0 "${whole[@]}" --out undisturbed

kills=0 runs=0
while [ "$kills" -lt "$count" ] || [ -e killed ]; do
  command=(resume killed)
  [ -e killed/run.json ] || command=("${whole[@]}" --out killed)
  limit=0 # none
  [ "$kills" -ge "$count" ] || limit=$(printf '0.%03d' $((1 + RANDOM % 999)))
  status=0
  timeout --foreground --preserve-status -s KILL "$limit" \
    "$TGMC" "${command[@]}" --threads $((1 + RANDOM % 2)) >out 2>err || status=$?
  lacks err 'checkpoint|damaged'
  if [ "$status" -eq 137 ]; then
    kills=$((kills + 1))
    continue
  fi
  holds "$status" -eq 0
  for file in draws.csv summary.csv criteria.csv pointwise.csv; do
    same {undisturbed,killed}/$file
  done
  rm -r killed
  runs=$((runs + 1))
done
echo "$kills kills in $runs runs, all identical"
