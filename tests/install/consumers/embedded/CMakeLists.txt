# A project that takes the core as source, from a folder or from a git URL.
cmake_minimum_required(VERSION 3.22)
project(embedded LANGUAGES CXX)

set(ORTHOWAVE_CORE_ONLY ON)
if(URL)
  include(FetchContent)
  FetchContent_Declare(orthowave GIT_REPOSITORY ${URL} GIT_TAG ${TAG})
  FetchContent_MakeAvailable(orthowave)
else()
  add_subdirectory(${SOURCE} orthowave)
endif()

add_executable(embedded main.cpp)
target_link_libraries(embedded PRIVATE orthowave::stiefel)
