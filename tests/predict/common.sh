# Sourced by the tests of simulation and prediction.
. "$(dirname "$0")/../cli/common.sh"

# table FILE ROW... writes a data file.
table() { printf '%s\n' "${@:2}" >"$1"; }

# sampled NAME MODEL DATA... runs the model's text into the directory NAME, keeping 4,000 draws.
sampled() {
  echo "$2" >"$1.tgm"
  exits 0 run "$1.tgm" "${@:3}" --seed 1 --chains 1 --warmup 300 --draws 4000 --field-draws 4000 \
    --out "$1" --force
}

# fit_of NAME MODEL DATA... fits the model's text into the directory NAME.
fit_of() {
  echo "$2" >"$1.tgm"
  exits 0 fit "$1.tgm" "${@:3}" --out "$1" --force
}

# predicts STATUS RUN 'ROW ROW...' OPTION... puts the rows in new.csv, and predicts for them.
predicts() {
  tr ' ' '\n' <<<"$3" >new.csv
  exits "$1" predict "$2" new.csv "${@:4}"
}

# figure ROW QUANTITY COLUMN prints one figure of the last prediction.
figure() {
  awk -F, -v row="$1" -v quantity="$2" -v column="$3" '
    NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i }
    $at["quantity"] == quantity && ++seen == row { print $at[column] }' out
}

# close GOT WANT TOLERANCE, where each may be a formula.
close() {
  [[ $1 =~ ^[-\(0-9] ]] && awk "BEGIN { exit !((($1) - ($2)) ^ 2 <= ($3) ^ 2) }" ||
    fail "$1 is not $2 within $3"
}

# law ROW QUANTITY MEAN VARIANCE [SHARE] compares the mean and the sd, within a share of the sd. By
# default that is four Monte Carlo errors of a mean with an effective sample size of 2,000.
law() {
  close "$(figure "$1" "$2" mean)" "$3" "${5:-0.09} * sqrt($4)"
  close "$(figure "$1" "$2" sd)" "sqrt($4)" "${5:-0.09} * sqrt($4)"
}
