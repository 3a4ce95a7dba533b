#pragma once

// The optional library `ilr::compiled` (docs/install.md). Its users define ILR_COMPILED, and its
// own source also defines ILR_BUILDING_COMPILED.
//
// - ILR_EXPORT marks what that library exports. All else in it is hidden, so that the linker never
//   mixes its copy of an Eigen function with one that was built with other flags.
// - ILR_READY marks a function that it holds, and that is `inline` without it.
// - ILR_DEFINITIONS is defined where the bodies of those functions must be read.

#ifndef ILR_EXPORT
#if !defined(ILR_COMPILED)
#define ILR_EXPORT
#elif !defined(_WIN32)
#define ILR_EXPORT __attribute__((visibility("default")))
#elif defined(ILR_BUILDING_COMPILED)
#define ILR_EXPORT __declspec(dllexport)
#else
#define ILR_EXPORT __declspec(dllimport)
#endif
#endif

#ifdef ILR_COMPILED
#define ILR_READY ILR_EXPORT
#else
#define ILR_READY inline
#endif

#if !defined(ILR_COMPILED) || defined(ILR_BUILDING_COMPILED)
#define ILR_DEFINITIONS 1
#endif
