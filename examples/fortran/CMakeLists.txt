cmake_minimum_required(VERSION 3.22)
project(fortran_example LANGUAGES Fortran)

find_package(orthowave REQUIRED COMPONENTS fortran)
add_executable(fortran_example eigenvalues.f90)
target_link_libraries(fortran_example PRIVATE orthowave::fortran)
