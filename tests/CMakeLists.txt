set(ILR_GOOGLETEST_SOURCE "" CACHE PATH "Build GoogleTest from this folder, as when cross-compiling")
if(ILR_GOOGLETEST_SOURCE)
  set(INSTALL_GTEST OFF)
  add_subdirectory(${ILR_GOOGLETEST_SOURCE} googletest EXCLUDE_FROM_ALL)
  foreach(library gtest gmock gmock_main)
    target_compile_options(${library} PRIVATE -w -O0)
  endforeach()
else()
  find_package(GTest CONFIG QUIET)
endif()
if(NOT TARGET GTest::gmock_main)
  ilr_skip("the tests" GoogleTest)
  return()
endif()
include(GoogleTest)

add_library(ilr_test_support INTERFACE)
target_include_directories(ilr_test_support INTERFACE ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/examples)
target_compile_definitions(ilr_test_support INTERFACE ILR_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
# GCC warns falsely about Eigen's packet loops on vectors of one entry, which tests are full of.
target_compile_options(ilr_test_support INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overflow>)
target_link_libraries(ilr_test_support INTERFACE ilr::ilr GTest::gmock_main)

# A test program's sources are compiled as one, so that they share their template instantiations.
# CTest gives each test a process, but for the suites that share a fitted model.
function(ilr_add_tests name)
  add_executable(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(${name} PRIVATE ilr_test_support)
  set(sharing GearedArm BumpyArm FailedSensor TimidModel)
  list(JOIN sharing .*: filter)
  gtest_discover_tests(${name} TEST_FILTER -LearnedWam.*:${filter}.* DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
  if(regression/arm_test.cpp IN_LIST ARGN)
    foreach(suite IN LISTS sharing)
      add_test(NAME ${suite}.All COMMAND ${name} --gtest_filter=${suite}.*)
      set_tests_properties(${suite}.All PROPERTIES COST 100)
    endforeach()
  endif()
endfunction()

set(kernel_tests core/core_test.cpp kernels/kernels_test.cpp kernels/arm_kernel_test.cpp kernels/predict_kernel_test.cpp)
set(part_tests distributions/gaussian_family_test.cpp distributions/weights_test.cpp
               mixture/fit_test.cpp mixture/update_test.cpp io/table_test.cpp
               signal/prepare_test.cpp signal/clock_test.cpp signal/repair_test.cpp
               storage/atomic_file_test.cpp arm/chain_test.cpp arm/columns_test.cpp
               arm/dynamics_test.cpp arm/friction_memory_test.cpp)
set(model_tests predict/predictor_test.cpp predict/large_arm_test.cpp
                control/feed_forward_test.cpp control/contact_observer_test.cpp
                plan/motion_test.cpp plan/doubt_test.cpp
                regression/arm_test.cpp regression/arm_update_test.cpp regression/friction_test.cpp
                regression/faults_test.cpp regression/description_test.cpp regression/dynamics_test.cpp
                regression/compact_test.cpp regression/mixture_size_test.cpp regression/fit_test.cpp
                regression/hard_data_test.cpp regression/real_logs_test.cpp regression/trend_test.cpp
                regression/update_test.cpp regression/watch_test.cpp regression/threads_test.cpp
                regression/ranges_test.cpp regression/model_file_test.cpp
                release/saved_models_test.cpp release/arms_0_2_test.cpp
                examples/controller_test.cpp examples/toys_test.cpp)

# The checks that need a build of their own (checks.sh) each take one program, from the headers alone.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=thread")
  ilr_add_tests(test_threads regression/threads_test.cpp)
  return()
elseif(CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  ilr_add_tests(test_library ${kernel_tests} ${part_tests} ${model_tests})
  return()
elseif(CMAKE_CROSSCOMPILING)
  ilr_add_tests(test_kernels ${kernel_tests})
  return()
endif()

ilr_add_tests(test_parts ${kernel_tests} ${part_tests})
ilr_add_tests(test_models ${model_tests})
ilr_link_parsed(test_parts)
ilr_link_parsed(test_models)

# The rest builds or runs other programs, or replaces the allocator.
if(NOT CMAKE_SYSTEM_NAME STREQUAL Linux)
  return()
endif()

ilr_add_tests(test_allocation programs/allocation_test.cpp regression/scheduling_test.cpp)
ilr_link_parsed(test_allocation)

add_library(ilr_native_flags OBJECT programs/mixed_flags_native.cpp)
target_compile_options(ilr_native_flags PRIVATE -march=native)
# A shared library with hidden symbols, so that the linker cannot swap its code for the test's.
add_library(ilr_strict_flags SHARED programs/mixed_flags_strict.cpp)
target_compile_options(ilr_strict_flags PRIVATE -O3 -ffast-math -fno-exceptions -fvisibility=hidden -DILR_SCALAR_KERNELS)
foreach(library ilr_native_flags ilr_strict_flags)
  target_include_directories(${library} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${library} PRIVATE ilr::ilr)
endforeach()
add_library(ilr_native_learner OBJECT programs/mixed_flags_learner.cpp)
target_compile_options(ilr_native_learner PRIVATE -O0 -march=native)
target_include_directories(ilr_native_learner PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(ilr_native_learner PRIVATE ilr::compiled)
# These have a program of their own: the linker may take any inline function from a native object,
# which rounds in another way than the ilr program does.
ilr_add_tests(test_mixed_flags programs/mixed_flags_test.cpp)
ilr_link_parsed(test_mixed_flags)
target_link_libraries(test_mixed_flags PRIVATE ilr_native_flags ilr_native_learner ilr_strict_flags)

if(TARGET ilr_cli)
  ilr_add_tests(test_programs programs/cli_test.cpp programs/plan_test.cpp programs/urdf_test.cpp)
  ilr_link_parsed(test_programs)
  target_compile_definitions(test_programs PRIVATE ILR_BIN="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
                             ILR_RAW_LOGS="${CMAKE_CURRENT_BINARY_DIR}/raw_logs")

  # Other programs' libraries write the raw logs, so that they owe nothing to the readers.
  find_program(ILR_PYTHON python3 HINTS /usr/bin)
  execute_process(COMMAND ${ILR_PYTHON} -c "import scipy, zstandard, lz4, rosbag, sensor_msgs" RESULT_VARIABLE no_writers ERROR_QUIET)
  if(no_writers)
    ilr_skip("the tests on raw logs" "Python's scipy, zstandard, lz4, rosbag and sensor_msgs")
  else()
    file(GLOB writers programs/raw_logs/*.py)
    add_custom_command(OUTPUT raw_logs/clean.csv DEPENDS ${writers}
                       COMMAND ${ILR_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/programs/raw_logs/write.py raw_logs)
    target_sources(test_programs PRIVATE programs/raw_test.cpp programs/parsers_test.cpp
                   ${CMAKE_CURRENT_BINARY_DIR}/raw_logs/clean.csv)
    target_link_libraries(test_programs PRIVATE ilr_readers)
  endif()
  include(pytest.cmake)
endif()
if(TARGET ilr_wam_experiments)
  target_sources(test_models PRIVATE examples/wam_test.cpp)
  target_link_libraries(test_models PRIVATE ilr_wam_experiments)
  add_test(NAME LearnedWam.All COMMAND test_models --gtest_filter=LearnedWam.*)
  set_tests_properties(LearnedWam.All PROPERTIES COST 200)
endif()
add_test(NAME Layers.FoldersIncludeOneWayAndTheProgramKeepsToItsUtilities
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/layers.sh ${PROJECT_SOURCE_DIR})

find_package(MuJoCo MODULE QUIET)
if(MuJoCo_FOUND)
  target_sources(test_parts PRIVATE arm/mujoco_test.cpp)
  target_link_libraries(test_parts PRIVATE MuJoCo::MuJoCo)
  if(TARGET ilr_cli)
    target_sources(test_programs PRIVATE programs/urdf_export_test.cpp)
    target_link_libraries(test_programs PRIVATE MuJoCo::MuJoCo)
  endif()
else()
  ilr_skip("the comparison with MuJoCo" MuJoCo)
endif()
find_package(KDL MODULE QUIET)
if(KDL_FOUND)
  target_sources(test_parts PRIVATE arm/kdl_test.cpp)
  target_link_libraries(test_parts PRIVATE KDL::KDL)
else()
  ilr_skip("the comparison with Orocos KDL" "Orocos KDL")
endif()

if(TARGET ilr_cli)
  add_test(NAME Released.AScriptWrittenAgainst_0_2_Passes
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/release/commands_0_2.sh $<TARGET_FILE:ilr_cli>)
endif()
add_test(NAME Package.TheCompiledLibrarySharesNothingOfEigen
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/exports.sh $<TARGET_FILE:ilr_compiled>)
add_test(NAME Package.ReleasedProgramsBuildAndRunInstalledOrFetched
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/check.sh ${PROJECT_SOURCE_DIR} ${EIGEN3_INCLUDE_DIR})
# A high cost starts a test early, so that the short ones fill in beside it.
set_tests_properties(Package.ReleasedProgramsBuildAndRunInstalledOrFetched PROPERTIES COST 200)
add_test(NAME Systems.AptIsWaitedForAndAskedOnce
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/systems.sh apt ${PROJECT_SOURCE_DIR})
add_test(NAME Systems.BoostNeedsNoPackageFile
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/systems.sh boost ${PROJECT_SOURCE_DIR})
if(TARGET ilr_cli)
  add_test(NAME Systems.AWorkspaceGetsTheProgramWithItsOwnFastCdrAndNoTests
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/systems.sh workspace ${PROJECT_SOURCE_DIR})
endif()
add_test(NAME Systems.WithoutMuJoCoTheDemoSaysWhatToDo
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/systems.sh mujoco ${PROJECT_SOURCE_DIR})
