# Sourced by the tests of posteriors that are easy to get wrong. All their data are simulated.
. "$(dirname "$0")/../cli/common.sh"

# converges CASE [SEED] makes a default run.
converges() {
  local folder=$TESTS/posteriors/cases/$1
  exits 0 run "$folder"/model.* "$folder"/data.* --seed "${2:-1}" --out run --force
  has out '^Converged'
}

# moments NODE MEAN SD: the mean is within a quarter of the sd, which is five Monte Carlo errors at
# the least ESS that the verdict passes, and the sd is within a factor of 1.5.
moments() {
  tr -d '"' <run/summary.csv | awk -v node="$1," -v mean="$2" -v sd="$3" '
    index($0, node) == 1 {
      split(substr($0, length(node) + 1), got, ",")
      ok = (got[1] - mean) ^ 2 <= (sd / 4) ^ 2 && got[2] >= sd / 1.5 && got[2] <= sd * 1.5
    }
    END { exit !ok }' || fail "$1 is not $2 with sd $3: $(grep -F -e "$1," -e "$1\"" run/summary.csv)"
}
