# Sourced by the tests of the command. Each works in a scratch copy of files/.
set -euo pipefail
TESTS=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
background=
trap '[ -z "$background" ] || kill -KILL "$background"; rm -rf "$scratch"' EXIT
cp "$TESTS"/cli/files/* "$scratch"
cd "$scratch"
touch out err

fail() {
  echo "$(basename "$0"):${BASH_LINENO[-2]}: $*"
  tail -n 40 out err
  exit 1
}

# exits STATUS ARGUMENT... runs tgmc, and leaves what it printed in `out` and `err`.
exits() {
  local want=$1 status=0
  shift
  "$TGMC" "$@" >out 2>err || status=$?
  [ "$status" -eq "$want" ] || fail "tgmc $* exited with $status, not $want"
}

has() { grep -qE -- "$2" "$1" || fail "$1 lacks: $2"; }
lacks() { [ -f "$1" ] && ! grep -qE -- "$2" "$1" || fail "$1 should lack: $2"; }
same() { cmp -s "$1" "$2" || fail "$1 and $2 differ"; }
holds() { test "$@" || fail "false: $*"; }

# near FILE ROW COLUMN WANT TOLERANCE
near() {
  awk -F, -v row="$2" -v column="$3" -v want="$4" -v tolerance="$5" '
    NR == 1 { for (i = 1; i <= NF; i++) if ($i == column) at = i }
    $1 == row && at && $at ~ /^-?[0-9]/ { ok = ($at - want) ^ 2 <= tolerance ^ 2 }
    END { exit !ok }' "$1" || fail "$3 of $2 is not $4 within $5: $(grep -F "$2" "$1")"
}
