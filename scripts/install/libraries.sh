#!/usr/bin/env bash
# Finds the libraries, and writes what it found as variables for make: scripts/install/libraries.sh OUTPUT
# A variable that is set already is taken as it is. Nothing that is compiled here is run, so a cross compiler works.
set -uo pipefail
output=$1
folder=$(dirname "$output")
read -ra compiler <<<"$CC ${CPPFLAGS:-} ${LDFLAGS:-}"

REQUIRED=(LUA LUA_CFLAGS LUA_LIBS ARGPARSE BLAS_CFLAGS BLAS_LIBS)
OPTIONAL=(WITH_CSDP CSDP_SOURCE CSDP_CFLAGS CSDP_LIBS WITH_MATIO MATIO_CFLAGS)
given=$(for name in "${REQUIRED[@]}" "${OPTIONAL[@]}" CPPFLAGS LDFLAGS CPATH LIBRARY_PATH PKG_CONFIG_PATH; do
  echo "${!name-unset}"
done | cat - "$0" | cksum)

# A search that found all it looked for is not repeated.
if grep -qsx "# complete for $given" "$output"; then
  exit 0
fi

probe=$(mktemp -d)
trap 'rm -rf "$probe"' EXIT
missing='' left_out='' notice_files='' complete=complete

# compiles HEADER EXPRESSION FLAGS: whether a program with that expression can be built.
compiles() {
  local flags
  read -ra flags <<<"$3"
  printf '#include <stdio.h>\n#include <%s>\nint main(void) { return printf("%%ld", (long)(%s)); }\n' "$1" "$2" \
    >"$probe/probe.c"
  "${compiler[@]}" -MD -MF "$probe/probe.d" -o "$probe/probe" "$probe/probe.c" ${flags[@]+"${flags[@]}"} 2>/dev/null
}

# The same, and the header is kept to find the library's notice by.
uses() {
  compiles "$@" && notice_files+=" $(tr ' ' '\n' <"$probe/probe.d" | grep "/$1\$" | head -n 1)"
}

# package FLAG NAME...: pkg-config's flags for the first of the names that it knows.
package() {
  local name
  for name in "${@:2}"; do
    "$PKG_CONFIG" "$1" "$name" 2>/dev/null && return
  done
  return 1
}

lacks() {
  missing+="${missing:+, }$1" complete=incomplete
}

# optional SETTING NAME PACKAGE FINDER: without a setting, the library is used if it is there.
optional() {
  if [ "${!1:-}" != no ] && "$4"; then
    printf -v "$1" yes
    return
  fi
  case ${!1:-} in
    no) ;;
    '') left_out+="${left_out:+ and }$2" complete=incomplete ;;
    *) lacks "$2 ($3)" ;;
  esac
  printf -v "$1" no
  return 1
}

find_lua() {
  local name names=(lua5.4 lua-5.4 lua54 lua) packages=('lua5.4' 'lua-5.4' 'lua54' 'lua >= 5.4 lua < 5.5')
  [ -z "${LUA:-}" ] || names=("$LUA")
  LUA=
  for name in "${names[@]}"; do
    [ -n "$LUA" ] || [ "$($name -e 'print(_VERSION)' 2>/dev/null)" != 'Lua 5.4' ] || LUA=$name
  done
  [ -n "$LUA" ] || lacks 'the program of Lua 5.4 (lua5.4)'
  LUA_CFLAGS=${LUA_CFLAGS-$(package --cflags "${packages[@]}")}
  # Lua's authors install only an archive, whose names the program must export for modules in C.
  LUA_LIBS=${LUA_LIBS-$(package --libs "${packages[@]}" || echo -llua -rdynamic)}
  uses lua.h 'lua_newuserdatauv + sizeof(char[LUA_VERSION_NUM == 504 ? 1 : -1])' "$LUA_CFLAGS $LUA_LIBS -ldl -lm" ||
    lacks 'the library of Lua 5.4 (liblua5.4-dev)'
}

# The module is plain Lua, so a copy that was packaged for another version serves.
find_argparse() {
  local search='io.write(package.searchpath("argparse", package.path .. ";/usr/share/lua/5.3/?.lua") or "")'
  ARGPARSE=${ARGPARSE-$(${LUA:-false} -e "$search")}
  [ -f "$ARGPARSE" ] || lacks 'the Lua module argparse (lua-argparse)'
  notice_files+=" $ARGPARSE"
}

