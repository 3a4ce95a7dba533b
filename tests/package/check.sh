#!/usr/bin/env bash
# Builds and runs the project in this folder. Usage: check.sh installed|fetched SOURCE
set -euo pipefail
source=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# The library must not need the packages of its tests and examples.
flags=(--no-warn-unused-cli -DCMAKE_DISABLE_FIND_PACKAGE_{GTest,CLI11,benchmark}=ON)

if [[ $1 == installed ]]; then
  cmake -S "$source" -B "$work/ilr" "${flags[@]}" -DILR_BUILD_{TESTS,EXAMPLES}=OFF
  cmake --install "$work/ilr" --prefix "$work/first"
  mv "$work/first" "$work/moved"
  rm -rf "$work/ilr"
  flags+=(-DCMAKE_PREFIX_PATH="$work/moved")
else
  # A repository of the files as they are now, committed or not.
  mkdir "$work/repository"
  cp -r "$source"/{CMakeLists.txt,cmake,include} "$work/repository"
  git -C "$work/repository" init -q -b main
  git -C "$work/repository" add .
  git -C "$work/repository" -c user.name=test -c user.email=test@example.invalid commit -qm test
  flags+=(-DILR_GIT_URL="file://$work/repository")
fi
cmake -S "$source/tests/package" -B "$work/consumer" "${flags[@]}"
cmake --build "$work/consumer"
cd "$source/tests/data"
"$work/consumer/consumer"
"$work/consumer/controller"
