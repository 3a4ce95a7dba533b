find_package(benchmark CONFIG REQUIRED)
include_directories(${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/tests)

add_executable(ilr_benchmarks learning.cpp machine.cpp prediction.cpp)
ilr_use_instances(ilr_benchmarks 12_4 21_7)
target_link_libraries(ilr_benchmarks PRIVATE benchmark::benchmark_main)
if(TARGET ilr_wam_experiments)
  target_link_libraries(ilr_benchmarks PRIVATE ilr_wam_experiments)
else()
  target_compile_definitions(ilr_benchmarks PRIVATE WITHOUT_WAM)
endif()
set_target_properties(ilr_benchmarks PROPERTIES UNITY_BUILD ON)

# It links to no code of other flags, so it leaves the simulator out.
add_executable(ilr_benchmarks_native EXCLUDE_FROM_ALL learning.cpp prediction.cpp ../examples/common/instance.cpp)
target_compile_options(ilr_benchmarks_native PRIVATE -O3 -march=native -w -DWITHOUT_WAM -DILR_SIZES=21,7)
target_include_directories(ilr_benchmarks_native PRIVATE ${PROJECT_SOURCE_DIR}/examples)
target_link_libraries(ilr_benchmarks_native PRIVATE ilr::ilr benchmark::benchmark_main)

add_executable(ilr_memory memory.cpp)
ilr_use_instances(ilr_memory 12_4 21_7)
