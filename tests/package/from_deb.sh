#!/usr/bin/env bash
# Installs the package with dpkg, under a temporary root; uses it; and removes it.
# usage: from_deb.sh PACKAGE
package=$(realpath "$1")
source "$(dirname "$0")/installed.sh"

mkdir -p root/var/lib/dpkg/{info,updates}
touch root/var/lib/dpkg/status
# The temporary root knows of no other package, so the dependencies are checked below instead.
dpkg_there() {
  PATH=$PATH:/usr/sbin:/sbin dpkg --root="$scratch/root" --log="$scratch/log" --force-not-root \
    --force-depends "$@" >out 2>err || fail "dpkg $*"
}
dpkg_there --install "$package"

dpkg-deb --field "$package" Depends | tr , '\n' | awk '{ print $1 }' >depends
objdump -p root/usr/bin/tgmc root/usr/lib/libtgm.so | awk '$1 == "NEEDED" { print $2 }' | sort -u >needed
holds -s needed
xargs dpkg-query --listfiles <depends >supplied
while read -r library; do
  has supplied "/${library//+/[+]}\$" # as in libstdc++
done <needed

use_installation "$scratch/root/usr"
dpkg_there --purge tgmc
holds ! -e root/usr/bin/tgmc
echo "ok      installed from $(basename "$package")"
