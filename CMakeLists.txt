cmake_minimum_required(VERSION 3.21)
project(sparsepic VERSION 0.1.0 LANGUAGES C CXX)

option(SPARSEPIC_MPI "Use MPI if it is found" ON)
option(SPARSEPIC_TESTS "Build the unit tests" OFF)
option(SPARSEPIC_UNITY "Compile files in groups: a faster clean build, but slower small rebuilds" ON)
option(SPARSEPIC_WERROR "Treat compiler warnings as errors" OFF)
option(SPARSEPIC_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
include(cmake/compile_cache.cmake)
include(cmake/libraries.cmake)

add_library(sparsepic_settings INTERFACE)
target_include_directories(sparsepic_settings INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_options(sparsepic_settings INTERFACE
  -Wall -Wextra -Wshadow -Wpedantic -fno-math-errno $<$<BOOL:${SPARSEPIC_WERROR}>:-Werror>)
# GCC 12 sees overlapping copies that cannot happen in "text" + string (its bug 105329).
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13 AND NOT SPARSEPIC_FOR_LINTER)
  target_compile_options(sparsepic_settings INTERFACE -Wno-restrict)
endif()
if(SPARSEPIC_SANITIZE)
  target_compile_options(sparsepic_settings INTERFACE
    -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  target_link_options(sparsepic_settings INTERFACE -fsanitize=address,undefined)
  # oneTBB 2021.8's flow graph downcasts a task that it has destroyed, to free it.
  set_source_files_properties(engine/schedule/executor.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=vptr)
endif()

# Parsing the libraries' headers takes most of the time, so the files of each folder of engine/, systems/ and
# systems/shared/ are compiled as one, with its subfolders. Within such a folder, names in unnamed namespaces must
# therefore differ.
function(compile_in_groups target)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    get_filename_component(source ${source} ABSOLUTE)
    file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR} ${source})
    string(REGEX REPLACE "^[^/]*/(shared/)?([^/.]*).*" "\\2" group ${path})
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${SPARSEPIC_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

file(GLOB_RECURSE engine_sources CONFIGURE_DEPENDS engine/*.cpp)
add_library(sparsepic_engine STATIC ${engine_sources})
compile_in_groups(sparsepic_engine)
target_compile_definitions(sparsepic_engine PUBLIC SPARSEPIC_VERSION="${PROJECT_VERSION}")
include(cmake/example_files.cmake)
target_include_directories(sparsepic_engine SYSTEM PRIVATE ${RANDOM123_INCLUDE})
target_include_directories(sparsepic_engine PRIVATE ${PROJECT_BINARY_DIR}/generated)
# The engine is bookkeeping; more optimisation would only slow the build.
target_compile_options(sparsepic_engine PRIVATE $<$<CONFIG:Release>:-O2>)
set_source_files_properties(engine/commands/arguments.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
target_link_libraries(sparsepic_engine
  PUBLIC sparsepic_settings TBB::tbb fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE tomlplusplus::tomlplusplus CLI11::CLI11 PkgConfig::muparser ZLIB::ZLIB Iconv::Iconv hdf5::hdf5
    ${CMAKE_DL_LIBS})
if(SPARSEPIC_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(SPARSEPIC_MPI AND MPI_C_FOUND)
  set_source_files_properties(engine/platform/ranks.cpp PROPERTIES
    COMPILE_DEFINITIONS "SPARSEPIC_MPI;OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX")
  target_link_libraries(sparsepic_engine PRIVATE MPI::MPI_C)
endif()

include(cmake/font.cmake)
file(GLOB_RECURSE system_sources CONFIGURE_DEPENDS systems/*.cpp)
file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS systems/kernel.cpp)
list(REMOVE_ITEM system_sources ${kernel_sources})
add_library(sparsepic_systems STATIC ${system_sources})
compile_in_groups(sparsepic_systems)
target_include_directories(sparsepic_systems SYSTEM PRIVATE ${RANDOM123_INCLUDE} ${PCG_INCLUDE} ${BOOST_INCLUDE})
target_link_libraries(sparsepic_systems
  PUBLIC sparsepic_engine
  PRIVATE sparsepic_font Eigen3::Eigen PNG::PNG PkgConfig::cgif ${FFTW_THREADS} PkgConfig::fftw)

# Nearly every group needs these. The linter's build does without, so a missing include is still found.
foreach(target sparsepic_engine sparsepic_systems)
  target_precompile_headers(${target} PRIVATE <algorithm> <any> <cmath> <filesystem> <functional> <list> <map>
    <memory> <mutex> <numeric> <optional> <set> <span> <sstream> <string> <vector> <fmt/format.h>)
endforeach()

# Each kernel.cpp is compiled once for each instruction set, and chosen at run time.
function(add_kernels isa)
  add_library(sparsepic_kernels_${isa} OBJECT ${kernel_sources})
  set_target_properties(sparsepic_kernels_${isa} PROPERTIES UNITY_BUILD ${SPARSEPIC_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  target_compile_definitions(sparsepic_kernels_${isa} PRIVATE SPARSEPIC_KERNEL_ISA=${isa})
  target_compile_options(sparsepic_kernels_${isa} PRIVATE -ffp-contract=fast -Wno-psabi ${ARGN})
  # GCC 12 can give two live arrays of vectors one place on the stack. The linter does not know the flag.
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT SPARSEPIC_FOR_LINTER)
    target_compile_options(sparsepic_kernels_${isa} PRIVATE -fstack-reuse=none)
  endif()
  # With the sanitizers' checks, inlined and unrolled kernels take minutes to compile.
  target_compile_options(sparsepic_kernels_${isa} PRIVATE $<$<BOOL:${SPARSEPIC_SANITIZE}>:-O0>)
  target_link_libraries(sparsepic_kernels_${isa} PRIVATE sparsepic_settings xsimd)
  target_sources(sparsepic_systems PRIVATE $<TARGET_OBJECTS:sparsepic_kernels_${isa}>)
endfunction()
add_kernels(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernels(avx2 -mavx2 -mfma)
  add_kernels(avx512 -mavx512f -mavx512dq -mavx512cd -mavx512bw -mavx512vl -mfma)
endif()

add_executable(sparsepic main.cpp)
target_link_libraries(sparsepic PRIVATE sparsepic_systems)
set_target_properties(sparsepic PROPERTIES ENABLE_EXPORTS ON)  # plug-ins call into the program
include(cmake/install.cmake)

enable_testing()
add_subdirectory(tests)
