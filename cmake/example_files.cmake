# Writes the files of scenes/ as C++ string literals, for `sparsepic new`.
file(GLOB example_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/scenes/*.toml ${PROJECT_SOURCE_DIR}/scenes/*.csv)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${example_files})
set(example_entries "")
foreach(path IN LISTS example_files)
  get_filename_component(name ${path} NAME)
  file(READ ${path} text)
  string(APPEND example_entries "{\"${name}\", R\"example(${text})example\"},\n")
endforeach()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/example_files.inc CONTENT "@example_entries@" @ONLY)

# The tables of units and of released columns, which the report shares with the Python package.
set(table_entries "")
foreach(name units released_columns)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/sparsepic/${name}.json)
  file(READ ${PROJECT_SOURCE_DIR}/python/sparsepic/${name}.json text)
  string(APPEND table_entries "const char* const ${name}_json = R\"table(${text})table\";\n")
endforeach()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/column_tables.inc CONTENT "@table_entries@" @ONLY)
