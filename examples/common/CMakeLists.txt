# The headers are parsed once here, and the templates instantiated once, for all programs, tests and
# benchmarks.
file(GENERATE OUTPUT empty.cpp CONTENT "")
# This file is only there for the header's sake, and is never linked. Compiling it would instantiate
# much of Eigen for nothing.
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/empty.cpp PROPERTIES
                            COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-E>)
add_library(ilr_precompiled OBJECT ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
target_link_libraries(ilr_precompiled PRIVATE ilr::ilr)
target_precompile_headers(ilr_precompiled PRIVATE instances.hpp)

# Gives `target` instances.hpp, ready parsed, and links it to the instances of the sizes that follow.
function(ilr_use_instances target)
  target_precompile_headers(${target} REUSE_FROM ilr_precompiled)
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR}/examples)
  list(TRANSFORM ARGN PREPEND ilr_instance_)
  target_link_libraries(${target} PUBLIC ilr::ilr ${ARGN})
endfunction()

foreach(size dynamic 12_4 18_6 21_7)
  add_library(ilr_instance_${size} STATIC EXCLUDE_FROM_ALL instance.cpp)
  string(REPLACE _ , arguments ${size})
  string(REPLACE dynamic ilr::Dynamic arguments ${arguments})
  target_compile_definitions(ilr_instance_${size} PRIVATE ILR_SIZES=${arguments})
  ilr_use_instances(ilr_instance_${size})
endforeach()
