#!/usr/bin/env bash
# Builds and runs the project in this folder, against the installed library and then against one
# fetched from git. Usage: check.sh SOURCE EIGEN
set -euo pipefail
source=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# The library must not need the packages of its tests and examples.
flags=(--no-warn-unused-cli -DCMAKE_DISABLE_FIND_PACKAGE_{GTest,CLI11,benchmark}=ON)
warnings="-Wall -Wextra -Wpedantic -Wshadow -isystem $2"
[[ ${ILR_STRICT:-OFF} == OFF ]] || warnings+=" -Werror"

# The oldest compiler that the manual names, if it is there.
if command -v g++-11 >/dev/null; then export CXX=g++-11; fi

# Both ways find the headers in one place. If they also give the same headers and flags, ccache
# then instantiates the templates only once.
place=$work/consumer/_deps/ilr-src
export PATH=/usr/lib/ccache:$PATH CCACHE_DIR=$work/ccache

build_and_run() {
  cmake -S "$source/tests/package" -B "$work/consumer" "${flags[@]}" -DCMAKE_NO_SYSTEM_FROM_IMPORTED=ON \
    -DCMAKE_CXX_FLAGS="$warnings" "$@"
  cmake --build "$work/consumer"
  (cd "$source/tests/data" && "$work/consumer/controller")
  # The same program need not run twice.
  if ! sha256sum --check --status "$work/ran" 2>/dev/null; then
    (cd "$work" && consumer/consumer && consumer/consumer tutorial_0_2.ilr | grep 'whole model:  RMS error 0\.')
    sha256sum "$work/consumer/consumer" >"$work/ran"
  fi
  # Nothing linked ilr::compiled, so it must not have been built.
  [[ -z $(find "$work/consumer" -name 'libilr.*') ]]
  rm -rf "$work/consumer"
}

echo "Installed, and then moved"
cmake -S "$source" -B "$work/ilr" "${flags[@]}" -DILR_BUILD_{TESTS,EXAMPLES}=OFF
cmake --install "$work/ilr" --prefix "$work/first"
mkdir -p "$(dirname "$place")"
mv "$work/first" "$place"
rm -rf "$work/ilr"
build_and_run -DCMAKE_PREFIX_PATH="$place"

echo "Fetched from a repository of the files as they are now, committed or not"
mkdir "$work/repository"
cp -r "$source"/{CMakeLists.txt,cmake,compiled,include} "$work/repository"
git -C "$work/repository" init -q -b main
git -C "$work/repository" add .
git -C "$work/repository" -c user.name=test -c user.email=test@example.invalid commit -qm test
build_and_run -DILR_GIT_URL="file://$work/repository"
