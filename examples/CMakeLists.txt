# The examples read as a user's code would, and still share the compiled templates.
foreach(name quick_start sarcos barrett custom_component)
  add_executable(ilr_${name} ${name}.cpp)
  ilr_use_instances(ilr_${name} dynamic 12_4 21_7)
endforeach()

add_subdirectory(cli)
add_subdirectory(wam)

add_executable(ilr_toys toys/toys.cpp)
ilr_use_instances(ilr_toys dynamic)

add_custom_target(ilr_examples)
foreach(name cli quick_start sarcos barrett custom_component toys)
  if(TARGET ilr_${name})
    add_dependencies(ilr_examples ilr_${name})
  endif()
endforeach()
if(TARGET ilr_wam_experiments)
  add_dependencies(ilr_examples ilr_wam)
endif()
