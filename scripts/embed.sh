#!/bin/sh
# Prints the files under lua/uesa that it is given, as rows of the table in src/bind/embedded.c.
set -eu

for path; do
  file=${path#lua/}
  module=$(echo "${file%.lua}" | sed 's|/init$||; s|/|.|g')
  echo "{\"$module\", \"@$file\", (const unsigned char[]){"
  # Each file is handed a `require`, on its first line so that the lines keep their numbers.
  { printf 'local require = ...; ' && cat "$path"; } | od -An -v -tu1 | sed 's/[0-9][0-9]*/&,/g'
  echo "0}},"
done
