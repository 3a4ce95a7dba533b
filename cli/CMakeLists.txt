find_package(CLI11 CONFIG QUIET)
if(NOT CLI11_FOUND)
  ilr_skip("the ilr program" CLI11)
  return()
endif()

# Gives `target` a library and the definition ILR_WITH_<FLAG>, or says what is left out without it.
function(ilr_use_or_skip target flag part package library)
  if(library)
    target_compile_definitions(${target} PUBLIC ILR_WITH_${flag})
    target_link_libraries(${target} PUBLIC ${library})
  else()
    ilr_skip("${part}" ${package})
  endif()
endfunction()

# For a library that a ROS workspace may have beside the system's. Only its own package file is sure
# to pair it with its headers. The names that its target has had follow `package`.
function(ilr_use_package target flag part package)
  find_package(${package} CONFIG QUIET)
  set(library "")
  foreach(name IN LISTS ARGN)
    if(TARGET ${name} AND NOT library)
      set(library ${name})
    endif()
  endforeach()
  ilr_use_or_skip(${target} ${flag} "${part}" ${package} "${library}")
endfunction()

# For a library that need not have a package file. Its header is looked for beside it first.
function(ilr_use_library target flag part package header name)
  find_library(${flag}_LIBRARY ${name})
  get_filename_component(folder "${${flag}_LIBRARY}" DIRECTORY)
  find_path(${flag}_INCLUDE_DIR ${header} PATHS ${folder}/../include ${folder}/../../include NO_DEFAULT_PATH)
  find_path(${flag}_INCLUDE_DIR ${header})
  set(library "")
  if(${flag}_INCLUDE_DIR AND ${flag}_LIBRARY)
    target_include_directories(${target} SYSTEM PUBLIC ${${flag}_INCLUDE_DIR})
    set(library ${${flag}_LIBRARY})
  endif()
  ilr_use_or_skip(${target} ${flag} "${part}" ${package} "${library}")
endfunction()

# All that reads logs, which the tests share.
add_library(ilr_readers STATIC log.cpp messages.cpp source.cpp
            containers/arrays.cpp containers/bag.cpp containers/bag_files.cpp containers/input.cpp
            containers/joint_state.cpp containers/json.cpp containers/json_tables.cpp
            containers/matlab.cpp containers/matlab_outline.cpp
            containers/mcap.cpp containers/npy.cpp containers/npz.cpp containers/ros1.cpp
            containers/raw_table.cpp containers/sqlite.cpp containers/stamps.cpp containers/tables.cpp
            containers/text.cpp containers/unpack.cpp
            raw/account.cpp raw/arms.cpp raw/clocks.cpp raw/guess.cpp raw/joints.cpp raw/layout.cpp raw/meaning.cpp
            raw/recordings.cpp raw/streams.cpp raw/tracks.cpp)
set_target_properties(ilr_readers PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(ilr_readers PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(ilr_readers PUBLIC ilr::compiled)
ilr_use_package(ilr_readers FASTCDR "ROS 2 bags" fastcdr fastcdr)
ilr_use_package(ilr_readers YAML "the check for missing parts of a bag" yaml-cpp yaml-cpp::yaml-cpp yaml-cpp)
ilr_use_package(ilr_readers JSON "JSON files" nlohmann_json nlohmann_json::nlohmann_json)
ilr_use_library(ilr_readers BZIP2 "bags packed with bzip2" libbz2 bzlib.h bz2)
ilr_use_library(ilr_readers SQLITE "ROS 2 bags in SQLite" sqlite3 sqlite3.h sqlite3)
ilr_use_library(ilr_readers ZSTD "bags packed with zstd" libzstd zstd.h zstd)
ilr_use_library(ilr_readers LZ4 "bags packed with lz4" liblz4 lz4frame.h lz4)
ilr_use_library(ilr_readers ZLIB "gzip files" zlib zlib.h z)
ilr_use_library(ilr_readers ZIP ".npz files" libzip zip.h zip)
ilr_use_library(ilr_readers MATIO "MATLAB files" matio matio.h matio)

add_executable(ilr_cli main.cpp contacts.cpp diagnosis.cpp export.cpp holdout.cpp info.cpp learn.cpp output.cpp overwrite.cpp prepare.cpp use.cpp
               plan/command.cpp plan/limits.cpp
               urdf/description.cpp urdf/matching.cpp urdf/rewrite.cpp urdf/robot.cpp urdf/xml.cpp
               report/advice.cpp report/assessment.cpp report/chart.cpp report/figures.cpp report/html.cpp report/page.cpp)
set_target_properties(ilr_cli PROPERTIES OUTPUT_NAME ilr UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_definitions(ilr_cli PRIVATE ILR_VERSION="${PROJECT_VERSION}")
target_link_libraries(ilr_cli PRIVATE ilr_readers CLI11::CLI11)
ilr_use_package(ilr_cli URDF "URDF files" urdfdom urdfdom::urdfdom_model)
ilr_use_library(ilr_cli XML "URDF files" pugixml pugixml.hpp pugixml)

if(ILR_INSTALL)
  # It finds ilr::compiled wherever the installation is moved.
  file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_property(TARGET ilr_cli APPEND PROPERTY INSTALL_RPATH $<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>/${to_libraries})
  install(TARGETS ilr_cli OPTIONAL)
endif()
