#!/usr/bin/env bash
# The zip for Windows, under Wine. usage: NATIVE=TGMC windows.sh ZIP
zip=$(realpath "$1")
source "$(dirname "$0")/foreign.sh"

unzip -q "$zip"
mv tgmc-*-windows 'Program Files é'
holds -s 'Program Files é/licences/gsl.txt'
x86_64-w64-mingw32-objdump -p 'Program Files é/tgmc.exe' | sed -n 's/.*DLL Name: //p' |
  grep -viE '^(kernel32|msvcrt|shell32|advapi32)\.dll$' >out && fail "it needs more than Windows has"

# Without these overrides, a new prefix would offer to download Mono and Gecko.
export WINEPREFIX=$scratch/wine WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe=' \
  WINEDEBUG=-all LC_ALL=C.UTF-8 DISPLAY=
trap 'wineserver --kill || true; wineserver --wait; rm -rf "$scratch"' EXIT
mkdir "$WINEPREFIX"
wineserver --persistent
wine wineboot --init >out 2>err
TGMC=$scratch/tgmc
printf '#!/bin/sh\nexec wine "%s" "$@"\n' "$scratch/Program Files é/tgmc.exe" >"$TGMC"
chmod +x "$TGMC"

check_statuses
check_formats
check_commands
check_exchange
check_interruptions
"$TESTS/ports/carolina.sh" "$TGMC"

# Windows' own spellings, with a path longer than its old limit of 260 characters.
long=$(printf 'long name %.0s' {1..14})x
mkdir -p "$long/$long"
cp areas.* edges.csv "$long/$long"
folder="Z:${scratch//\//\\}\\$long\\$long"
exits 0 run "$folder\\areas.tgm" "$folder\\areas.csv" --draws 50 --out "$folder\\run"
natively exits 0 report "$long/$long/run"
echo "ok      Windows, under Wine"
