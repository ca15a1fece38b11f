#!/usr/bin/env bash
# Runs the tests of a finished build: scripts/test.sh [BUILD]
# Each C test and each folder of specs is one job, and jobs run side by side. The last line is "N passed, N failed".
set -euo pipefail
cd "$(dirname "$0")/.."

build=${1:-build}
logs=$build/test-logs
# What these folders test is compiled once for each instruction set.
kernel_folders=(tests/tape tests/search)

# One job a line: the instruction set, and a folder or a program.
list_jobs() {
  local sets set source folder
  sets=$("$build/qroof" -e 'print(table.concat(select(2, require("qroof.native.system").kernels()), " "))')
  local usual=${QROOF_KERNELS:-${sets%% *}}
  for source in tests/c/*_test.c; do
    [ ! -e "$source" ] || echo "$usual $build/tests/$(basename "$source" .c)"
  done
  for folder in $(find tests -name '*_spec.lua' | cut -d / -f 1,2 | sort -u); do
    for set in $sets; do
      if [ "$set" = "$usual" ] || [[ " ${kernel_folders[*]} " == *" $folder "* ]]; then
        echo "$set $folder"
      fi
    done
  done
}

# Leaves the job's counts in a file. A C test counts as one, and so does a crash, whatever was reported before it.
run_job() {
  local set=$1 target=$2 status=0 passed=1 failed=0 command=("$2")
  local log=$logs/${target##*/}.$set started=$SECONDS
  [[ $target == *_test ]] || command=("$build/qroof" tests/run.lua --output plainTerminal "$target")
  ! command -v timeout >/dev/null || command=(timeout --foreground --verbose 900 "${command[@]}")
  QROOF_KERNELS=$set "${command[@]}" >"$log.log" 2>&1 </dev/null || status=$?
  if [[ $target != *_test ]]; then
    read -r passed failed < <(awk '/^[0-9]+ success(es)? \/ / { passed = $1; failed = $4 + $7 }
      END { print passed + 0, failed + 0 }' "$log.log")
  elif [ "$status" -ne 0 ]; then
    passed=0
  fi
  if [ "$failed" -eq 0 ] && { [ "$status" -ne 0 ] || [ "$passed" -eq 0 ]; }; then
    failed=1
  fi
  [ "$failed" -eq 0 ] || cat "$log.log"
  printf '%-28s %-9s %5d good %3d bad %4d s\n' "${target#"$build/"}" "$set" "$passed" "$failed" $((SECONDS - started))
  echo "$passed $failed" >"$log.counts"
}

rm -rf "$logs"
mkdir -p "$logs"
list_jobs >"$logs/jobs"
export build logs
export -f run_job
xargs -P "$(getconf _NPROCESSORS_ONLN)" -L 1 bash -c 'run_job "$@"' job <"$logs/jobs"
awk '{ passed += $1; failed += $2 } END { printf "%d passed, %d failed\n", passed, failed; exit failed > 0 }' \
  "$logs"/*.counts
