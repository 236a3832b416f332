# Compiles through ccache where it is installed, so that a clone in any folder reuses earlier compilations.
option(SPARSEPIC_CCACHE "Use ccache if it is found" ON)
find_program(CCACHE_PROGRAM ccache)
if(NOT SPARSEPIC_CCACHE OR NOT CCACHE_PROGRAM OR CMAKE_CXX_COMPILER_LAUNCHER)
  return()
endif()

# The preprocessor always runs, and its output is the key. No list of headers is trusted, so no hit can be stale.
set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NODIRECT=1
  CCACHE_NODEPEND=1 CCACHE_SLOPPINESS= CCACHE_COMPILERCHECK=content ${CCACHE_PROGRAM})
# ccache takes precompiled headers only if it may overlook changes to macros.
set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
# Keeps the folder's name out of __FILE__ and the debugging information.
add_compile_options(-ffile-prefix-map=${PROJECT_SOURCE_DIR}=.)
