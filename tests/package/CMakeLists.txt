# A separate project that uses ilr, as an installed package or from a git URL.
cmake_minimum_required(VERSION 3.16)
project(consumer LANGUAGES CXX)

if(ILR_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(ilr GIT_REPOSITORY ${ILR_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(ilr)
  if(TARGET ilr_precompiled)
    message(FATAL_ERROR "ilr builds its own programs inside another project")
  endif()
else()
  find_package(ilr 0.1 REQUIRED)
endif()
add_executable(consumer main.cpp second.cpp)
add_executable(controller predict_only.cpp)

get_target_property(options ilr::ilr INTERFACE_COMPILE_OPTIONS)
if(options)
  message(FATAL_ERROR "ilr exports compiler options: ${options}")
endif()

target_link_libraries(consumer PRIVATE ilr::ilr)
target_link_libraries(controller PRIVATE ilr::ilr)
