#!/usr/bin/env bash
# Installs from a fresh clone, removes the clone, and uses what was installed. Then uninstalls it
# from the tarball of `make dist`.
source "$(dirname "$0")/installed.sh"
unset MAKEFLAGS MAKELEVEL
prefix=$scratch/prefix

git clone -q "file://$(realpath "$TESTS/..")" checkout
make -C checkout -j"$(nproc)" install dist PREFIX="$prefix" >out 2>err || fail "make install dist"
tar xf checkout/build/tgmc-*.tar.gz
rm -rf checkout

use_installation "$prefix"
make -C tgmc-*/ uninstall PREFIX="$prefix" >out 2>err || fail "make uninstall"
holds -z "$(find "$prefix" ! -type d)"
echo "ok      installed from a clone"
