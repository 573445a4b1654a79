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
echo 'model { for (i in 1:100000000) { x[i] ~ normal(0, 1) } }' >huge.tgm
exits 1 run huge.tgm; has err 'out of memory'; has err 'WebAssembly has at most'
echo "ok      the package for Node"
