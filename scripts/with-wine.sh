#!/bin/sh
# Usage: with-wine.sh FOLDER COMMAND...
# Runs the command with a Wine of its own in that folder, whose server stays up until it ends.
set -u
mkdir -p "$1" && WINEPREFIX=$(cd "$1" && pwd) || exit
shift
# No debugger's window after a crash, no offer of Mono or Gecko, no menu entries, and UTF-8 names.
export WINEPREFIX WINEDEBUG=-all LC_ALL=C.UTF-8
export WINEDLLOVERRIDES='winedbg.exe,mscoree,mshtml,winemenubuilder.exe='
unset DISPLAY

trap 'wineserver --kill' EXIT
trap 'exit 130' INT TERM
wineserver --persistent
wine wineboot >"$WINEPREFIX/boot.log" 2>&1 || { cat "$WINEPREFIX/boot.log" && exit 1; }
"$@"
