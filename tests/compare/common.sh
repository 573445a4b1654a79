# Sourced by the tests of `tgmc compare`.
. "$(dirname "$0")/../cli/common.sh"

# sample NAME STATEMENTS DATA [OPTION...] makes a short run.
sample() {
  printf '%s\n' "$2" >"$1.tgm"
  exits 0 run "$1.tgm" "${@:3}" --warmup 200 --draws 250 --seed 1 --out "$1"
}

# figure RUN CRITERION COLUMN, from the CSV in `out`.
figure() {
  awk -F, -v run="$1" -v criterion="$2" -v column="$3" '
    NR == 1 { for (i = 1; i <= NF; i++) if ($i == column) at = i }
    $1 == run && ($2 == criterion || $3 == criterion) { print $at }' out
}

# close GOT WANT TOLERANCE
close() {
  awk "BEGIN { exit !(\"$1\" ~ /[0-9]/ && ($1 - ($2)) ^ 2 <= ($3) ^ 2) }" ||
    fail "$1 is not $2 within $3"
}

# agrees RUN CRITERION WANT: within four of its Monte Carlo errors, and the rounding of WANT.
agrees() {
  close "$(figure "$1" "$2" value)" "$3" "4 * $(figure "$1" "$2" se) + 1e-6"
  holds -z "$(figure "$1" "$2" doubt)"
}
