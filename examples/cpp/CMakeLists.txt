cmake_minimum_required(VERSION 3.22)
project(cpp_example LANGUAGES CXX)

find_package(orthowave REQUIRED COMPONENTS stiefel)
add_executable(cpp_example eigenvalues.cpp)
target_link_libraries(cpp_example PRIVATE orthowave::stiefel)
