#pragma once

#include "ilr/kernels/lanes.hpp"

#if defined(ILR_VECTOR_KERNELS) && (defined(__x86_64__) || defined(__i386__))
#define ILR_X86_KERNELS 1
#endif

// GCC 12's loop optimiser can address memory from a null base. Its analysis across functions then
// takes the kernel for one without effects, and drops the call. `noipa` turns that analysis off.
#if defined(__GNUC__) && !defined(__clang__)
#define ILR_OPAQUE [[gnu::noipa]]
#else
#define ILR_OPAQUE
#endif

namespace ilr {

/// An instruction set. `portable` uses 128-bit vectors: SSE2 on x86-64, NEON on AArch64.
enum class Kernel { portable, avx2, avx512 };

/// Whether this processor and this build can run `kernel`.
inline bool is_available(Kernel kernel) noexcept {
#ifdef ILR_X86_KERNELS
  __builtin_cpu_init();
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (kernel == Kernel::avx2) {
    return avx2;
  }
  if (kernel == Kernel::avx512) {
    return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl");
  }
#endif
  return kernel == Kernel::portable;
}

/// Of those that this processor can run.
inline Kernel fastest_kernel() noexcept {
  if (is_available(Kernel::avx512)) {
    return Kernel::avx512;
  }
  return is_available(Kernel::avx2) ? Kernel::avx2 : Kernel::portable;
}

/// Its name, in static storage.
constexpr const char* to_string(Kernel kernel) noexcept {
  if (kernel == Kernel::portable) {
    return "portable";
  }
  return kernel == Kernel::avx2 ? "avx2" : "avx512";
}

namespace detail {

#ifdef ILR_X86_KERNELS
template <class Job>
ILR_OPAQUE [[gnu::target("avx512f,avx512dq,avx512vl,avx2,fma")]] auto run_avx512(
    const Job& job) noexcept {
  return job.template run<64>();
}

template <class Job>
ILR_OPAQUE [[gnu::target("avx2,fma")]] auto run_avx2(const Job& job) noexcept {
  return job.template run<32>();
}
#endif

template <class Job>
ILR_OPAQUE auto run_portable(const Job& job) noexcept {
  return job.template run<16>();
}

/// Runs `job.run<register bytes>()`. A job holds plain numbers and pointers, and no Eigen type.
/// Precondition: `is_available(kernel)`.
template <class Job>
auto dispatch([[maybe_unused]] Kernel kernel, const Job& job) noexcept {
#ifdef ILR_X86_KERNELS
  if (kernel == Kernel::avx512) {
    return run_avx512(job);
  }
  if (kernel == Kernel::avx2) {
    return run_avx2(job);
  }
#endif
  return run_portable(job);
}

}  // namespace detail
}  // namespace ilr
