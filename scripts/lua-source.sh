#!/bin/sh
# Usage: lua-source.sh VERSION FOLDER
# Puts the C files of Debian's source package of that Lua in the folder. It reads this machine's
# apt sources as deb-src, in a scratch copy, so it changes no setting and needs no root.
set -eu
if ! command -v apt-get >/dev/null; then
  echo "Set LUA_SRCDIR to the src folder of Lua $1." >&2
  exit 1
fi
mkdir -p "$2"
folder=$(cd "$2" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
mkdir -p parts lists/partial cache

for list in /etc/apt/sources.list /etc/apt/sources.list.d/*; do
  [ -f "$list" ] || continue
  sed '/^deb-src /d; s/^deb /deb-src /; s/^Types:.*/Types: deb-src/' "$list" >"parts/${list##*/}"
done

apt() {
  apt-get -qq -o Dir::Etc::SourceList=/dev/null -o Dir::Etc::SourceParts="$scratch/parts" \
    -o Dir::State::Lists="$scratch/lists" -o Dir::Cache="$scratch/cache" "$@" >>log 2>&1
}

echo "Fetching the source of Lua $1 with apt-get"
apt update || true # a source that offers only binaries need not stop it
apt source --download-only "lua$1" || { cat log >&2 && exit 1; }
tar -xf lua*.orig.tar.*
cp lua-*/src/*.[ch] "$folder"
