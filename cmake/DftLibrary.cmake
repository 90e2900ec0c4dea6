include(Dependencies)

add_library(orthowave_dft STATIC)
add_library(orthowave::dft ALIAS orthowave_dft)
orthowave_compile_settings(orthowave_dft)
foreach(folder structure parallel pseudo basis energy ground_state io)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/orthowave/${folder}/*.cpp")
  target_sources(orthowave_dft PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${folder})
endforeach()
set_target_properties(orthowave_dft PROPERTIES UNITY_BUILD_MODE GROUP)
include(Pseudopotentials)
target_compile_options(orthowave_dft INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${ORTHOWAVE_CPU_FLAGS}>")
# The library spreads work over threads itself.
target_compile_definitions(orthowave_dft PRIVATE EIGEN_DONT_PARALLELIZE)
set_property(SOURCE src/orthowave/io/version.cpp APPEND PROPERTY
  COMPILE_DEFINITIONS ORTHOWAVE_VERSION="${PROJECT_VERSION}")
if(MPI::MPI_C IN_LIST ORTHOWAVE_DEPENDENCIES)
  target_compile_definitions(orthowave_dft PRIVATE ORTHOWAVE_WITH_MPI)
endif()
target_link_libraries(orthowave_dft PUBLIC orthowave::stiefel PRIVATE ${ORTHOWAVE_DEPENDENCIES})

file(GLOB sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/cli/*.cpp")
add_executable(orthowave ${sources})
orthowave_compile_settings(orthowave)
# CLI11 is slow to compile, and nothing here is hot.
set_target_properties(orthowave PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(orthowave PRIVATE -O1)
target_link_libraries(orthowave PRIVATE orthowave::dft CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
