# ilr::compiled. Unless it is asked for, it is built only for a target that links it.

# Only a shared library can keep its copies of Eigen's functions apart from its users' copies.
add_library(ilr_compiled SHARED compiled/ilr.cpp)
add_library(ilr::compiled ALIAS ilr_compiled)
target_compile_definitions(ilr_compiled PUBLIC ILR_COMPILED)
target_link_libraries(ilr_compiled PUBLIC ilr::ilr)
# Its binary interface is that of the headers of one version.
set_target_properties(ilr_compiled PROPERTIES EXPORT_NAME compiled OUTPUT_NAME ilr SOVERSION ${PROJECT_VERSION}
                      CXX_VISIBILITY_PRESET hidden)
if(NOT ilr_with_compiled)
  set_target_properties(ilr_compiled PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
if(CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
  # It calls its own copies of the standard library's templates too. It looks up all other functions
  # when it is loaded, and not in a control loop's first tick.
  target_link_options(ilr_compiled PRIVATE LINKER:-Bsymbolic-functions LINKER:-z,now)
endif()
