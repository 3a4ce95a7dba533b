#!/usr/bin/env bash
# How the project builds on systems unlike this one. Usage: systems.sh apt|mujoco SOURCE
set -euo pipefail
source=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# A stand-in for apt, which has only the package "there", and is locked when it is first called.
check_apt() {
  mkdir bin
  printf '#!/bin/sh\nexit 1\n' >bin/dpkg-query
  printf '#!/bin/sh\nexec "$@"\n' >bin/sudo
  printf '#!/bin/sh\n[ "$2" != there ] || echo there\n' >bin/apt-cache
  printf '#!/bin/sh\n[ -f calls ] || { touch calls; echo "E: Could not get lock"; exit 100; }\necho "$*" >>calls\n' >bin/apt-get
  chmod +x bin/*
  PATH=$work/bin:$PATH
  source "$source/cmake/packages.sh"
  need there absent >said
  need absent
  grep 'has no absent' said
  diff calls - <<<$'-qq update\n-qq install -y --no-install-recommends there'
}

check_mujoco() {
  cmake -S "$source" -B plain -DCMAKE_DISABLE_FIND_PACKAGE_MuJoCo=ON -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
  if grep -q -e -Werror plain/compile_commands.json; then
    echo "warnings are errors by default"
    exit 1
  fi
  if cmake --build plain --target ilr_wam >said 2>&1; then exit 1; fi
  grep MuJoCo_ROOT said

  mkdir -p download/include/mujoco download/lib
  touch download/include/mujoco/mujoco.h download/lib/libmujoco.so
  MuJoCo_ROOT=$work/download cmake -S "$source" -B pointed
  grep "MuJoCo_LIBRARY.*$work/download" pointed/CMakeCache.txt

  # The benchmarks configure without it too, wherever Google Benchmark is installed.
  if ! cmake -B plain -S "$source" -DILR_BUILD_BENCHMARKS=ON >said 2>&1; then
    grep benchmarkConfig said
  fi
}

"check_$1"
