#!/usr/bin/env bash
# Runs `make deps test` and the North Carolina example in a chroot of Debian 13. It needs root.
# usage: debian_13.sh CACHE [ARGUMENT OF make]...
# The chroot comes from the archive that this machine's apt uses, and is kept in CACHE with its build.
set -euo pipefail
cd "$(dirname "$0")/../.."
root=$1/debian-13
shift
[ "$(id -u)" -eq 0 ] || { echo "a chroot needs root" >&2 && exit 1; }

if [ ! -e "$root/ready" ]; then
  # shellcheck disable=SC2016 # apt expands these
  archive=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p)
  eval "$(apt-config shell proxy Acquire::http::Proxy)"
  rm -rf --one-file-system "$root"
  mkdir -p "$root"
  echo "fetch   Debian 13"
  http_proxy=${proxy:-${http_proxy:-}} debootstrap --variant=minbase --include=make trixie "$root" "$archive" >/dev/null
  touch "$root/ready"
fi
apt-config dump | grep -E '^Acquire::(Check-|https?::)' >"$root/etc/apt/apt.conf.d/99host" || true
cp /etc/resolv.conf /etc/hosts "$root/etc"

# The files keep their times, so that only what has changed is built again.
mkdir -p "$root/tgmc"
find "$root/tgmc" -mindepth 1 -maxdepth 1 ! -name build -exec rm -rf {} +
git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - | tar -x -C "$root/tgmc"

# The mounts vanish with their namespace.
# shellcheck disable=SC2016
unshare --mount sh -ec 'mount --rbind /proc "$0/proc"; mount --rbind /dev "$0/dev"; exec chroot "$0" "$@"' "$root" \
  env -u MAKEFLAGS -u MAKELEVEL -u TMPDIR PATH=/usr/sbin:/usr/bin sh -ec \
  'cd /tgmc; make deps test WERROR=1 CFLAGS=-O2 "$@"; tests/ports/carolina.sh /tgmc/build/tgmc' _ "$@"
