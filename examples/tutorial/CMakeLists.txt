# The programs of docs/tutorial.md. This is a project of its own, as yours will be.
cmake_minimum_required(VERSION 3.16)
project(ilr_tutorial CXX)

find_package(ilr REQUIRED)
foreach(program record track)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE ilr::ilr)
endforeach()
