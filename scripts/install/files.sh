#!/usr/bin/env bash
# Places or removes the installed files, from one list: `make install` and `make uninstall` call it with their name.
set -euo pipefail

# A folder as the installed files must name it: absolute, and with no ~ that the user's shell left alone.
absolute() {
  case $1 in
    /* | '') echo "${1%/}" ;;
    \~ | \~/*) absolute "$HOME${1#\~}" ;;
    *) absolute "$PWD/$1/" | sed -E -e ':again' -e 's#/\.?(/|$)#\1#' -e 't again' -e 's#/[^/]+/\.\.(/|$)#\1#' -e 't again' ;;
  esac
}

stage=$(absolute "${DESTDIR:-}")
prefix=$(absolute "${PREFIX?}")
bin=$(absolute "${BINDIR:-$prefix/bin}")
lib=$(absolute "${LIBDIR:-$prefix/lib}")
include=$(absolute "${INCLUDEDIR:-$prefix/include}")
man=$(absolute "${MANDIR:-$prefix/share/man}")
modules=$(absolute "${LUA_MODULE_DIR:-$prefix/lib/lua/5.4}")
documents=$prefix/share/doc/qroof
data=$prefix/share/qroof
scratch=$(mktemp)
trap 'rm -f "$scratch"' EXIT

escaped() {
  printf '%s' "$1" | sed 's/[ \\"#'\'']/\\&/g'
}

# Outside the system's own folders, a program finds the library by the run path that these flags give it.
pkg_config_file() {
  local run_path=" -Wl,-rpath,\${libdir}"
  [[ $lib != /usr/lib* && $lib != /lib* ]] || run_path=
  cat <<END
prefix=$(escaped "$prefix")
libdir=$(escaped "$lib")
includedir=$(escaped "$include")

Name: qroof
Description: Embeddable Lua interpreter for convex-roof quantum resource measures
Version: $VERSION
Cflags: -I\${includedir}
Libs: -L\${libdir}$run_path -lqroof
Libs.private: $STATIC_LIBS
END
}

# Once installed, the README and the folder of examples stand beside the manual's pages.
relinked() {
  sed -e 's#](docs/#](#g' -e 's#](scripts/examples#](examples#g' -e 's#\.\./scripts/examples#examples#g' \
    -e 's#\.\./README\.md#README.md#g' "$1"
}

# Each of these takes the target first.
install_file() {
  (umask 022 && mkdir -p "$stage${1%/*}/")
  install -m "${3:-644}" "$2" "$stage$1"
}

install_link() {
  ln -sfn "$2" "$stage$1"
}

install_output() {
  "${@:2}" >"$scratch"
  install_file "$1" "$scratch"
}

remove() {
  rm -f "$stage$1"
}

for_each_file() {
  local file=$1 link=$2 output=$3 source
  $file "$bin/qroof" "$BUILD/qroof" 755
  $file "$include/qroof.h" src/qroof.h
  $file "$lib/libqroof.a" "$BUILD/libqroof.a"
  $file "$lib/$VERSIONED_LIBRARY" "$BUILD/$SONAME" 755
  $link "$lib/$SONAME" "$VERSIONED_LIBRARY"
  $link "$lib/$SHARED_LIBRARY" "$SONAME"
  $file "$modules/qroof.so" "$BUILD/lua/qroof.so" 755
  $output "$lib/pkgconfig/qroof.pc" pkg_config_file
  $output "$man/man1/qroof.1" sed "s/@VERSION@/$VERSION/" scripts/install/qroof.1
  $file "$documents/THIRD-PARTY-NOTICES.txt" "$BUILD/THIRD-PARTY-NOTICES.txt"
  $output "$documents/README.md" relinked README.md
  find docs scripts/examples -type f -not -path '*/__pycache__/*' -not -path '*/.*' | while read -r source; do
    if [[ $source == *.md ]]; then
      $output "$documents/${source#*/}" relinked "$source"
    else
      $file "$documents/${source#*/}" "$source"
    fi
  done
  # An editor reads the types of results and channels from the source.
  find lua -name '*.lua' | while read -r source; do
    $file "$data/$source" "$source"
  done
}

if [ "$1" = install ]; then
  for_each_file install_file install_link install_output
  echo "installed qroof $VERSION in $stage${prefix:-/}"
else
  for_each_file remove remove remove
  for folder in "$documents" "$data"; do
    [ ! -d "$stage$folder" ] || find "$stage$folder" -type d -empty -delete
  done
  echo "removed qroof from $stage${prefix:-/}"
fi
