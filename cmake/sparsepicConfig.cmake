# Gives sparsepic::sparsepic, the program; sparsepic::plugin, the headers; and the function below.
include(${CMAKE_CURRENT_LIST_DIR}/sparsepicTargets.cmake)

# Builds lib<name>.so from the sources that follow, optimised unless a build type says otherwise.
function(sparsepic_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE sparsepic::plugin)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    target_compile_options(${name} PRIVATE -O3)
  endif()
endfunction()
