#!/usr/bin/env bash
# Fails unless each header includes only its own layer and those before it (docs/internals/architecture.md),
# and the program and the bindings use only what is theirs to use. Usage: layers.sh SOURCE
set -euo pipefail
source=$(realpath "$1")
cd "$source/include/ilr"

# The headers that are named hold only options or terms, which the folders beside them read.
layers='core kernels storage distributions mixture arm/joint_terms.hpp legacy arm arm/identify predict predict.hpp control plan regression/options.hpp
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

# The program and the bindings get the public interface, and these utilities. The next lines name
# every private header that they may include, each with the names of `ilr::detail` that they may use.
utilities='
  core/error.hpp           require require_size
  core/types.hpp           size_of
  core/validate.hpp        require_learnable
  storage/bytes.hpp        crc32 load_little_endian
  storage/file.hpp         last_system_error
  storage/atomic_file.hpp  replace_file replace_file_by
  io/table.hpp             open_to_read
  io/columns.hpp           column_named
  io/fields.hpp            is_digit is_missing_mark list_content lower_case parse_number starts_with trimmed
  io/row_reader.hpp        RowReader
  signal/track.hpp         Role Samples Track pick range_of rough_quantile take_origin
  signal/pace.hpp          runs_forwards
  signal/time_unit.hpp     is_robot_rate rounded time_units
  signal/periods.hpp       Period
  signal/preparation.hpp   Preparation prepare_tracks
  arm/rigid_body.hpp       BodyInertia Pose
  arm/possible_arm.hpp     Matrix4 body_of pseudo_inertia thickened
  arm/identify/survey.hpp  implied_step
  predict/all_rows.hpp     motion_states predict_all_rows require_predicted try_all_rows
  arm/friction_memory.hpp  Travel
  predict/input_ranges.hpp InputRanges
  regression/metrics.hpp   ScoredRows scored_rows
  regression/describe.hpp  DescribedArm DescribedJoint in_terms_of
  regression/diagnose.hpp  likelier_joint_order mend_as_fitted
  regression/holdout.hpp   MotionGauge linear_scores
  regression/inspect.hpp   ModelFile OpenedModel inspect_file learned_ranges physics_at predictor_from_bytes to_bytes'
public=$(grep -rl '^namespace ilr {' . | cut -c3- && echo ilr.hpp predict.hpp)

cd "$source"
find cli python/bindings -name '*.?pp' | xargs awk -v allowed="$(echo $utilities $public)" '
  function refuse(what) { print FILENAME ":" FNR ": may not use " what; failed = 1 }
  BEGIN { for (n = split(allowed, words, " "); n > 0; --n) is_allowed[words[n]] }
  /^ *# *include *["<]ilr\// {
    split($0, parts, /["<>]/)
    if (!(substr(parts[2], 5) in is_allowed)) refuse(parts[2])
  }
  /namespace +(::)?ilr|= *(::)?ilr::detail *;/ { refuse("the namespace of the library as its own") }
  {
    for (rest = $0; match(rest, /detail::[A-Za-z0-9_]*/); rest = substr(rest, RSTART + RLENGTH)) {
      if (!(substr(rest, RSTART + 8, RLENGTH - 8) in is_allowed)) refuse(substr(rest, RSTART, RLENGTH))
    }
  }
  END { exit failed }'
