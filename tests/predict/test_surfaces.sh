#!/usr/bin/env bash
# Maps of predictions. tgmc reads each file back, and so does GDAL, if it is installed.
. "$(dirname "$0")/common.sh"

# The plane 10 x + z + 100 t, in km from a corner of UTM zone 9.
awk 'BEGIN { print "east,north,t,y"
  for (i = 0; i < 12; i++) print 5e5 + i % 4 * 1e3 "," 5.6e6 + i % 3 * 1e3 "," i % 2 "," i % 4 * 10 + i % 3 + i % 2 * 100 }' >tows.csv
fit_of plane 'data { S = coords(east, north) }
  model { y ~ normal(a * (east - 5e5) / 1e3 + b * (north - 5.6e6) / 1e3 + c * t + w, 0.1)
    w ~ gp(exp_cov(S, 1000), 1e-6) }' tows.csv
# Three cells by two, less the top right one, in no order.
table grid.csv east,north 501000,5602000 500000,5600000 502000,5600000 500000,5602000 501000,5600000

exits 0 predict plane grid.csv --by t --threshold 11 --out map.tif --crs EPSG:32609
has out '^Wrote 12 bands of 3 by 2 cells'
exits 1 predict plane grid.csv --by t --out map.tif; has err 'exists'
exits 1 predict plane grid.csv --by t --out grid.csv --force; has err 'being read'
exits 0 predict plane map.tif --by t --node expected; has err 'EPSG:32609'
has out '^t,"?mean\[0\]"?,"?mean\[1\]"?,.*p_above\[1\]"?,easting,northing,quantity'
holds "$(wc -l <out)" = 11
awk -F, 'NR > 1 && ($(2 + $1) - $17) ^ 2 + ($12 - ($2 > 11)) ^ 2 > 1e-6 { exit 1 }' out || fail 'a cell has moved'

# A raster's own grid and system pass on. The column that tells a cell's rows apart is found.
exits 0 predict plane map.tif --by t --out again.tif; lacks err 'not known'
exits 1 predict plane map.tif --by t --out other.tif --crs 32610; has err 'does not reproject'
exits 0 predict plane tows.csv --out sparse.tif; has err 'not known.*--crs'; has out '5 bands of 4 by 3'
exits 0 predict plane grid.csv --by t --node link --out long.csv
exits 0 predict plane long.csv --out found.tif; has out '10 bands'
for format in gpkg geojson; do
  exits 0 predict plane map.tif --by t --out "map.$format"; has out '^Wrote 10 rows'
  exits 0 predict plane "map.$format" --node link; has out ',501000,5602000,.*link,112,'
done

predicts 1 plane 'east,north,t 500000,5600000,0 500000,5600000,0 501000,5600000,0' --out twice.tif
has err '^new.csv:3: error: .*same cell'; holds ! -e twice.tif
predicts 1 plane 'east,north,t 500000,5600000,0 501000,5600000,0 502400,5600000,0' --out uneven.tif
has err 'regular grid'
exits 2 predict plane grid.csv --out map.shp; has err 'must end in'
exits 2 predict plane grid.csv --sum expected --out total.tif
exits 1 predict plane grid.csv --by t --sum expected --out total.gpkg; has err 'these groups have none'

# Areas get their polygons from the model's graph, or from the new rows' own file.
square() {
  printf '{"type":"Feature","properties":{"area":"%s"},"geometry":{"type":"Polygon","coordinates":' "$1"
  printf '[[[%d,50],[%d,50],[%d,51],[%d,51],[%d,50]]]}}' "$2" $(($2 + 1)) $(($2 + 1)) "$2" "$2"
}
echo "{\"type\":\"FeatureCollection\",\"features\":[$(square a 0),$(square b 1)]}" >areas.geojson
table areas.csv area,y a,1 b,3
fit_of areas 'data { W = graph("areas.geojson", area) }
  model { y ~ normal(m + u, 1); u ~ gmrf(icar(W), 1) }' areas.csv
exits 0 predict areas areas.csv --sum expected --by area --out sums.geojson
has sums.geojson '"area":"b".*MultiPolygon.*\[2,51\]'
exits 0 predict areas areas.geojson --out own.geojson; has own.geojson '"area":"b".*"mean":2.3.*\[2,51\]'

command -v gdallocationinfo >/dev/null || exit 0
value_at() { gdallocationinfo -valonly -b 2 "$@"; }
for file in map.tif again.tif; do
  close "$(value_at -l_srs EPSG:32609 $file 500501 5602999)" 112 1e-3
done
holds "$(value_at -geoloc map.tif 502000 5602000)" = nan
ogrinfo -al map.gpkg >out; has out 'UTM zone 9N'; has out 'POINT \(501000 5602000\)'
# A projection that has no code, from a GeoTIFF's keys and from a .prj file.
gdal_translate -q -b 1 -a_srs '+proj=laea +lat_0=45 +lon_0=-121 +datum=WGS84' map.tif custom.tif
gdal_translate -q -a_nodata -9 -tr 1000 1000 custom.tif custom.asc
for file in custom.tif custom.asc; do
  exits 0 predict plane $file --by t --out kept.tif --force
  gdalsrsinfo -o proj4 kept.tif >out; has out 'laea \+lat_0=45 \+lon_0=-121'
done
