# What `cmake --install` and the Debian package hold.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# plugin.hpp, device.hpp and all that they include. The other headers are private.
set(include_folder ${CMAKE_INSTALL_INCLUDEDIR}/sparsepic)
install(FILES engine/plugin.hpp systems/shared/device.hpp DESTINATION ${include_folder})
foreach(header
    components/buffer components/components components/mesh components/particles
    components/geometry/domain_geometry components/geometry/mesh_axis
    engine/api/access engine/api/description engine/api/errors engine/api/expression engine/api/isa engine/api/options engine/api/output engine/api/parallel
    engine/api/registry engine/api/scene engine/api/task engine/api/random components/physical_constants engine/mesh/level_set
    systems/shared/gases/collisions systems/shared/surfaces/impacts systems/shared/surfaces/surfaces)
  get_filename_component(folder ${header} DIRECTORY)
  install(FILES ${header}.hpp DESTINATION ${include_folder}/${folder})
endforeach()

add_library(plugin INTERFACE)
target_compile_features(plugin INTERFACE cxx_std_20)
target_include_directories(plugin INTERFACE
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}> $<INSTALL_INTERFACE:${include_folder}>)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/sparsepic)
set_target_properties(sparsepic PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS sparsepic plugin EXPORT sparsepicTargets)
install(EXPORT sparsepicTargets NAMESPACE sparsepic:: DESTINATION ${package_folder})
write_basic_package_version_file(sparsepicConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/sparsepicConfig.cmake ${PROJECT_BINARY_DIR}/sparsepicConfigVersion.cmake
  DESTINATION ${package_folder})

# Debian's Python looks here under /usr. Under another prefix, use pip or PYTHONPATH.
install(DIRECTORY python/sparsepic DESTINATION lib/python3/dist-packages PATTERN __pycache__ EXCLUDE)
install(DIRECTORY python/examples DESTINATION ${CMAKE_INSTALL_DOCDIR}/python FILES_MATCHING PATTERN "*.py"
  PATTERN __pycache__ EXCLUDE PATTERN diags EXCLUDE)

install(FILES docs/sparsepic.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
if(SPARSEPIC_FONT_LICENCE)
  install(FILES ${SPARSEPIC_FONT_LICENCE} DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME DejaVu-font-licence)
else()
  message(WARNING "The program holds the font DejaVu Sans. Before passing it on, set SPARSEPIC_FONT_LICENCE.")
endif()
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN "*.1" EXCLUDE PATTERN build EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_PACKAGE_CONTACT "The sparsepic project" CACHE STRING "The Debian package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "sparse-grid particle-in-cell engine for electrostatic plasmas")
set(CPACK_PACKAGE_DESCRIPTION
  "Simulates periodic plasmas, devices with walls and sources, and gas discharges,
in 1D, 2D or 3D, on sparse or full grids. It writes profiles, openPMD snapshots
and a report. Plug-ins can add physics, or replace phases of the time step.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "python3 (>= 3.11), python3-numpy")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-h5py, python3-periodictable")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, openmpi-bin")
include(CPack)
