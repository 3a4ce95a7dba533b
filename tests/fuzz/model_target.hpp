#pragma once

#include <algorithm>
#include <ilr/regression/freeze/freeze.hpp>
#include <ilr/regression/model/model_file.hpp>
#include <string>

namespace fuzz {

inline bool predicts_soundly(const ilr::detail::FrozenModel& model) {
  const auto predictor =
      ilr::detail::Access::predictor<ilr::Dynamic, ilr::Dynamic>(ilr::detail::Tables(model), {});
  auto out = predictor.make_output(ilr::Want::stddev | ilr::Want::jacobian | ilr::Want::mode);
  return predictor.predict(Eigen::VectorXd::Ones(model.inputs), out) != ilr::Status::ok ||
         (out.mean.allFinite() && out.stddev.allFinite() && out.mode.allFinite() &&
          out.jacobian.allFinite());
}

/// A model file is refused, or gives a status or finite predictions. Its checksums are made right
/// first, or no mutation would get past them.
inline bool model_is_sound(const std::string& bytes) {
  namespace detail = ilr::detail;
  if (bytes.size() < detail::header_size + 4) {
    return !detail::open_envelope(detail::model_kind, bytes, ilr::Dynamic, ilr::Dynamic)
                .fault.empty();
  }
  const std::string sealed =
      detail::seal(detail::model_kind, detail::load_little_endian<int>(&bytes[12]),
                   detail::load_little_endian<int>(&bytes[16]),
                   bytes.substr(detail::header_size, bytes.size() - detail::header_size - 4),
                   std::clamp<int>(bytes[8], 1, detail::format_version));
  detail::FrozenModel frozen;
  if (detail::decode_frozen(sealed, ilr::Dynamic, ilr::Dynamic, frozen).empty() &&
      !predicts_soundly(frozen)) {
    return false;
  }
  try {
    const auto saved = detail::decode_model(sealed);
    return predicts_soundly(detail::freeze(saved.state, saved.options.fallback, 1));
  } catch (const ilr::Error&) {
    return true;
  }
}

}  // namespace fuzz
