# Finds the libraries, and refuses a compiler or a library that is too old.

# Given a version, find_package would also refuse the next major release of most of these.
function(require_version name found least)
  if(found VERSION_LESS least)
    message(FATAL_ERROR "sparsepic needs ${name} ${least} or newer, but found ${name} ${found}.")
  endif()
endfunction()

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  require_version(GCC "${CMAKE_CXX_COMPILER_VERSION}" 12)
endif()

find_package(TBB REQUIRED)
require_version(oneTBB "${TBB_VERSION}" 2021.1)  # the headers in oneapi/
find_package(xsimd REQUIRED)
require_version(xsimd "${xsimd_VERSION}" 8)  # batches by architecture
find_package(fmt REQUIRED)
require_version(fmt "${fmt_VERSION}" 8)  # formats that are checked as they compile
find_package(tomlplusplus REQUIRED)
require_version(toml++ "${tomlplusplus_VERSION}" 3)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Iconv REQUIRED)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C)

find_package(PkgConfig REQUIRED)
pkg_check_modules(cgif REQUIRED IMPORTED_TARGET cgif)
pkg_check_modules(muparser REQUIRED IMPORTED_TARGET muparser)
pkg_check_modules(fftw REQUIRED IMPORTED_TARGET fftw3)
require_version(FFTW "${fftw_VERSION}" 3.3.9)  # fftw_threads_set_callback
find_library(FFTW_THREADS fftw3_threads HINTS ${fftw_LIBRARY_DIRS} REQUIRED)

find_path(RANDOM123_INCLUDE Random123/philox.h REQUIRED)
find_path(PCG_INCLUDE pcg_random.hpp REQUIRED)
find_path(BOOST_INCLUDE boost/random.hpp REQUIRED)
