#!/usr/bin/env bash
# Ctrl-C, a kill, a second writer and a full disk.
. "$(dirname "$0")/common.sh"
set -m # or a background job would ignore SIGINT

endless=(run areas.tgm areas.csv --seed 1 --warmup 100 --draws 1000000 --thin 10 --chains 2)

# Starts a run, and returns once it has draws on disk.
launch() {
  "$TGMC" "${endless[@]}" --out "$1" >"$1.out" 2>&1 &
  background=$!
  for _ in {1..600}; do
    [ ! -s "$1/chains/1.monitored.bin" ] || return 0
    sleep 0.05
  done
  fail "no draws reached the disk"
}

# stop SIGNAL STATUS
stop() {
  local status=0
  kill -"$1" "$background"
  wait "$background" || status=$?
  background=
  holds "$status" -eq "$2"
}

launch stopped
exits 1 run mean.tgm mean.csv --out stopped --force; has err 'another tgmc is writing'
exits 1 resume stopped; has err 'another tgmc is writing'
stop INT 130
has stopped.out 'tgmc resume stopped'
has stopped.out 'unfinished'; has stopped/summary.csv '^rho,0\.'; has stopped/run.json interrupted
exits 0 summary stopped; has out unfinished

launch killed
stop KILL 137
printf 'torn' >>killed/chains/1.monitored.bin
exits 0 summary killed; has out '^rho '; has out unfinished
exits 0 run mean.tgm mean.csv --draws 20 --out killed --force

(
  ulimit -f 100 # room for a checkpoint, but not for the draws
  exits 1 "${endless[@]}" --out full
)
has err 'monitored.bin: error: cannot write'; has err 'no room left'
exits 0 summary full; has out '^rho '
