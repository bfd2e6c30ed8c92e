#!/bin/sh
# Installs the Debian packages that are missing. On another system it names what is needed.
# Usage: setup.sh [run | test | lint]    each includes the ones before it
set -eu

run='gcc make libc6-dev pkg-config liblua5.4-dev libsundials-dev libsuitesparse-dev libhdf5-dev
  libcminpack-dev liblapack-dev gnuplot-nox fonts-dejavu-core'
test='g++ clang git lua5.4 luarocks dpkg-dev man-db openmpi-bin mpich hdf5-tools poppler-utils
  ffmpeg octave python3 python3-h5py python3-xarray python3-h5netcdf python3-netcdf4 python3-yaml
  libedit2 procps'
lint='clang-format clang-tidy lua-check mypy shellcheck'

case ${1:-run} in
  run) wanted=$run ;;
  test) wanted="$run $test" ;;
  lint) wanted="$run $test $lint" ;;
  *)
    echo "usage: $0 [run | test | lint]" >&2
    exit 2
    ;;
esac

has() { command -v "$1" >/dev/null 2>&1; }

if ! has apt-get || ! has dpkg-query; then
  cat >&2 <<END
This system has no apt-get, so nothing is installed for you. viscopat needs a C11 compiler,
GNU make, pkg-config, Lua 5.4, SUNDIALS (IDA), SuiteSparse (KLU), HDF5 and cminpack, each with its
headers, LAPACK, and gnuplot for pictures. Debian's names for what this target needs are:
  $wanted
doc/install.md tells how to get them from conda-forge, or use them from other places.
END
  exit 0
fi

set --
for package in $wanted; do
  dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q ' installed$' ||
    set -- "$@" "$package"
done
[ $# -gt 0 ] || exit 0

as_root='env'
if [ "$(id -u)" -ne 0 ]; then
  if ! has sudo; then
    echo "These packages are missing, and there is no sudo. As root, run: apt-get install $*" >&2
    echo "Without root, conda-forge has them: see doc/install.md." >&2
    exit 1
  fi
  as_root='sudo'
fi

echo "Installing with apt-get: $*" >&2
$as_root apt-get update -qq || echo 'apt-get update failed; trying with the lists at hand' >&2
$as_root DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
  -o DPkg::Lock::Timeout=120 "$@"
