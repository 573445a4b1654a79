#!/usr/bin/env bash
# A newcomer's wrong command line gets the right one.
. "$(dirname "$0")/../cli/common.sh"

advises() { exits 2 "${@:2}"; has err "$1"; }
advises 'did you mean `report`' plot runs/first
advises 'did you mean `--warmup`' run mean.tgm mean.csv --burnin 100
advises 'data files after the model' run mean.tgm --data mean.csv
advises 'to standard output' predict runs/first new.csv --out p.csv
advises '`mean.tgm` comes before `mean.csv`' run mean.csv mean.tgm
advises '`.` comes before `mean.csv`' predict mean.csv .
