#!/usr/bin/env bash
# Fails if ilr::compiled shares a function of Eigen's with other files, which may be built for another
# instruction set. Usage: exports.sh LIBRARY
set -euo pipefail
symbols=$(nm -D "$1")
grep -q ' _ZN3ilr6detail7Learner' <<<"$symbols"
! grep -E ' _ZNK?5Eigen' <<<"$symbols"
