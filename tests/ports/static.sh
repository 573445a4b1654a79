#!/usr/bin/env bash
# The static tgmc works where there is no other file of any system, and on a processor without AVX.
# usage: static.sh TGMC
here=$(realpath "$(dirname "$0")")
source "$here/../cli/common.sh"

# Runs it with the current folder as the root of the file system.
cat >alone <<END
#!/bin/sh
cp -n "$1" tgmc && exec unshare --map-root-user --root=. /tgmc "\$@"
END
chmod +x alone
TGMC=$PWD/alone
"$here/carolina.sh" "$TGMC"

printf 'place,y\nZ\xfcrich \x80,1\nBern,2\n' >windows.csv
iconv -f windows-1252 -t utf-16 windows.csv >unicode.csv
echo 'model { y ~ normal(a[place], 1); a ~ normal(0, 1) }' >places.tgm
for encoding in windows unicode; do
  exits 0 run places.tgm $encoding.csv --seed 1 --out $encoding
  has $encoding/summary.csv 'Zürich €'
done
cp "$TESTS"/fuzz/seeds/map/squares.{gpkg,zip} .
exits 0 graph squares.gpkg
exits 0 graph squares.zip

# The oldest x86-64, under a kernel that calls itself CentOS 7's.
if [ "$(uname -m)" = x86_64 ]; then
  qemu-x86_64-static -cpu qemu64 -r 3.10.0 "$1" run places.tgm unicode.csv --seed 1 --out old >out 2>err ||
    fail "it does not run on an old processor"
  near old/summary.csv 'a[Bern]' mean 1 0.05
fi
echo "ok  the static tgmc needs nothing else"
