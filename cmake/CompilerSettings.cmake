if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
if(ORTHOWAVE_SANITIZERS)
  # Unoptimized, with assertions. That compiles fastest, and the tests run this way are small.
  # The three checks left out would guard each member access in Eigen, and double the time.
  set(CMAKE_BUILD_TYPE "")
  set(ORTHOWAVE_PORTABLE ON)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize=null,alignment,vptr -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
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
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${ORTHOWAVE_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  # -fcx-limited-range: complex products need no branch for infinities.
  # -Wno-subobject-linkage: in a unity build, GCC takes each source for a header.
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANGUAGE:CXX>:${ORTHOWAVE_CPU_FLAGS};-Wall;-Wextra;-Wpedantic;-fno-math-errno>"
    "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-fcx-limited-range;-fno-semantic-interposition;-Wno-subobject-linkage>"
    "$<$<BOOL:${ORTHOWAVE_WERROR}>:-Werror>")
endfunction()
