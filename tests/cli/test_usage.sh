#!/usr/bin/env bash
# Help, versions, and what a wrong command line is told.
. "$(dirname "$0")/common.sh"

exits 0 --version; has out '^tgmc [0-9]+\.[0-9]+\.[0-9]+$'
exits 2; has err '^usage: tgmc COMMAND'
exits 0 --help
commands=$(awk '/^  [a-z]+   / { print $1 }' out)
holds "$(wc -w <<<"$commands")" -ge 3
for command in $commands; do
  exits 0 "$command" --help; has out "^usage: tgmc $command"; has out "^  tgmc $command "
  exits 2 "$command" --no-such-option; has err "tgmc $command --help"
done

exits 2 sumary; has err 'did you mean `summary`'
exits 2 mean.tgm; has err 'did you mean `tgmc run mean.tgm`'
exits 2 run; has err 'tgmc run MODEL'
exits 2 run mean.tgm --chians 2; has err 'did you mean `--chains`'
exits 2 run mean.tgm --draws; has err 'needs a value'
exits 2 run mean.tgm --out --force; has err 'needs a value'
exits 2 run mean.tgm --seed 1 --seed 2; has err 'given twice'
exits 2 run mean.tgm --force=yes; has err 'takes no value'
for bad in 0 -1 2.5 1,000 ten 0x10 99999999999999999999; do
  exits 2 run mean.tgm --draws "$bad"; has err "whole number from 1 to .*$bad"
done
exits 2 run mean.tgm --chain-id 2; has err 'needs --seed'
exits 2 run mean.tgm --chain-id 3 --chains 2 --seed 1; has err 'not among'
exits 2 run mean.tgm mean.csv --monitor twise; has err 'did you mean `twice`'
exits 2 run mean.tgm mean.csv --monitor y; has err 'observed'
exits 2 run mean.tgm mean.csv --sampler slice; has err 'NODE=NAME'
exits 2 run mean.tgm mean.csv --sampler mu=nuts; has err 'no sampler `nuts`.*slice'
exits 2 run mean.tgm mean.csv --sampler twice=slice; has err 'not random'
exits 1 run absent.tgm; has err 'absent.tgm'
holds ! -e runs

"$TGMC" --help >/dev/full 2>err && fail "a failed write went unnoticed"
has err 'cannot write to standard output'
