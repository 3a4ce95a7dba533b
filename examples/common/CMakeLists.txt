# The templates are instantiated once here, for all programs, tests and benchmarks.
add_library(ilr_instances STATIC instance_dynamic.cpp instance_12_4.cpp)
target_include_directories(ilr_instances PUBLIC ${PROJECT_SOURCE_DIR}/examples)
target_link_libraries(ilr_instances PUBLIC ilr::ilr)

add_library(ilr_arm_instances STATIC EXCLUDE_FROM_ALL instance_18_6.cpp instance_21_7.cpp)
target_link_libraries(ilr_arm_instances PUBLIC ilr_instances)
