#!/usr/bin/env bash
# `tgmc new` drafts a model from a map alone, which gives both the data and their places.
source "$(dirname "$0")/../cli/common.sh"

# layer GEOMETRY: 36 features on a grid. In GEOMETRY, X and Y are a cell's corner, U and V the opposite.
layer() {
  awk -v shape="$1" 'BEGIN {
    printf "{\"type\": \"FeatureCollection\", \"features\": ["
    for (i = 0; i < 36; i++) {
      g = shape; x = i % 6; y = int(i / 6)
      gsub(/X/, x, g); gsub(/Y/, y, g); gsub(/U/, x + 1, g); gsub(/V/, y + 1, g)
      printf "%s{\"type\": \"Feature\", \"geometry\": %s, \"properties\": ", i ? "," : "", g
      printf "{\"fid\": %d, \"slope\": %.2f, \"cases\": %d}}\n", 3 * i + 2, sin(i), i * 7 % 11
    }
    print "]}"
  }'
}

layer '{"type": "Polygon", "coordinates": [[[X, Y], [U, Y], [U, V], [X, V], [X, Y]]]}' >cells.geojson
exits 0 new areas cells --data cells.geojson
has cells/model.tgm 'graph\("cells.geojson", fid\)'; has cells/model.tgm 'design\(slope,'
holds "$(ls cells | xargs)" = 'cells.geojson model.tgm'

layer '{"type": "Point", "coordinates": [X, Y]}' >sites.geojson
exits 0 new points sites --data sites.geojson
has sites/model.tgm 'coords\(lon, lat, lonlat = true\)'; has sites/model.tgm '`fid` is left out'
rm edges.csv; exits 1 new areas none --data sites.geojson; has err 'use the template `points`'

# All of a shapefile is copied, whichever part is named. Byte 43 makes FIPS a field of numbers.
cp "$TESTS"/../examples/north_carolina/counties.{shp,shx,dbf} .
printf N | dd of=counties.dbf bs=1 seek=43 conv=notrunc status=none
for part in shp dbf; do
  exits 0 new areas $part --data counties.$part --response FIPS --id NAME
  holds "$(ls $part | xargs)" = 'counties.dbf counties.shp counties.shx model.tgm'
done
