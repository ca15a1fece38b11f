#!/usr/bin/env bash
# Installs what is missing of some groups of packages: scripts/setup.sh build [test] [lint] [bench] [plot] ...
# On Debian and Ubuntu it uses apt-get, with sudo when not root. Elsewhere it only lists what is needed.
set -euo pipefail

packages_of() {
  case $1 in
    build) echo gcc libc6-dev make pkg-config lua5.4 liblua5.4-dev lua-argparse libopenblas-dev liblapacke-dev \
      libsdp-dev zlib1g-dev libedit-dev libmatio-dev ;;
    test) echo lua-busted python3-dev python3-numpy python3-scipy python3-pytest gnuplot-nox openmpi-bin g++ \
      libflint-arb-dev ;;
    lint) echo clang-format clang-tidy lua-check shellcheck libflint-arb-dev ;;
    bench) echo python3-numpy python3-scipy python3-torch ;;
    python) echo python3-dev python3-venv ;;
    plot) echo gnuplot-nox ;;
    install) echo luarocks man-db python3-pip python3-venv ;;
    mpi) echo openmpi-bin mpich ;; # mpirun stays Open MPI's, which has the higher priority
    slurm) echo slurmctld slurmd slurm-client munge iproute2 ;;
    compiler) echo clang-19 ;;
    *) echo "setup: unknown group '$1'" >&2 && return 2 ;;
  esac
}

is_installed() {
  case $1 in
    gnuplot-nox) ! command -v gnuplot >/dev/null || return 0 ;;
    libflint-arb-dev) [ ! -e /usr/include/flint/acb_mat.h ] || return 0 ;;
  esac
  [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

wanted=()
for group in "${@:-build}"; do
  listed=$(packages_of "$group")
  read -ra names <<<"$listed"
  wanted+=("${names[@]}")
done

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
  echo "setup: this is not Debian or Ubuntu, so nothing is installed. qroof needs your system's equivalents of:"
  echo "  ${wanted[*]}"
  exit 0
fi

missing=()
for package in "${wanted[@]}"; do
  is_installed "$package" || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

as_root=()
if [ "$(id -u)" -ne 0 ]; then
  command -v sudo >/dev/null || { echo "setup: as root, run: apt-get install ${missing[*]}" >&2 && exit 1; }
  as_root=(sudo)
fi
echo "setup: installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq || echo "setup: some package lists could not be updated; trying with the others" >&2
# Since Debian 13, Arb is a part of FLINT.
[ -n "$(apt-cache madison libflint-arb-dev)" ] || missing=("${missing[@]/#libflint-arb-dev/libflint-dev}")
# A machine that has just started is often busy with its own upgrades.
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300 install -y -qq \
  --no-install-recommends "${missing[@]}"
