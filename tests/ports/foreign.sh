# Sourced by the tests of a tgmc for another system. NATIVE names this system's, and TGMC will name
# the other, which must be run by way of a command.
source "$(dirname "$0")/../cli/common.sh"
set -m # or a background job would ignore SIGINT
seeds=$TESTS/fuzz/seeds
carolina=$TESTS/../examples/north_carolina

natively() { TGMC=$NATIVE "$@"; }

# prints_alike ARGUMENT...: both succeed, with the same standard output.
prints_alike() {
  natively exits 0 "$@"
  mv out native.out
  exits 0 "$@"
  cmp -s out native.out || fail "tgmc $* printed otherwise: $(diff native.out out | head)"
}

# A file for each library, and text in another encoding.
check_formats() {
  prints_alike data "$seeds/table/book.xlsx"
  prints_alike data "$seeds/table/packed.csv.gz"
  prints_alike data "$seeds/table/windows1252.csv"
  prints_alike data "$seeds/table/utf16.txt"
  prints_alike graph "$seeds/map/squares.zip"
  prints_alike graph "$seeds/map/squares.gpkg"
  prints_alike graph "$seeds/graph/squares.geojson"
  prints_alike graph "$carolina/counties.shp"
  prints_alike data "$seeds/raster/tiles.tif"
  exits 1 data "$seeds/table/labels.dta"; has err 'built without the library readstat'
  exits 1 check mean.tgm mean.csv --plugin mean.tgm; has err 'built without the library ffi'
}

check_statuses() {
  exits 0 --version; has out '^tgmc [0-9]'
  exits 2 run --no-such-option
  exits 1 check absent.tgm; has err 'absent.tgm'
  echo 'model { a ~ normol(0, 1) }' >wrong.tgm
  exits 1 check wrong.tgm; has err 'normal'
  exits 0 check mean.tgm - <mean.csv; has out 'mu'
}

# Runs, and every command that reads one, in a folder whose name no single code page can spell.
check_commands() {
  local folder='Århus 東京 😀'
  mkdir "$folder"
  cp areas.tgm edges.csv "$folder"
  cp areas.csv "$folder/données é.csv"
  local model=("$folder/areas.tgm" "$folder/données é.csv") run="$folder/run α"
  exits 0 run "${model[@]}" --seed 1 --warmup 200 --draws 200 --chains 2 --out "$run"
  has err "Saved in $run "
  lacks "$run/summary.csv" $'\r'
  exits 1 run "${model[@]}" --out "$run"
  exits 0 report "$run"; has "$run/report.html" '<svg'
  exits 0 export "$run" --format coda
  exits 0 compare "$run"
  exits 0 predict "$run" "$folder/données é.csv"
  exits 0 simulate "${model[@]}" --seed 1; has out '^area,'
  exits 0 fit mean.tgm mean.csv --out "$folder/fit"
  exits 0 new examples "$folder/new"
  same "$folder/new/north_carolina/counties.shp" "$carolina/counties.shp"
  exits 0 help poisson; has out poisson
}

# The posterior of mu has the mean 2 and the sd 1/3.
check_exchange() {
  local short=(run mean.tgm mean.csv --seed 1 --draws 500)
  exits 0 "${short[@]}" --out theirs
  natively exits 0 "${short[@]}" --out ours
  prints_alike summary theirs
  prints_alike summary ours
  natively exits 0 resume theirs --draws 500
  exits 0 resume ours --draws 500
  for run in ours theirs; do
    holds "$(wc -l <$run/draws.csv)" -eq 4001
    near $run/summary.csv mu mean 2 0.03
    near $run/summary.csv mu sd 0.333 0.02
  done
}

# launch FOLDER DRAWS: starts a run of a second or more, and returns once it has draws on disk.
launch() {
  "$TGMC" run areas.tgm areas.csv --seed 1 --warmup 100 --draws "$2" --thin 25 --chains 1 \
    --out "$1" >"$1.out" 2>&1 &
  background=$!
  for _ in {1..2400}; do
    [ ! -s "$1/chains/1.monitored.bin" ] || return 0
    sleep 0.05
  done
  fail "no draws reached the disk"
}

# stop SIGNAL STATUS
stop() {
  local status=0
  kill -"$1" "$background"
  wait "$background" 2>/dev/null || status=$?
  background=
  holds "$status" -eq "$2"
}

# A second writer is refused, and a run that was stopped either way ends with the same draws.
check_interruptions() {
  launch endless 1000000
  exits 1 resume endless; has err 'another tgmc is writing'
  stop KILL 137

  launch 'stopped é' 4000
  stop INT 130
  has 'stopped é.out' 'tgmc resume stopped é'; has 'stopped é/run.json' interrupted
  exits 0 resume 'stopped é'

  launch 'killed é' 4000
  stop KILL 137
  exits 0 summary 'killed é'; has out unfinished
  exits 0 resume 'killed é'
  holds "$(wc -l <'killed é/draws.csv')" -eq 4001
  same {stopped,killed}' é/draws.csv'
  exits 0 report 'killed é'; has 'killed é/report.html' '<svg'
}
