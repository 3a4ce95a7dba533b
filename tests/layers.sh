#!/usr/bin/env bash
# Fails unless each header includes only its own layer and those before it (docs/architecture.md).
# Usage: layers.sh FOLDER, where FOLDER is include/ilr.
set -euo pipefail
cd "$1"

# The two headers that are named hold only options, which the folders beside them read.
layers='core kernels storage distributions mixture arm arm/identify predict regression/options.hpp
  regression/stream_fit.hpp regression/model regression/baseline regression/freeze
  regression/validate regression/learn regression io signal .'

find . -name '*.hpp' -printf '%P\n' | xargs awk -v layers="${layers//$'\n'/}" '
  function layer_of(path) {
    if (!(path in rank) && !sub(/\/[^\/]*$/, "", path)) path = "."
    if (!(path in rank)) { print "the folder " path " is in no layer"; failed = 1; return 0 }
    return rank[path]
  }
  BEGIN { for (n = split(layers, names, " "); n > 0; --n) rank[names[n]] = n }
  FNR == 1 { own = layer_of(FILENAME) }
  /^ *# *include *("|<ilr\/)/ {
    split($0, parts, /["<>]/)
    if (!sub(/^ilr\//, "", parts[2]) || layer_of(parts[2]) > own) {
      print FILENAME ":" FNR ": may not include " parts[2]
      failed = 1
    }
  }
  END { exit failed }'
