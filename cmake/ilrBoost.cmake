# Defines ilr::boost_headers, or sets ilr_boost_fault. RHEL's and conda-forge's headers come without
# BoostConfig.cmake, and CMake is dropping its own FindBoost.
set(ilr_boost_fault "")
if(TARGET ilr::boost_headers)
  return()
endif()

if(NOT TARGET Boost::headers)
  find_package(Boost 1.71 CONFIG QUIET)
endif()
if(TARGET Boost::headers)
  add_library(ilr::boost_headers INTERFACE IMPORTED)
  set_target_properties(ilr::boost_headers PROPERTIES INTERFACE_LINK_LIBRARIES Boost::headers)
  return()
endif()

find_path(Boost_INCLUDE_DIR boost/version.hpp HINTS ${Boost_ROOT} ${BOOST_ROOT} ENV Boost_ROOT ENV BOOST_ROOT
          PATH_SUFFIXES include)
set(ilr_boost_version 0)
if(EXISTS "${Boost_INCLUDE_DIR}/boost/version.hpp")
  file(STRINGS "${Boost_INCLUDE_DIR}/boost/version.hpp" ilr_boost_version REGEX "^#define BOOST_VERSION ")
  string(REGEX MATCH "[0-9]+" ilr_boost_version "${ilr_boost_version}")
endif()
if(ilr_boost_version GREATER_EQUAL 107100)
  add_library(ilr::boost_headers INTERFACE IMPORTED)
  set_target_properties(ilr::boost_headers PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${Boost_INCLUDE_DIR}")
else()
  set(ilr_boost_fault "ilr needs the headers of Boost 1.71 or later. Install them, or set Boost_INCLUDE_DIR.")
endif()
