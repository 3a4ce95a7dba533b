foreach(name quick_start sarcos barrett custom_component)
  add_executable(ilr_${name} ${name}.cpp)
  target_link_libraries(ilr_${name} PRIVATE ilr_arm_instances)
  # The examples read as a user's code would, and still share the compiled templates.
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(ilr_${name} PRIVATE -include common/instances.hpp)
  endif()
endforeach()

add_subdirectory(cli)
add_subdirectory(wam)

add_executable(ilr_toys toys/toys.cpp)
target_link_libraries(ilr_toys PRIVATE ilr_instances)

add_custom_target(ilr_examples)
foreach(name cli quick_start sarcos barrett custom_component wam toys)
  if(TARGET ilr_${name})
    add_dependencies(ilr_examples ilr_${name})
  endif()
endforeach()
