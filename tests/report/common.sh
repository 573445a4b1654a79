# Sourced by the tests of `tgmc report`: a map of six squares, whose names hold markup.
. "$(dirname "$0")/../cli/common.sh"

marked='</script><b id=stray>A & B'
cat >areas.csv <<END
id,name,expected,cases,x,y
a,$marked,4,12,0.1,0.2
b,Birch,10,5,1.3,0.1
c,Cedar,2,0,2.2,0.4
d,Dogwood,8,8,0.3,1.1
e,Elm,5,9,1.2,1.4
f,Fir,6,,2.4,1.2
END
# The polygons come in the opposite order to the rows.
awk -F, 'NR > 1 {
  x = (NR - 2) % 3; y = int((NR - 2) / 3)
  ring = sprintf("[%d,%d],[%d,%d],[%d,%d],[%d,%d],[%d,%d]", x, y, x+1, y, x+1, y+1, x, y+1, x, y)
  all = "{\"type\":\"Feature\",\"properties\":{\"id\":\"" $1 "\"},\"geometry\":" \
    "{\"type\":\"Polygon\",\"coordinates\":[[" ring "]]}}" (all ? "," all : "")
} END { print "{\"type\":\"FeatureCollection\",\"features\":[" all "]}" }' areas.csv >squares.json

# sample NAME STATEMENTS DATA [OPTION...] makes a short run.
sample() {
  printf 'model {\n%s\n}\n' "$2" >"$1.tgm"
  exits 0 run "$1.tgm" "${@:3}" --warmup 100 --draws 250 --seed 1 --threads 1 --out "$1"
}

# Each risk is gamma(1 + cases, 1 + expected), exactly.
sample apart "# $marked
cases ~ poisson(expected * risk[id]); risk ~ gamma(1, 1)" areas.csv
sample smooth 'W = graph("squares.json", id)
cases ~ poisson(expected * exp(b + phi)); phi ~ gmrf(car(W, 0.9), s)
b ~ normal(0, 1); s ~ half_normal(1)' areas.csv
