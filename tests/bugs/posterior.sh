# What the tests here share: `run` samples a model, and the others check its summary.
set -u
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" || exit
failures=0

fault() {
  echo "$title: $*"
  failures=$((failures + 1))
}

# run TITLE DATA [OPTION...], with the model on standard input
run() {
  title=$1
  cat >model.bug
  printf '%s\n' "$2" >data.txt
  shift 2
  rm -rf out
  timeout 100 "$TGMC" run model.bug data.txt --seed 1 --chains 2 --threads 1 --out out "$@" \
    >said 2>&1 || fault "$(cat said)"
}

# near NAME VALUE ERRORS: whether its mean is within so many Monte Carlo errors, which are small.
near() {
  local row
  row=$(grep -F -e "$1," -e "\"$1\"," out/summary.csv | tr -d '"' |
    awk -v name="$1," 'index($0, name) == 1 { print substr($0, length(name) + 1) }')
  awk -F, -v wanted="$2" -v errors="$3" '{
    gap = $1 - wanted; scale = wanted < 0 ? -wanted : wanted
    exit !(NF > 8 && (errors == 0 || $8 < 0.1 * $2) &&
           (gap < 0 ? -gap : gap) <= errors * $8 + 1e-5 * scale) }' <<<"$row" ||
    fault "$1 should be $2, but its summary is: $row"
}

mean_is() { near "$1" "$2" 4.5; }
value_is() { near "$1" "$2" 0; }
it_says() { grep -qF "$1" said || fault "it should say '$1', but says: $(cat said)"; }
