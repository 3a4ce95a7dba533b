find_package(benchmark CONFIG REQUIRED)
if(NOT TARGET ilr_wam_experiments)
  message(FATAL_ERROR "The benchmarks need the WAM example, and so MuJoCo and CLI11")
endif()
include_directories(${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/tests)

add_executable(ilr_benchmarks learning.cpp machine.cpp prediction.cpp)
ilr_use_instances(ilr_benchmarks 21_7)
target_link_libraries(ilr_benchmarks PRIVATE ilr_wam_experiments benchmark::benchmark_main)
set_target_properties(ilr_benchmarks PROPERTIES UNITY_BUILD ON)

# It links to no code of other flags, so it leaves the simulator out.
add_executable(ilr_benchmarks_native EXCLUDE_FROM_ALL learning.cpp prediction.cpp ../examples/common/instance.cpp)
target_compile_options(ilr_benchmarks_native PRIVATE -O3 -march=native -w -DWITHOUT_WAM -DILR_SIZES=21,7)
target_include_directories(ilr_benchmarks_native PRIVATE ${PROJECT_SOURCE_DIR}/examples)
target_link_libraries(ilr_benchmarks_native PRIVATE ilr::ilr benchmark::benchmark_main)

add_executable(ilr_memory memory.cpp)
ilr_use_instances(ilr_memory 12_4 21_7)
