# Settings for this project's own programs. None of them reaches a user's targets.

option(ILR_WARNINGS_AS_ERRORS "Fail on warnings in this project's own programs" OFF)
option(ILR_REQUIRE_PACKAGES "Fail, and do not skip, a part whose package is missing" OFF)

list(APPEND CMAKE_MODULE_PATH ${CMAKE_CURRENT_LIST_DIR})

if(ilr_top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()
if(NOT CMAKE_CXX_STANDARD)
  set(CMAKE_CXX_STANDARD 17)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
# The library is meant to be fast at plain -O2, so that is what gets tested and measured.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wfloat-conversion -Wnon-virtual-dtor
                      $<$<BOOL:${ILR_WARNINGS_AS_ERRORS}>:-Werror>)
endif()

# Says that `part` is left out for want of `package`.
function(ilr_skip part package)
  if(ILR_REQUIRE_PACKAGES)
    message(FATAL_ERROR "${package} is needed for ${part}")
  endif()
  message(NOTICE "ilr: ${package} was not found, so building without ${part}")
endfunction()

# Links `target` to ilr::compiled, and gives it <ilr/ilr.hpp>, which is parsed once for all.
function(ilr_link_parsed target)
  if(NOT TARGET ilr_parsed)
    file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
    add_library(ilr_parsed OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
    target_link_libraries(ilr_parsed PRIVATE ilr::compiled)
    target_precompile_headers(ilr_parsed PRIVATE <ilr/ilr.hpp>)
  endif()
  target_precompile_headers(${target} REUSE_FROM ilr_parsed)
  target_link_libraries(${target} PUBLIC ilr::compiled)
endfunction()
