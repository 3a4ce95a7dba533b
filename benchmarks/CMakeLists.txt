find_package(benchmark CONFIG REQUIRED)
include_directories(${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/examples ${PROJECT_SOURCE_DIR}/tests)

add_executable(ilr_benchmarks learning.cpp machine.cpp planning.cpp prediction.cpp)
target_link_libraries(ilr_benchmarks PRIVATE ilr::compiled benchmark::benchmark_main)
if(TARGET ilr_wam_experiments)
  target_link_libraries(ilr_benchmarks PRIVATE ilr_wam_experiments)
else()
  target_compile_definitions(ilr_benchmarks PRIVATE WITHOUT_WAM)
endif()
find_package(KDL MODULE QUIET)
if(KDL_FOUND)
  target_sources(ilr_benchmarks PRIVATE against_kdl.cpp)
  target_link_libraries(ilr_benchmarks PRIVATE KDL::KDL)
else()
  ilr_skip("the benchmarks against Orocos KDL" "Orocos KDL")
endif()
set_target_properties(ilr_benchmarks PROPERTIES UNITY_BUILD ON)

# It links to no code of other flags, so it takes the headers alone, and leaves the simulator out.
add_executable(ilr_benchmarks_native EXCLUDE_FROM_ALL learning.cpp prediction.cpp)
target_compile_options(ilr_benchmarks_native PRIVATE -O3 -march=native -w -DWITHOUT_WAM)
set_target_properties(ilr_benchmarks_native PROPERTIES UNITY_BUILD ON)
target_link_libraries(ilr_benchmarks_native PRIVATE ilr::ilr benchmark::benchmark_main)

# Only Pinocchio's headers are used, so it needs none of the libraries that it was packaged with.
find_path(PINOCCHIO_INCLUDE_DIR pinocchio/algorithm/rnea.hpp HINTS ${PROJECT_BINARY_DIR}/pinocchio/include)
add_executable(ilr_benchmarks_pinocchio EXCLUDE_FROM_ALL pinocchio.cpp)
target_compile_options(ilr_benchmarks_pinocchio PRIVATE -O3 -march=native -w)
target_link_libraries(ilr_benchmarks_pinocchio PRIVATE ilr::ilr benchmark::benchmark_main)
if(PINOCCHIO_INCLUDE_DIR)
  target_include_directories(ilr_benchmarks_pinocchio SYSTEM PRIVATE ${PINOCCHIO_INCLUDE_DIR})
endif()

add_executable(ilr_memory memory.cpp)
target_link_libraries(ilr_memory PRIVATE ilr::compiled)

add_executable(ilr_excitation excitation.cpp)
target_link_libraries(ilr_excitation PRIVATE ilr::compiled)

add_executable(ilr_batch batch.cpp)
target_link_libraries(ilr_batch PRIVATE ilr::compiled benchmark::benchmark)
