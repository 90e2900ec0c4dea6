include(Dependencies)

add_library(orthowave_dft STATIC)
add_library(orthowave::dft ALIAS orthowave_dft)
orthowave_compile_settings(orthowave_dft)
# The longest come first, so that no core waits at the end. At -O3, GCC would vectorize indexed loops with slow gathers.
orthowave_add_unit(orthowave_dft ground_state -O2 orthowave/ground_state/*.cpp)
orthowave_add_unit(orthowave_dft energy -O2 orthowave/structure/*.cpp orthowave/parallel/*.cpp
                   orthowave/pseudo/*.cpp orthowave/basis/*.cpp orthowave/energy/*.cpp)
orthowave_add_unit(orthowave_dft io -O1 orthowave/io/*.cpp)
include(VectorKernels)
set(cif_syntax "${PROJECT_SOURCE_DIR}/src/orthowave/io/structures/crystallography/cif_syntax.cpp")
target_sources(orthowave_dft PRIVATE "${cif_syntax}")
set_source_files_properties("${cif_syntax}" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS "-std=c++17;$<$<CONFIG:Release>:-O1>")
include(EmbeddedData)
target_compile_options(orthowave_dft INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${ORTHOWAVE_CPU_FLAGS}>")
# The library spreads work over threads itself.
target_compile_definitions(orthowave_dft PRIVATE EIGEN_DONT_PARALLELIZE)
target_compile_definitions(orthowave_dft PRIVATE ORTHOWAVE_VERSION="${PROJECT_VERSION}")
if(MPI::MPI_C IN_LIST ORTHOWAVE_DEPENDENCIES)
  target_compile_definitions(orthowave_dft PRIVATE ORTHOWAVE_WITH_MPI)
endif()
target_include_directories(orthowave_dft SYSTEM PRIVATE ${GEMMI_INCLUDE_DIR} ${PEGTL_INCLUDE_DIR})
target_link_libraries(orthowave_dft PUBLIC orthowave::stiefel PRIVATE ${ORTHOWAVE_DEPENDENCIES})

add_executable(orthowave)
orthowave_compile_settings(orthowave)
orthowave_add_unit(orthowave cli -O1 cli/*.cpp)
# For the correlation problem. Eigen's own products would take longer to compile, and to run.
target_compile_definitions(orthowave PRIVATE EIGEN_USE_BLAS)
target_link_libraries(orthowave PRIVATE orthowave::dft orthowave::openblas CLI11::CLI11 fmt::fmt)
