find_package(CLI11 CONFIG QUIET)
if(NOT CLI11_FOUND)
  ilr_skip("the ilr program" CLI11)
  return()
endif()

# Gives `target` the library of `package` and the definition ILR_WITH_<FLAG>, if the system has it.
function(ilr_use_if_found target flag part package header library)
  find_path(${flag}_INCLUDE_DIR ${header} PATH_SUFFIXES urdfdom)
  find_library(${flag}_LIBRARY ${library})
  if(${flag}_INCLUDE_DIR AND ${flag}_LIBRARY)
    target_compile_definitions(${target} PUBLIC ILR_WITH_${flag})
    target_include_directories(${target} SYSTEM PUBLIC ${${flag}_INCLUDE_DIR})
    target_link_libraries(${target} PUBLIC ${${flag}_LIBRARY})
  else()
    ilr_skip("${part}" ${package})
  endif()
endfunction()

# All that reads logs, which the tests share.
add_library(ilr_readers STATIC log.cpp messages.cpp source.cpp
            containers/arrays.cpp containers/bag.cpp containers/input.cpp containers/joint_state.cpp
            containers/matlab.cpp containers/mcap.cpp containers/npy.cpp containers/npz.cpp
            containers/raw_table.cpp containers/sqlite.cpp containers/stamps.cpp containers/tables.cpp
            containers/text.cpp containers/unpack.cpp
            raw/account.cpp raw/clocks.cpp raw/guess.cpp raw/joints.cpp raw/layout.cpp raw/meaning.cpp
            raw/recordings.cpp raw/streams.cpp raw/tracks.cpp)
set_target_properties(ilr_readers PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(ilr_readers PUBLIC ${PROJECT_SOURCE_DIR}/examples)
target_link_libraries(ilr_readers PUBLIC ilr::ilr)
ilr_use_if_found(ilr_readers FASTCDR "ROS 2 bags" "Fast CDR" fastcdr/Cdr.h fastcdr)
ilr_use_if_found(ilr_readers SQLITE "ROS 2 bags in SQLite" sqlite3 sqlite3.h sqlite3)
ilr_use_if_found(ilr_readers ZSTD "bags packed with zstd" libzstd zstd.h zstd)
ilr_use_if_found(ilr_readers LZ4 "bags packed with lz4" liblz4 lz4frame.h lz4)
ilr_use_if_found(ilr_readers ZLIB "gzip files" zlib zlib.h z)
ilr_use_if_found(ilr_readers ZIP ".npz files" libzip zip.h zip)
ilr_use_if_found(ilr_readers MATIO "MATLAB files" matio matio.h matio)

add_executable(ilr_cli main.cpp holdout.cpp info.cpp learn.cpp output.cpp prepare.cpp urdf.cpp use.cpp
               report/advice.cpp report/assessment.cpp report/chart.cpp report/figures.cpp report/html.cpp report/page.cpp)
set_target_properties(ilr_cli PROPERTIES OUTPUT_NAME ilr UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_definitions(ilr_cli PRIVATE ILR_VERSION="${PROJECT_VERSION}")
ilr_use_instances(ilr_cli dynamic 12_4 18_6 21_7)
target_link_libraries(ilr_cli PRIVATE ilr_readers CLI11::CLI11)
ilr_use_if_found(ilr_cli URDF "URDF files" urdfdom urdf_parser/urdf_parser.h urdfdom_model)
find_path(URDFDOM_HEADERS_DIR urdf_model/model.h PATH_SUFFIXES urdfdom_headers)
if(URDFDOM_HEADERS_DIR)
  target_include_directories(ilr_cli SYSTEM PRIVATE ${URDFDOM_HEADERS_DIR})
endif()

if(ILR_INSTALL)
  install(TARGETS ilr_cli OPTIONAL)
endif()
