#!/usr/bin/env bash
# How the project builds on systems unlike this one. Usage: systems.sh apt|mujoco|boost|workspace SOURCE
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
  need there
  grep 'has no absent' said
  diff calls - <<<$'-qq update\n-qq install -y --no-install-recommends there\n-qq install -y --no-install-recommends there'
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

# Boost's headers in a folder of their own, with no package file.
check_boost() {
  mkdir -p prefix/include/boost
  local flags=(-DCMAKE_DISABLE_FIND_PACKAGE_Boost=ON -DCMAKE_EXPORT_COMPILE_COMMANDS=ON)
  local headers_alone=(-S "$source" -B ilr "${flags[@]}" -DILR_BUILD_{TESTS,EXAMPLES}=OFF -DCMAKE_PREFIX_PATH="$work/prefix")
  echo '#define BOOST_VERSION 106600' >prefix/include/boost/version.hpp
  if cmake "${headers_alone[@]}" >said 2>&1; then exit 1; fi
  grep 'Boost 1.71 or later' said

  echo '#define BOOST_VERSION 107500' >prefix/include/boost/version.hpp
  cmake "${headers_alone[@]}"
  cmake --install ilr --prefix installed >/dev/null
  cmake -S "$source/examples/tutorial" -B user "${flags[@]}" "-DCMAKE_PREFIX_PATH=$work/installed;$work/prefix"
  grep -F "$work/prefix/include" user/compile_commands.json
}

# As colcon configures it, in a workspace whose Fast CDR has its headers in a folder of their own.
check_workspace() {
  mkdir -p ros/{include/fastcdr/fastcdr,lib/cmake/fastcdr}
  touch ros/include/fastcdr/fastcdr/Cdr.h ros/lib/libfastcdr.so
  cat >ros/lib/cmake/fastcdr/fastcdr-config.cmake <<END
add_library(fastcdr SHARED IMPORTED)
set_target_properties(fastcdr PROPERTIES IMPORTED_LOCATION $work/ros/lib/libfastcdr.so
                      INTERFACE_INCLUDE_DIRECTORIES $work/ros/include/fastcdr)
END
  cmake -S "$source" -B plain -DCMAKE_PREFIX_PATH="$work/ros" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
    -DBUILD_TESTING=OFF -DILR_BUILD_PROGRAM=ON -DILR_BUILD_EXAMPLES=OFF
  grep -qF "$work/ros/include/fastcdr" plain/compile_commands.json
  grep -rqF "$work/ros/lib/libfastcdr.so" plain --include=build.ninja --include=link.txt
  [[ ! -e plain/tests && ! -e plain/examples ]]
}

"check_$1"
