#pragma once

#include <type_traits>
#include <utility>

#include "ilr/core/random.hpp"

/// Detects the optional parts of the component contract (docs/mixtures.md).
namespace ilr::detail {

template <template <class> class Expression, class Type, class = void>
inline constexpr bool supports = false;
template <template <class> class Expression, class Type>
inline constexpr bool supports<Expression, Type, std::void_t<Expression<Type>>> = true;

template <class Component>
using EvidenceOf = decltype(std::declval<const Component&>().log_evidence(
    std::declval<const typename Component::Statistics&>()));

template <class Component>
using SampleOf =
    decltype(std::declval<const Component&>().sample_log_likelihood(std::declval<Random&>()));

template <class Component>
using InputsOf = decltype(std::declval<const Component&>().inputs());

template <class Component>
using MeanOf = decltype(std::declval<const typename Component::Statistics&>().mean());

/// The number of leading columns that say where a row lies.
template <class Component>
Index location_columns(const Component& component) {
  if constexpr (supports<InputsOf, Component>) {
    return component.inputs();
  } else {
    return component.dim();
  }
}

}  // namespace ilr::detail
