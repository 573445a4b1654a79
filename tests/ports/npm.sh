#!/usr/bin/env bash
# The package for Node, installed as a user would. usage: NATIVE=TGMC npm.sh PACKAGE
package=$(realpath "$1")
source "$(dirname "$0")/foreign.sh"

export npm_config_cache=$scratch/cache npm_config_update_notifier=false
npx --yes --offline --package "$package" tgmc --version >out 2>err; has out '^tgmc [0-9]'
npm install --offline --no-audit --no-fund --prefix installed "$package" >out 2>err
TGMC=$scratch/installed/node_modules/.bin/tgmc

check_statuses
check_formats
check_commands
check_exchange
check_interruptions
"$TESTS/ports/carolina.sh" "$TGMC"

"$TGMC" help --markdown 2>err | head -n 1 >out || true; holds ! -s err

# Each of several matrices would take 0.8 GB.
awk 'BEGIN { print "x,y,z"; for (i = 1; i <= 10000; i++) print i % 7 "," i / 9 "," sin(i) }' >sites.csv
echo 'data { S = coords(x, y) }
  model { z ~ normal(w, 1); w ~ gp(exp_cov(S, r, exact = true), sd = 1); r ~ uniform(1, 3) }' >huge.tgm
exits 1 run huge.tgm sites.csv --warmup 10 --draws 10; has err 'out of memory'; has err 'WebAssembly has at most'
echo "ok      the package for Node"
