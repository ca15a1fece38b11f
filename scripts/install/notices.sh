#!/usr/bin/env bash
# Prints the copyright notices of the software that some files belong to: scripts/install/notices.sh FILE...
# A file is a library, a header or a source. The status is 1 if a notice was not found.
set -uo pipefail
shopt -s nullglob

# Each of these prints the files that hold the notice for a file.
from_debian() {
  local owner
  owner=$(dpkg-query --search "$1" "${1#/usr}" 2>/dev/null | grep -v '^diversion' | head -n 1)
  [ -z "$owner" ] || echo "/usr/share/doc/${owner%%[:,]*}/copyright"
}

# Headers are in a package of their own, which leaves the notice to one that was built from the same source.
from_rpm() {
  local source
  source=$(rpm --query --file --queryformat '%{SOURCERPM}' "$1" 2>/dev/null) || return
  rpm --query --all --queryformat '%{SOURCERPM} %{NAME}\n' | awk -v source="$source" '$1 == source { print $2 }' |
    xargs rpm --query --licensefiles
}

# At the top of a source tree, or of a prefix that holds one package.
from_folder() {
  local top=${1%/*}
  [[ ! $1 =~ ^(.*)/(include|lib|lib64|src)/ ]] || top=${BASH_REMATCH[1]}
  printf '%s\n' "$top"/LICEN[CS]E* "$top"/COPYING*
}

# Passes on the files that exist, and fails if none does.
existing() {
  while read -r file; do
    [ ! -f "$file" ] || realpath "$file"
  done | grep .
}

notice_files() {
  existing < <(from_debian "$1") || existing < <(from_rpm "$1") || existing < <(from_folder "$1")
}

# The comments of a header that grant or limit anything. Lua, LAPACKE, zlib and libedit state their terms there.
notice_in_header() {
  [[ $1 != *.h ]] || awk '/\/\*/ && !inside { inside = 1; text = "" }
    inside { text = text $0 "\n" }
    inside && /\*\// { inside = 0; if (text ~ /Copyright/ && text ~ /Permission|Redistribution/) printf "%s", text }' "$1"
}

heading() {
  printf '\n==== %s ====\n\n' "$1"
}

printed=$'\n' status=0

# Debian's notices refer to the common licences, and do not repeat them.
print_once() {
  local common
  [[ $printed != *$'\n'"$2"$'\n'* ]] || return
  printed+=$2$'\n'
  heading "$1"
  cat "$2"
  while read -r common; do
    [ ! -f "$common" ] || print_once "The licence ${common##*/}" "$(realpath "$common")"
  done < <(grep -Eo '/usr/share/common-licenses/[-A-Za-z0-9.]*[A-Za-z0-9]' "$2")
}

echo 'qroof links or embeds software by others. These are the notices of that software, from the packages that it was'
echo 'built with. They say nothing about the terms of qroof itself.'
for given in "$@"; do
  path=$(realpath "$given") || path=$given
  files=$(notice_files "$path")
  if [ -n "$files" ]; then
    while read -r file; do
      print_once "$(basename "$(dirname "$file")"), which has ${given##*/}" "$file"
    done <<<"$files"
  elif text=$(notice_in_header "$path") && [ -n "$text" ]; then
    heading "From ${given##*/}"
    echo "$text"
  else
    heading "No notice was found for ${given##*/}"
    echo "notices: none was found for $given. Add it before you pass this build on." >&2
    status=1
  fi
done
exit "$status"
