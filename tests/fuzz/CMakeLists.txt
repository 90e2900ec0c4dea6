# A project of its own, which tools/fuzz configures with clang. It compiles only what reads input.
cmake_minimum_required(VERSION 3.22)
project(orthowave_fuzz LANGUAGES CXX)
cmake_path(SET PROJECT_SOURCE_DIR NORMALIZE "${CMAKE_CURRENT_SOURCE_DIR}/../..")
set(library "${PROJECT_SOURCE_DIR}/src/orthowave")

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(OpenMP REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET fmt hdf5 libxc openblas spglib tomlplusplus zlib)

set(CMAKE_CXX_STANDARD 20)
add_compile_options(-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -ffunction-sections
                    -fsanitize=address,undefined -fno-sanitize-recover=all)
# What no reader calls is dropped, with all that it would need.
add_link_options(-fsanitize=fuzzer,address,undefined -Wl,--gc-sections)

file(GLOB_RECURSE numerics "${library}/structure/*.cpp" "${library}/pseudo/*.cpp")
foreach(name basis/settings basis/brillouin_zone basis/named_points basis/grid basis/sphere parallel/lapack
        parallel/threads parallel/team energy/xc/functional energy/xc/vector_pbe
        ground_state/levels/band_path)
  list(APPEND numerics "${library}/${name}.cpp")
endforeach()
file(GLOB_RECURSE readers CONFIGURE_DEPENDS "${library}/io/*.cpp")
list(FILTER readers EXCLUDE REGEX "/io/(results/|report/|version)")
add_library(orthowave_dft STATIC ${numerics} ${readers})
set_source_files_properties(${numerics} PROPERTIES UNITY_GROUP numerics)
set_source_files_properties(${readers} PROPERTIES UNITY_GROUP readers)
set_source_files_properties("${library}/io/structures/crystallography/cif_syntax.cpp" PROPERTIES UNITY_GROUP cif COMPILE_OPTIONS -std=c++17)
set_target_properties(orthowave_dft PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_compile_options(orthowave_dft PUBLIC -fsanitize=fuzzer-no-link)
target_include_directories(orthowave_dft PUBLIC "${PROJECT_SOURCE_DIR}/src")
target_link_libraries(orthowave_dft PUBLIC Eigen3::Eigen PkgConfig::LIBRARIES OpenMP::OpenMP_CXX)
include("${PROJECT_SOURCE_DIR}/cmake/EmbeddedData.cmake")

file(GLOB targets CONFIGURE_DEPENDS *.cpp)
foreach(source ${targets})
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE orthowave_dft)
endforeach()
