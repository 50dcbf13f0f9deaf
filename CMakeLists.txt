cmake_minimum_required(VERSION 3.18...3.31)
project(gpunbt LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

# A line of kernels.inc binds each KERNEL declaration.
file(GLOB kernel_files CONFIGURE_DEPENDS kernels/*.cuh)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${kernel_files})
set(bound "")
foreach(kernel_file ${kernel_files})
  file(READ ${kernel_file} source)
  string(REGEX MATCHALL "\nKERNEL\\([^)]*\\)\r?\n[a-z_0-9]+" declarations "${source}")
  foreach(declaration ${declarations})
    string(REGEX MATCH "[a-z_0-9]+$" name "${declaration}")
    if(declaration MATCHES "gpu_only")
      continue()
    elseif(declaration MATCHES "wide\\)")
      string(APPEND bound "BIND(${name}, true);\n")
    else()
      string(APPEND bound "BIND(${name}, false);\n")
    endif()
  endforeach()
endforeach()
file(CONFIGURE OUTPUT kernels.inc CONTENT "${bound}")

# No -march flag: binding.cpp chooses vector instructions at run time.
nanobind_add_module(_native NOMINSIZE kernels/host/binding.cpp)
target_include_directories(_native PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(_native PRIVATE Threads::Threads)
if(MSVC)
  target_compile_options(_native PRIVATE /utf-8)
else()
  # Honours `#pragma omp simd` and links no OpenMP runtime, which would not survive fork().
  # No fused multiply-add, here or on a GPU, so that both give the same bits.
  target_compile_options(_native PRIVATE -fopenmp-simd -fno-math-errno -ffp-contract=off)
endif()

install(TARGETS _native LIBRARY DESTINATION gpunbt/backend)
install(DIRECTORY kernels/ DESTINATION gpunbt/backend/kernels FILES_MATCHING PATTERN "*.cuh" PATTERN host EXCLUDE)
