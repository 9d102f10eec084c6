#!/bin/sh
# Usage: with-wine.sh COMMAND...
# Runs the command with a Wine of its own, whose server stays up until it ends. Its folder links to
# the root, so it is kept out of the way of tools that walk the checkout.
set -u
WINEPREFIX=$(mktemp -d) || exit
# No debugger's window after a crash, no offer of Mono or Gecko, no menu entries, and UTF-8 names.
export WINEPREFIX WINEDEBUG=-all LC_ALL=C.UTF-8
export WINEDLLOVERRIDES='winedbg.exe,mscoree,mshtml,winemenubuilder.exe='
unset DISPLAY

trap 'wineserver --kill; wineserver --wait; rm -rf "$WINEPREFIX"' EXIT
trap 'exit 130' INT TERM
wineserver --persistent
wine wineboot >"$WINEPREFIX/boot.log" 2>&1 || { cat "$WINEPREFIX/boot.log" && exit 1; }
"$@"
