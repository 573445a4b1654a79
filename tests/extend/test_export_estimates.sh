#!/usr/bin/env bash
# `tgmc export` gives each area and time its ids, its estimates and its polygon.
source "$(dirname "$0")/../cli/common.sh"

square() { # ID X: clockwise, and with a hole
  printf '{"properties":{"code":"%s"},"geometry":{"type":"Polygon","coordinates":[' "$1"
  printf '[[%d,900],[%d,909],[%d,909],[%d,900]],' "$2" "$2" $(($2 + 9)) $(($2 + 9))
  printf '[[%d,901],[%d,901],[%d,902],[%d,901]]]}}' $(($2 + 1)) $(($2 + 2)) $(($2 + 2)) $(($2 + 1))
}
echo "{\"crs\":{\"properties\":{\"name\":\"urn:ogc:def:crs:EPSG::27700\"}},
  \"features\":[$(square 03 18),$(square 01 0),$(square 02 9)]}" >map.geojson
printf '%s\n' y,code,year 0,01,2020 4,02,2020 9,03,2020 1,01,2021 19,02,2021 9,03,2021 >counts.csv
cat >rates.tgm <<'END'
data { W = graph("map.geojson", code) }
model { y ~ poisson(rate); rate ~ gamma(1, 1 + 0 * year); u ~ gmrf(icar(W), 1) }
END
exits 0 run rates.tgm counts.csv --seed 1 --out r

# The first rate is exponential with mean 1/2, so it exceeds 1 with probability exp(-2).
exits 0 export r --format csv --node rate --threshold 1
has out '^code,year,mean,sd,q2.5,median,q97.5,p_above$'
sed 's/,/_/' out >rates.csv
near rates.csv 01_2020 mean 0.5 0.06
near rates.csv 01_2020 median 0.3466 0.06
near rates.csv 01_2020 p_above 0.1353 0.04
near rates.csv 02_2021 mean 10 0.3
near rates.csv 02_2021 sd 2.236 0.2

# Read back, each format has the same ids and the same neighbours.
for format in geojson gpkg; do
  exits 0 export r --format $format --node u --threshold -1 --out u.$format
  exits 0 graph u.$format --id code --edges
  holds "$(tr '\n' ' ' <out)" = 'from,to 01,02 02,03 '
  exits 1 export r --format $format --node u --out u.$format
  has err 'add --force'
done
has u.geojson 'EPSG::27700'
has u.geojson '"code":"01".*\[\[\[\[0,900\],\[9,900\],\[9,909\],\[0,909\],\[0,900\]\],\[\[1,901\],\[2,902\],\[2,901\],\[1,901\]\]\]\]'
exits 0 export r --format gpkg --node rate
echo 'model { mean ~ normal(m, 1); m ~ normal(0, 100); keep(year == 2021 && code == "02") }' >back.tgm
exits 0 run back.tgm r/rate.gpkg --seed 1 --out back
near back/summary.csv m mean 10 0.4

echo 'model { y ~ poisson(exp(a + u)); u ~ gmrf(iid(code), 1); a ~ normal(0, 5) }' >plain.tgm
exits 0 fit plain.tgm counts.csv --out f
exits 1 export f --format geojson --node u
has err 'name a map with --map'
exits 0 export f --format geojson --node y --map map.geojson
has err 'expected values'
has out '"code":"03","year":2021,"estimate":.*\[\[\[\[18,900\]'

printf '%s\n' y,east,north 1.2,400,5 0.4,100.5,70 -0.3,250,20 >sites.csv
echo 'model { y ~ normal(w, 0.5); w ~ gp(exp_cov(coords(east, north), 300), 1) }' >process.tgm
exits 0 run process.tgm sites.csv --seed 1 --out p
exits 0 export p --format geojson --node w
has out '"east":100.5,"north":70,.*"Point","coordinates":\[100.5,70\]'

exits 1 export r --format csv --node rat
has err 'did you mean `rate`'
exits 2 export r --format csv --draws 5
exits 1 export r --format replicates --node u
exits 2 export r --format coda --node u
exits 2 export r --format csv --node u --threshold high
