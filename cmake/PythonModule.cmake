# The Python package. pip builds it through pyproject.toml.
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED)

pybind11_add_module(orthowave_python NO_EXTRAS src/bindings/python/module.cpp)
orthowave_compile_settings(orthowave_python)
target_compile_options(orthowave_python PRIVATE -O2)
target_link_libraries(orthowave_python PRIVATE orthowave::dft)

# With python/ of the build folder in PYTHONPATH, the package works without being installed.
set(package ${PROJECT_BINARY_DIR}/python/orthowave)
set_target_properties(orthowave_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS src/bindings/python/orthowave/*.py)
foreach(module ${modules})
  cmake_path(GET module FILENAME name)
  configure_file(${module} ${package}/${name} COPYONLY)
endforeach()

if(SKBUILD)
  install(TARGETS orthowave_python DESTINATION orthowave COMPONENT python)
  install(TARGETS orthowave DESTINATION "${SKBUILD_SCRIPTS_DIR}" COMPONENT python)
endif()
