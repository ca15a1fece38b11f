#!/usr/bin/env bash
# Writes the source archive FOLDER/NAME.tar.gz: scripts/install/dist.sh NAME FOLDER
set -euo pipefail
name=$1 archive=$2/$1.tar.gz

# What git tracks. An unpacked archive has no git, and there the project's own folders stand for that.
list_files() {
  if [ -e .git ] && git ls-files -z 2>/dev/null; then
    return
  fi
  find src lua scripts tests docs .ci -type f -not -path '*/__pycache__/*' -print0
  for file in Makefile *.md *.rockspec *.toml .[!.]*; do
    [ ! -f "$file" ] || printf '%s\0' "$file"
  done
}

# The tar of macOS and the BSDs has other options than GNU's.
if tar --version | grep -q GNU; then
  options=(--transform="s|^|$name/|S" --owner=0 --group=0)
else
  options=(-s "|^|$name/|S" --uid 0 --gid 0)
fi

mkdir -p "$2"
trap 'rm -f "$archive.part"' EXIT
list_files | LC_ALL=C sort -z |
  tar --create --file - --null --files-from - "${options[@]}" --numeric-owner |
  gzip -n >"$archive.part"
mv "$archive.part" "$archive"
echo "wrote $archive"
