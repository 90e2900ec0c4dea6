cmake_minimum_required(VERSION 3.22)
project(c_example LANGUAGES C)

find_package(orthowave REQUIRED COMPONENTS c)
add_executable(c_example eigenvalues.c)
target_link_libraries(c_example PRIVATE orthowave::c m)
