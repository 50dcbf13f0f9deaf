cmake_minimum_required(VERSION 3.18...3.31)
project(gpunbt LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

# No -march flag: binding.cpp chooses vector instructions at run time.
nanobind_add_module(_native NOMINSIZE kernels/host/binding.cpp)
target_link_libraries(_native PRIVATE Threads::Threads)
if(MSVC)
  target_compile_options(_native PRIVATE /utf-8)
else()
  # Honours `#pragma omp simd` and links no OpenMP runtime, which would not survive fork().
  target_compile_options(_native PRIVATE -fopenmp-simd)
endif()

install(TARGETS _native LIBRARY DESTINATION gpunbt/backend)
install(DIRECTORY kernels/ DESTINATION gpunbt/backend/kernels FILES_MATCHING PATTERN "*.cuh" PATTERN host EXCLUDE)
