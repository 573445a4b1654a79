#!/usr/bin/env bash
# A resumed run is the uninterrupted one; where it cannot be, it keeps its draws and says so.
. "$(dirname "$0")/common.sh"

"$TESTS/cli/kills.sh" 3 20000 >out || fail "a killed run did not resume"

echo '[{"rho": 0.2}, {"rho": 0.7}]' >start.json
areas=(run areas.tgm areas.csv --seed 2 --warmup 100 --chains 2 --init start.json --monitor b,rho
  --sampler rho=slice)
exits 0 "${areas[@]}" --draws 400 --out long
exits 0 "${areas[@]}" --draws 100 --out short
fresh_copy() { rm -rf copy; cp -r short copy; }
extends() { # RUN EARLIER: it holds the earlier run's draws, and more
  holds "$(grep -cxFf "$2/draws.csv" "$1/draws.csv")" -eq "$(wc -l <"$2/draws.csv")"
}

# --draws adds, and clears what is stale.
fresh_copy; mkdir copy/coda; touch copy/report.html copy/coda/{CODAchain1.txt,mine.R}
exits 0 resume copy --draws 299; exits 0 resume copy --draws 1; lacks err checkpoint
same {long,copy}/draws.csv; same {long,copy}/criteria.csv; holds ! -e copy/report.html
holds "$(ls copy/coda)" = mine.R
rm copy/*.csv
exits 0 resume copy; has out 'has all its draws'; same {long,copy}/summary.csv
exits 2 resume copy --draws 100000000

# The subset keeps its rate.
exits 0 "${areas[@]}" --draws 100 --field-draws 60 --out thinned
exits 0 resume thinned --draws 55; has thinned/run.json '"subset": 46'

# A full disk, while sampling and then while writing the results.
(ulimit -f 40; exits 1 "${areas[@]}" --draws 400 --out full)
has err 'no room left'; has err 'tgmc resume full'
exits 0 resume full; same {long,full}/draws.csv
(ulimit -f 8; exits 1 resume full); has err 'draws are safe'; same {long,full}/draws.csv

# Chains that were run apart, by GNU parallel where it is installed, are pooled and go on together.
if command -v parallel >/dev/null; then
  PARALLEL_HOME=$PWD parallel --will-cite "$TGMC" "${areas[@]}" --draws 100 \
    --chain-id {} --out runs/chain-{} ::: 1 2 >out 2>err
  exits 0 summary runs/chain-* --out runs/pooled
  exits 0 resume runs/pooled --draws 300; same {long,runs/pooled}/draws.csv
fi

# passed_over PATTERN COMMAND... spoils chain 1's checkpoint, which then warms up again.
passed_over() {
  fresh_copy; (cd copy/chains && "${@:2}")
  exits 0 resume copy --draws 300; has err "$1"; has err 'chain 1 keeps its draws.*will differ'
  extends copy short; has copy/criteria.csv '^dic,[0-9]'
  same {long,copy}/chains/2.monitored.bin
  ! cmp -s {long,copy}/chains/1.monitored.bin || fail "the checkpoint was used"
}
exits 0 "${areas[@]}" --thin 2 --draws 100 --out other
passed_over '1.tuning.bin: warning: .*damaged' truncate -s -1 1.tuning.bin
passed_over '1.tuning.bin: warning: .*damaged' cp 2.tuning.bin 1.tuning.bin
passed_over '1.tuning.bin: warning: .*damaged' cp ../../other/chains/1.tuning.bin .
passed_over '1.position.bin: warning: .*damaged' truncate -s 100 1.tuning.bin 1.position.bin
passed_over 'no such checkpoint' rm 1.tuning.bin 1.position.bin

# A power cut may take the latest checkpoint, or draws that it counts. A run that is old enough has
# a fallback, from which it still goes on exactly.
holds ! -e short/chains/1.fallback.bin
fresh_copy; touch -d '1 minute ago' copy/layout.json
exits 0 resume copy --draws 100; cp copy/run.json synced.json
exits 0 resume copy --draws 100
sed 's/"complete"/"running"/; s/"draws": 200/"draws": 300/; s/"subset_draws": 200/"subset_draws": 300/' \
  synced.json >copy/run.json
truncate -s 0 copy/chains/1.tuning.bin; truncate -s -1000 copy/chains/2.subset.bin
exits 0 resume copy --draws 100; lacks err warning; lacks out 'with 600 of'; same {long,copy}/draws.csv

fresh_copy; echo 1 >>copy/inputs/areas.csv
exits 1 resume copy --draws 1; has err 'areas.csv: .*changed'; same {short,copy}/run.json
mkdir papers; exits 1 resume papers; has err 'not a run'; holds ! -e papers/tgmc.lock

# Runs of earlier versions: one that a full disk cut short, and one from before there were checkpoints.
cp -r "$TESTS"/store/format_1{,_interrupted} .
exits 0 summary format_1_interrupted --out before; has out unfinished
exits 0 resume format_1_interrupted; has err 'another version.*will differ'
extends format_1_interrupted before; has format_1_interrupted/run.json complete
exits 0 run areas.tgm areas.csv --seed 1 --out reference
near format_1_interrupted/summary.csv 'b[x]' mean "$(awk -F, '$1 == "b[x]" { print $2 }' reference/summary.csv)" 0.05
exits 0 resume format_1 --draws 50; has err 'will differ'; extends format_1 "$TESTS/store/format_1"

# That version listed a hidden chain's observations by time, and this one lists them by row. Each must
# keep its own log likelihood and plug-in, and be paired with itself in a comparison.
cp -r "$TESTS"/store/format_1_chain .
exits 0 resume format_1_chain --draws 1500
exits 0 run format_1_chain/inputs/chain.{bug,R} --seed 1 --out rows
holds "$(cut -d'"' -f2 rows/pointwise.csv)" != "$(cut -d'"' -f2 format_1_chain/pointwise.csv)"
awk -F'",' 'FNR > 1 { split($2, x, ",") }
  FNR > 1 && NR == FNR { lpd[$1] = x[1]; penalty[$1] = x[3] }
  FNR > 1 && NR > FNR { matched += (x[1] - lpd[$1]) ^ 2 < 0.04 && (x[3] - penalty[$1]) ^ 2 < 0.04 }
  END { exit matched != 28 }' {rows,format_1_chain}/pointwise.csv || fail "the observations are mixed up"
exits 0 compare rows format_1_chain
awk '$1 == "WAIC" { getline; small = $6 < 1; exit } END { exit !small }' out ||
  fail "two runs of one model should differ little in each observation"
