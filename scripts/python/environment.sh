#!/usr/bin/env bash
# Makes a virtual environment with the packages of a list, unless it has them: environment.sh PYTHON FOLDER LIST [FLAG]
set -euo pipefail

python=$1 folder=$2 list=$3
! cmp -s "$list" "$folder/installed.txt" || exit 0
echo "setup: installing the packages of $list into $folder"
"$python" -m venv --clear "${@:4}" "$folder"
"$folder/bin/python" -m pip install --quiet --no-compile --disable-pip-version-check --requirement "$list"
cp "$list" "$folder/installed.txt"
