find_package(Eigen3 3.4 REQUIRED NO_MODULE)

add_library(orthowave_stiefel INTERFACE)
add_library(orthowave::stiefel ALIAS orthowave_stiefel)
target_compile_features(orthowave_stiefel INTERFACE cxx_std_20)
target_include_directories(orthowave_stiefel INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(orthowave_stiefel INTERFACE Eigen3::Eigen)
