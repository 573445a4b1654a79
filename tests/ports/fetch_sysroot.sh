#!/usr/bin/env bash
# Unpacks another architecture's Debian packages, with all that they need, for a cross compiler.
# usage: fetch_sysroot.sh ARCHITECTURE FOLDER PACKAGE...
# They come from this machine's Debian archives. It needs no root, and changes none of apt's state.
set -euo pipefail
architecture=$1 root=$2
shift 2
[ "$(cat "$root/packages" 2>/dev/null)" != "$*" ] || exit 0

rm -rf "$root"
state=$root/apt
mkdir -p "$state"/{lists,archives}/partial
touch "$state/status"
# shellcheck disable=SC2016 # apt expands these
apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' 'Origin: Debian' 'Label: Debian' |
  sort -u >"$state/sources.list"
apt=(apt-get -qq -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture"
  -o "Dir::Etc::SourceList=$state/sources.list" -o Dir::Etc::SourceParts=/dev/null
  -o "Dir::State::Lists=$state/lists" -o "Dir::State::status=$state/status" -o "Dir::Cache=$state"
  -o Debug::NoLocking=1 -o "APT::Sandbox::User=$(id -un)")
echo "fetch   libraries for $architecture"
"${apt[@]}" update
"${apt[@]}" install -y --download-only --no-install-recommends "$@" >/dev/null
for package in "$state"/archives/*.deb; do dpkg-deb -x "$package" "$root"; done
rm -rf "$state"

# An absolute link would lead to this machine's own file.
find "$root" -type l -lname '/*' | while read -r link; do
  ln -sfnr "$root$(readlink "$link")" "$link"
done
echo "$*" >"$root/packages"
