include(CMakePackageConfigHelpers)

set(ilr_config_dir ${CMAKE_INSTALL_DATADIR}/ilr/cmake)
# A program written against one release works with every later one.
write_basic_package_version_file(${PROJECT_BINARY_DIR}/ilrConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(TARGETS ilr EXPORT ilrTargets)
install(EXPORT ilrTargets NAMESPACE ilr:: DESTINATION ${ilr_config_dir})
install(FILES cmake/ilrConfig.cmake ${PROJECT_BINARY_DIR}/ilrConfigVersion.cmake
        DESTINATION ${ilr_config_dir})
install(DIRECTORY include/ilr DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES LICENSE package.xml DESTINATION ${CMAKE_INSTALL_DATADIR}/ilr)
