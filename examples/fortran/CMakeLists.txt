cmake_minimum_required(VERSION 3.22)
project(fortran_example LANGUAGES Fortran)

find_package(orthowave REQUIRED COMPONENTS fortran)
add_executable(fortran_example eigenvalues.f90)
target_link_libraries(fortran_example PRIVATE orthowave::fortran)
add_executable(own_loop own_loop.f90)
target_link_libraries(own_loop PRIVATE orthowave::fortran)
