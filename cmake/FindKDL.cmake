# Orocos KDL, as the target KDL::KDL.
find_path(KDL_INCLUDE_DIR kdl/chain.hpp)
find_library(KDL_LIBRARY orocos-kdl)
include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(KDL REQUIRED_VARS KDL_LIBRARY KDL_INCLUDE_DIR)
if(KDL_FOUND AND NOT TARGET KDL::KDL)
  add_library(KDL::KDL UNKNOWN IMPORTED)
  set_target_properties(KDL::KDL PROPERTIES IMPORTED_LOCATION ${KDL_LIBRARY} INTERFACE_INCLUDE_DIRECTORIES ${KDL_INCLUDE_DIR})
endif()
