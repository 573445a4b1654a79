#!/usr/bin/env bash
# A tgmc without its optional libraries samples as the whole one does, and names what it lacks.
source "$(dirname "$0")/../cli/common.sh"
seeds=$TESTS/fuzz/seeds
carolina=$TESTS/../examples/north_carolina
quick=(run "$carolina/gamma_field.tgm" "$carolina/counties.csv" --seed 1 --chains 1 --warmup 20 --draws 20)
exits 0 "${quick[@]}" --out whole

TGMC=$(dirname "$TGMC")/tests/ports/bare/tgmc
exits 0 --version
has out '^built without: ffi minizip readstat shapelib sqlite tiff$'
exits 0 "${quick[@]}" --out bare
same {whole,bare}/draws.csv

# lacking LIBRARY ARGUMENT...
lacking() {
  exits 1 "${@:2}"
  has err "built without the library $1, so it cannot"
}
echo 'model { a ~ normal(0, 1) }' >plain.tgm
echo 'extern function f(x); model { a ~ normal(f(1), 1) }' >native.tgm
lacking ffi check plain.tgm --plugin plain.tgm
lacking ffi check native.tgm
lacking minizip check plain.tgm "$seeds/table/book.xlsx"
lacking minizip graph "$seeds/map/squares.zip"
lacking readstat check plain.tgm "$seeds/table/labels.dta"
lacking shapelib graph "$carolina/counties.shp"
lacking sqlite graph "$seeds/map/squares.gpkg"
lacking tiff check plain.tgm "$seeds/raster/strips.tif"
lacking sqlite export bare --node mu --format gpkg --out mu.gpkg
lacking sqlite predict bare "$carolina/counties.csv" --out mu.gpkg
lacking tiff predict bare "$carolina/counties.csv" --out mu.tif
holds ! -e mu.gpkg -a ! -e mu.tif
