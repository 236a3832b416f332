add_executable(streaming_floor EXCLUDE_FROM_ALL benchmarks/streaming_floor.cpp)
target_link_libraries(streaming_floor PRIVATE sparsepic_engine)

if(NOT SPARSEPIC_TESTS)
  return()
endif()

find_package(doctest REQUIRED)
find_package(rapidcheck REQUIRED)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS support/*.cpp engine/*.cpp systems/*.cpp)
add_executable(unit_tests main.cpp ${test_sources})
compile_in_groups(unit_tests)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(unit_tests PRIVATE -O0)
target_compile_definitions(unit_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_link_libraries(unit_tests PRIVATE sparsepic_systems doctest::doctest rapidcheck)
add_test(NAME unit COMMAND unit_tests)

# The examples are built against an installed tree by the end-to-end tests. This target lets the linter see them.
file(CONFIGURE OUTPUT include/sparsepic/plugin.hpp CONTENT "#include \"engine/plugin.hpp\"\n")
file(GLOB example_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*/*.cpp)
add_library(examples OBJECT EXCLUDE_FROM_ALL ${example_sources})
target_include_directories(examples PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/include)
target_link_libraries(examples PRIVATE sparsepic_settings)