# OpenBLAS as its authors build it includes LAPACKE. Debian's does not.
find_blas() {
  local libraries=${BLAS_LIBS-$(package --libs openblas || echo -lopenblas)}
  BLAS_CFLAGS=${BLAS_CFLAGS-$(package --cflags openblas)}
  if [ -z "${BLAS_LIBS+given}" ] && ! compiles lapacke.h LAPACKE_zgetrf_work "$BLAS_CFLAGS $libraries"; then
    compiles lapacke.h LAPACKE_zgetrf_work "$BLAS_CFLAGS -llapacke $libraries" && libraries="-llapacke $libraries"
  fi
  BLAS_LIBS=$libraries
  uses cblas.h openblas_get_parallel "$BLAS_CFLAGS $BLAS_LIBS" || lacks 'OpenBLAS (libopenblas-dev)'
  uses lapacke.h LAPACKE_zgetrf_work "$BLAS_CFLAGS $BLAS_LIBS" || lacks 'LAPACKE (liblapacke-dev)'
}

# Installed headers are in a folder csdp, so a link of that name leads to those of the source.
find_csdp_source() {
  local source
  [ -f "$CSDP_SOURCE/lib/sdp.c" ] || return
  rm -f "$folder/csdp/csdp" && mkdir -p "$folder/csdp" && ln -s "$(cd "$CSDP_SOURCE" && pwd)/include" "$folder/csdp/csdp"
  CSDP_CFLAGS="-isystem $folder/csdp" CSDP_LIBS=
  for source in "$CSDP_SOURCE"/lib/*.c; do
    [[ $source == */user_exit.c ]] || csdp_objects+=" $folder/objects/csdp/$(basename "$source" .c).o"
  done
  notice_files+=" $CSDP_SOURCE/lib/sdp.c"
}

# An archive that was built with CSDP's own flags needs OpenMP.
find_csdp_library() {
  local libraries choices=(-lsdp '-lsdp -fopenmp')
  [ -z "${CSDP_LIBS+given}" ] || choices=("$CSDP_LIBS")
  for libraries in "${choices[@]}"; do
    CSDP_LIBS=$libraries
    uses csdp/declarations.h sdp "${CSDP_CFLAGS:-} $CSDP_LIBS $BLAS_LIBS -lm" && return
  done
}

find_csdp() {
  if [ -z "${CSDP_SOURCE:-}" ]; then
    optional WITH_CSDP CSDP libsdp-dev find_csdp_library
  else
    WITH_CSDP=${WITH_CSDP:-yes}
    optional WITH_CSDP "the source of CSDP" "not in $CSDP_SOURCE" find_csdp_source
  fi || CSDP_CFLAGS='' CSDP_LIBS=''
  # Apple's linker must be told that a weak name may be absent.
  [[ $("${compiler[@]}" -dumpmachine 2>/dev/null) != *-apple-* ]] || CSDP_LIBS+=' -Wl,-U,_sigterm_signaled'
}

# The library is loaded when a file needs it, so the build wants only its header.
find_matio_header() {
  MATIO_CFLAGS=${MATIO_CFLAGS-$(package --cflags-only-I matio)}
  uses matio.h MAT_FT_MAT5 "$MATIO_CFLAGS"
}

csdp_objects=
if compiles stdlib.h 0 ''; then
  find_lua
  find_argparse
  find_blas
  uses zlib.h inflate -lz || lacks 'zlib (zlib1g-dev)'
  uses histedit.h el_init -ledit || lacks 'libedit (libedit-dev)'
  find_csdp
  optional WITH_MATIO libmatio libmatio-dev find_matio_header || MATIO_CFLAGS=''
else
  lacks 'a C compiler that works (gcc and libc6-dev)'
fi

# What the user may set is only a default here, or make would hand it back to this script as the user's.
{
  echo "# $complete for $given"
  for name in "${REQUIRED[@]}"; do
    echo "$name ?= ${!name:-}"
  done
  cat <<END
HAS_CSDP := \$(filter yes,${WITH_CSDP:-})
HAS_MATIO := \$(filter yes,${WITH_MATIO:-})
CSDP_OBJECTS :=$csdp_objects
OPTIONAL_CFLAGS := ${CSDP_CFLAGS:-} ${MATIO_CFLAGS:-}
OPTIONAL_LIBS := ${CSDP_LIBS:-}
NOTICE_FILES :=$notice_files
MISSING := $missing
LEFT_OUT := $left_out
END
} >"$probe/found"
cmp -s "$probe/found" "$output" || cp "$probe/found" "$output"
