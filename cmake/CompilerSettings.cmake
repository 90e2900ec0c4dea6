if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_EXTENSIONS OFF)

# Eigen aligns its arrays by instruction set, so code that shares them needs the same flag.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native ORTHOWAVE_HAS_MARCH_NATIVE)
set(ORTHOWAVE_CPU_FLAGS "")
if(ORTHOWAVE_HAS_MARCH_NATIVE AND NOT ORTHOWAVE_PORTABLE)
  set(ORTHOWAVE_CPU_FLAGS -march=native)
endif()

# The flags of every target that this project compiles.
function(orthowave_compile_settings target)
  # -fcx-limited-range: complex products need no branch for infinities.
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANGUAGE:CXX>:${ORTHOWAVE_CPU_FLAGS};-Wall;-Wextra;-Wpedantic;-fno-math-errno>"
    "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-fcx-limited-range;-fno-semantic-interposition>"
    "$<$<BOOL:${ORTHOWAVE_WERROR}>:-Werror>")
endfunction()
