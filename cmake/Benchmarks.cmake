find_package(benchmark REQUIRED)

add_executable(kernel_benchmarks EXCLUDE_FROM_ALL benchmarks/kernels.cpp)
orthowave_compile_settings(kernel_benchmarks)
target_link_libraries(kernel_benchmarks PRIVATE orthowave::dft benchmark::benchmark)
