#!/usr/bin/env bash
# One map as data, graph and drawing; rasters as covariates and as grids; coordinates from arrays.
source "$(dirname "$0")/../cli/common.sh"

# features KIND turns lines of "id y x" into GeoJSON, of unit squares or of points.
features() {
  awk -v kind="$1" 'BEGIN { printf "{\"type\":\"FeatureCollection\",\"features\":[" } {
    x = $3; ring = sprintf("[[[%d,900],[%d,900],[%d,901],[%d,901],[%d,900]]]", x, x + 1, x + 1, x, x)
    printf "%s{\"properties\":{\"id\":\"%s\",\"y\":%s},\"geometry\":{\"type\":\"%s\",\"coordinates\":%s}}",
      (NR > 1 ? "," : ""), $1, $2, kind, (kind == "Point" ? "[" x ",905]" : ring)
  } END { print "]}" }'
}

mkdir maps
printf '%s\n' 'a 3 0' 'b 8 1' 'c 5 2' 'd 2 3' | features Polygon >maps/wards.geojson
cat >wards.tgm <<'END'
data { W = graph("wards.geojson", id) }
model { y ~ poisson(m); m ~ gamma(1, 1); u ~ gmrf(icar(W), 1) }
END
exits 0 run wards.tgm maps/wards.geojson --seed 1 --out stored
near stored/summary.csv m mean 3.8 0.1
mv maps/wards.geojson again.geojson
exits 0 predict stored again.geojson
exits 0 report stored --map again.geojson
has stored/report.html '"names":\["a","b","c","d"\]'

# y is exactly twice the height, and the last cell has none.
printf 'ncols 5\nnrows 1\nxllcorner 1000\nyllcorner 900\ncellsize 10\nNODATA_value -1\n1 2 4 7 -1\n' >height.asc
printf '%s\n' 'a 2 1001' 'b 4 1019' 'c 8 1025' 'd 14 1030' | features Point >sites.geojson
printf '%s\n' y,east,north 2,1001,905 4,1019,905 8,1025,905 14,1030,905 >sites.csv
slope() { echo "data { $1 } model { y ~ normal(b * h, 0.01); b ~ normal(0, 10) }" >slope.tgm; }
slope 'h = extract("height.asc", easting, northing)'
exits 0 run slope.tgm sites.geojson --seed 1 --out points
near points/summary.csv b mean 2 0.001
slope 'h = extract("height.asc", east, north)'
exits 0 run slope.tgm sites.csv --seed 1 --out table
mv height.asc grid.asc
exits 0 predict table grid.asc
has err '4 of the 5 cells have data'
has err '`easting` and `northing` are taken for the model.s `east` and `north`'
holds "$(awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == "mean") at = i }
  NR > 1 && /expected/ { printf "%.1f ", $at }' out)" = '2.0 4.0 8.0 14.0 '
sed 's/xllcorner 1000/xllcorner 1000000/' grid.asc >far.asc
exits 1 predict table far.asc
has err 'differ in their coordinate system'

echo 14,1042,905 >>sites.csv
slope 'h = extract("grid.asc", east, north)'
exits 1 check slope.tgm sites.csv
has err 'no value for 1 of the 5 sites'
has err 'sites.csv:6: note: the site \(1042, 905\) is in a cell with no data'
slope 'h = extract("grid.asc", east, north, search_radius = 8)'
exits 0 run slope.tgm sites.csv --seed 1 --out moved
near moved/summary.csv b mean 2 0.001
slope 'h = extract("grid.asc", east, north); keep(!is_missing(extract("grid.asc", east, north, allow_missing = true)))'
exits 0 check slope.tgm sites.csv
slope 'h = extract("grid.asc", north, east)'
exits 1 check slope.tgm sites.csv
has err 'seem to be swapped'
slope 'h = extract("grid.asc", east / 1000, north / 1000)'
exits 1 check slope.tgm sites.csv
has err 'seem to be in km'

# The same sites as arrays and as a table give the same estimate.
echo '{"y": [1.2, 0.4, -0.3, 2], "east": [400, 100, 250, 130], "north": [5, 70, 20, 900]}' >sites.json
printf '%s\n' y,east,north 1.2,400,5 0.4,100,70 -0.3,250,20 2,130,900 >sites.csv
for field in 'gp(exp_cov(S, 300), 1)' 'gmrf(car(nearest(S, 1), 0.9), 1)'; do
  echo "data { S = coords(east, north) } model { y ~ normal(m + w, 0.5); w ~ $field; m ~ normal(0, 3) }" >field.tgm
  exits 0 fit field.tgm sites.csv --out from_table --force
  exits 0 fit field.tgm sites.json --out from_arrays --force
  near from_arrays/estimates.csv m estimate "$(awk -F, '$1 == "m" { print $2 }' from_table/estimates.csv)" 1e-4
done
exits 0 run field.tgm sites.json --seed 1 --out sampled
exits 0 report sampled
