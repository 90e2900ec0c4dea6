cmake_minimum_required(VERSION 3.22)
project(mpi_example LANGUAGES CXX)

find_package(orthowave REQUIRED COMPONENTS stiefel)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
add_executable(mpi_example laplacian.cpp)
target_link_libraries(mpi_example PRIVATE orthowave::stiefel MPI::MPI_CXX)
