#!/usr/bin/env bash
# Installs a source archive with make, LuaRocks and pip, deletes the source, and uses what was installed from another
# folder: scripts/install/check.sh ARCHIVE JOBS
set -euo pipefail
archive=$(realpath "$1") jobs=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
prefix="$work/a prefix" tree=$work/rocks stage=$work/stage environment=$work/python
unset MAKEFLAGS MFLAGS MAKELEVEL BUILD DESTDIR LD_LIBRARY_PATH LUA_PATH LUA_CPATH LUA_PATH_5_4 LUA_CPATH_5_4 PYTHONPATH
passed=0 failed=0

# The concurrence of this state is 8/11.
ROOF='local q = require "qroof" print(q.measures.concurrence(q.states.werner(2, 0.9)))'
PYTHON_ROOF='import qroof; print(qroof.measures.concurrence(qroof.states.werner(2, 0.9)))'

# check WHAT PATTERN COMMAND...: the command must succeed, and print a line that matches.
check() {
  if "${@:3}" >"$work/log" 2>&1 && { [ -z "$2" ] || grep -Eq -- "$2" "$work/log"; }; then
    passed=$((passed + 1))
  else
    failed=$((failed + 1))
    tail -n 40 "$work/log"
    echo "FAILED: $1"
  fi
}

files_in() {
  find "$1" -not -type d | wc -l
}

stages_and_uninstalls() {
  make install PREFIX=/opt/qroof DESTDIR="$stage" && [ -x "$stage/opt/qroof/bin/qroof" ] &&
    [ "$(files_in "$stage")" -eq "$(files_in "$prefix")" ] && ! grep -F "$stage" "$stage/opt/qroof/lib/pkgconfig/qroof.pc" &&
    make uninstall PREFIX=/opt/qroof DESTDIR="$stage" && [ "$(files_in "$stage")" -eq 0 ]
}

archives_itself() {
  make dist && diff <(tar -tf "$archive") <(tar -tf "build/${archive##*/}")
}

# pkg-config knows Lua by this name, and nothing else.
finds_lua_as() {
  mkdir "$work/$1" && cp "$(pkg-config --variable=pcfiledir lua5.4)/lua5.4.pc" "$work/$1/$1.pc" &&
    PKG_CONFIG_LIBDIR=$work/$1 make libraries BUILD="$work/$1"
}

# The system's own pip and NumPy serve the environment, so only the build's back end is downloaded.
pip_installs() {
  "${PYTHON:-/usr/bin/python3}" -m venv --without-pip --system-site-packages "$environment" &&
    "$environment/bin/python" -m pip install --no-compile --disable-pip-version-check .
}

pip_fails_without_lua() {
  ! BUILD=$work/without-lua PKG_CONFIG_LIBDIR=$work/nowhere pip_installs
}

exports_only_its_api() {
  local declared
  declared=$(grep '^QROOF_API' "$prefix/include/qroof.h" | grep -Eo '(qroof|luaopen)_[a-z_]+\(' | tr -d '(' | sort)
  diff <(echo "$declared") <(nm --defined-only --just-symbols "$@" | sort)
}

module_lacks_liblua() {
  readelf --dynamic "$prefix/lib/lua/5.4/qroof.so" | grep NEEDED >needed && ! grep liblua needed
}

# builds_example COMPILER...: xargs reads the escapes in pkg-config's output as a shell would.
builds_example() {
  pkg-config --cflags --libs qroof | xargs "$@" -Wall -Wextra -Werror -pedantic -o host host.c && ./host
}

builds_static_example() {
  pkg-config --cflags --libs --static qroof | sed 's/-lqroof/-l:libqroof.a/' | xargs cc -o host host.c &&
    ! readelf --dynamic host | grep libqroof && ./host
}

lua_of_tree() {
  eval "$(luarocks --lua-version 5.4 --tree "$tree" path)" && lua5.4 "$@"
}

formats_manual() {
  man --warnings -M "$prefix/share/man" qroof 2>warnings && ! grep . warnings
}

# Each library's authors are named, and no notice is missing.
has_notices() {
  local name
  for name in PUC-Rio Melnichenko OpenBLAS Tennessee Gailly Regents 'Common Public License\|Eclipse Public License'; do
    grep -q "$name" "$1/THIRD-PARTY-NOTICES.txt" || { echo "no $name" && return 1; }
  done
  ! grep 'No notice' "$1/THIRD-PARTY-NOTICES.txt"
}

links_lead_somewhere() {
  local page target status=0
  while IFS=: read -r page target; do
    [ -e "${page%/*}/${target#](}" ] || { echo "$page: $target" && status=1; }
  done < <(grep -rEo --include='*.md' '\]\([-./A-Za-z_]+\.(md|png|lua|py|c|ipynb)' "$prefix/share/doc/qroof")
  [ -f "$prefix/share/doc/qroof/README.md" ] && return "$status"
}

mkdir "$work/source" "$work/elsewhere"
tar -xf "$archive" -C "$work/source" --strip-components=1
cd "$work/source"
cp scripts/examples/host.c "$work/elsewhere"
# Optimising and the wide kernels take most of a build's time, and are no part of what is checked. LuaRocks and pip
# find the objects built.
export WITH_AVX=no
check "make install" "" make -j"$jobs" install PREFIX="$prefix" CFLAGS=-O0
check "DESTDIR and make uninstall" "" stages_and_uninstalls
check "make dist without git" "" archives_itself
rm -f build/qroof build/lua/qroof.so
check "luarocks make" "" luarocks --lua-version 5.4 --tree "$tree" make
check "pip install" "" pip_installs
check "pip names a missing package" "qroof needs .*liblua5.4-dev" pip_fails_without_lua
for name in lua-5.4 lua54 lua; do
  check "Lua under the name $name" "" finds_lua_as "$name"
done

cd "$work/elsewhere"
rm -rf "$work/source"
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
check "the installed program" "= 0.727272" "$prefix/bin/qroof" -e "$ROOF"
check "its help" "Schmidt" "$prefix/bin/qroof" help schmidt_weights
check "the installed module" "= 0.727272" env LUA_CPATH="$prefix/lib/lua/5.4/?.so" lua5.4 -e "$ROOF"
check "the module leaves Lua to its host" "" module_lacks_liblua
check "the shared library's symbols" "" exports_only_its_api --dynamic "$prefix/lib/libqroof.so"
check "the static library's symbols" "" exports_only_its_api --extern-only "$prefix/lib/libqroof.a"
check "the C example" "= 0.700000" builds_example cc -std=c99
check "the C example as C++" "= 0.700000" builds_example c++ -x c++
check "the C example with the static library" "= 0.700000" builds_static_example
check "the man page" "EXIT STATUS" formats_manual
check "the notices" "" has_notices "$prefix/share/doc/qroof"
check "the manual's links and pictures" "" links_lead_somewhere
check "an installed example" "" "$prefix/bin/qroof" "$prefix/share/doc/qroof/examples/new_measure.lua"
rm -rf "$prefix"
check "the rock's notices" "" has_notices "$(luarocks --lua-version 5.4 --tree "$tree" show --rock-dir qroof)"
check "the rock's program" "= 0.727272" "$tree/bin/qroof" -e "$ROOF"
check "the rock's module" "= 0.727272" lua_of_tree -e "$ROOF"
check "pip's package" "= 0.727272" "$environment/bin/python" -c "$PYTHON_ROOF"
check "pip's program" "= 0.727272" "$environment/bin/qroof" -e "$ROOF"

echo "$passed passed, $failed failed"
[ "$failed" -eq 0 ]
