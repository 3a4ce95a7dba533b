# Debian's mujoco::mujoco target names an include folder that its package lacks.
find_path(MUJOCO_INCLUDE_DIR mujoco/mujoco.h)
find_library(MUJOCO_LIBRARY mujoco)
find_package(CLI11 CONFIG QUIET)
if(NOT MUJOCO_INCLUDE_DIR OR NOT MUJOCO_LIBRARY OR NOT CLI11_FOUND)
  ilr_skip("the WAM example" "MuJoCo or CLI11")
  return()
endif()

add_library(ilr_wam_experiments STATIC arm.cpp experiments.cpp loop.cpp)
set_target_properties(ilr_wam_experiments PROPERTIES UNITY_BUILD ON)
target_compile_definitions(ilr_wam_experiments PRIVATE WAM_MJCF="${CMAKE_CURRENT_SOURCE_DIR}/wam.xml")
target_include_directories(ilr_wam_experiments SYSTEM PRIVATE ${MUJOCO_INCLUDE_DIR})
ilr_use_instances(ilr_wam_experiments 12_4)
target_link_libraries(ilr_wam_experiments PRIVATE ${MUJOCO_LIBRARY})

add_executable(ilr_wam demo.cpp)
ilr_use_instances(ilr_wam)
target_link_libraries(ilr_wam PRIVATE ilr_wam_experiments CLI11::CLI11)
