#!/usr/bin/env bash
# The page in headless Chromium, if that is installed. Anything else on the console is a fault, and
# the page's own policy turns any request into a message there.
command -v chromium >/dev/null || exit 0
. "$(dirname "$0")/common.sh"

exits 0 report apart smooth --map squares.json
{
  cat apart/report.html
  echo "<script>$(cat "$TESTS/report/probe.js")</script>"
} >page.html
flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
  --disable-component-update --disable-sync --user-data-dir="$PWD/profile")
[ "$(id -u)" -ne 0 ] || flags+=(--no-sandbox)
timeout 120 chromium "${flags[@]}" --window-size=500,800 --enable-logging=stderr \
  --virtual-time-budget=20000 --dump-dom "file://$PWD/page.html" >dom 2>log ||
  fail "chromium failed: $(tail log)"
grep -a ':CONSOLE' log >out || true
has out "seen: tip=$marked \(a\),3,2\.[0-9]+,0\.[0-9]+,"
has out ' saved=true strays=0 requests=0 overflow=false'
holds "$(wc -l <out)" -eq 1
