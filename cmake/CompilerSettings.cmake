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

# GCC 12 warns of its own AVX-512 intrinsics (its bug 105593).
set(ORTHOWAVE_FALSE_WARNINGS "")
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12\\." AND ORTHOWAVE_CPU_FLAGS)
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} ${ORTHOWAVE_CPU_FLAGS} -dM -E -x c++ /dev/null OUTPUT_VARIABLE macros)
  if(macros MATCHES __AVX512F__)
    set(ORTHOWAVE_FALSE_WARNINGS -Wno-uninitialized -Wno-maybe-uninitialized)
  endif()
endif()

# The flags of every target that this project compiles.
function(orthowave_compile_settings target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${ORTHOWAVE_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  # -fcx-limited-range: complex products need no branch for infinities.
  # -Wno-subobject-linkage: in a unity build, GCC takes each source for a header.
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANGUAGE:CXX>:${ORTHOWAVE_CPU_FLAGS};-Wall;-Wextra;-Wpedantic;${ORTHOWAVE_FALSE_WARNINGS};-fno-math-errno>"
    "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-fcx-limited-range;-fno-semantic-interposition;-Wno-subobject-linkage>"
    "$<$<BOOL:${ORTHOWAVE_WERROR}>:-Werror>")
endfunction()

# orthowave_add_unit(TARGET NAME OPTIMIZATION PATTERN…): the sources below src/ that match, compiled
# as one file. Each unit pays for Eigen's templates anew, so there are few. Eigen's static
# assertions are slow to compile, and are left to debug builds and the linter.
function(orthowave_add_unit target name optimization)
  list(TRANSFORM ARGN PREPEND "${PROJECT_SOURCE_DIR}/src/")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  list(FILTER sources EXCLUDE REGEX "/lanes/kernel|/cif_syntax")
  if(ORTHOWAVE_UNITY)
    string(REPLACE "${PROJECT_SOURCE_DIR}/src/" "" lines "${sources}")
    list(TRANSFORM lines REPLACE ".+" "#include \"\\0\"\n")
    list(JOIN lines "" lines)
    set(sources "${PROJECT_BINARY_DIR}/units/${name}.cpp")
    file(CONFIGURE OUTPUT "${sources}" CONTENT "${lines}")
  endif()
  target_sources(${target} PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
    COMPILE_OPTIONS "$<$<CONFIG:Release>:${optimization};-DEIGEN_NO_STATIC_ASSERT>")
endfunction()
