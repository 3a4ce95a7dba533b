include(CMakePackageConfigHelpers)

set(ilr_config_dir ${CMAKE_INSTALL_DATADIR}/ilr/cmake)
install(TARGETS ilr EXPORT ilrTargets)
install(EXPORT ilrTargets NAMESPACE ilr:: DESTINATION ${ilr_config_dir})
install(DIRECTORY include/ilr DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES LICENSE package.xml DESTINATION ${CMAKE_INSTALL_DATADIR}/ilr)

set(ilr_architecture ARCH_INDEPENDENT)
if(ilr_with_compiled)
  set(ilr_architecture "")
  install(TARGETS ilr_compiled EXPORT ilrCompiledTargets OPTIONAL)
  install(EXPORT ilrCompiledTargets NAMESPACE ilr:: DESTINATION ${ilr_config_dir})
endif()

file(RELATIVE_PATH ilr_config_to_libraries ${CMAKE_INSTALL_FULL_DATADIR}/ilr/cmake ${CMAKE_INSTALL_FULL_LIBDIR})
configure_file(cmake/ilrConfig.cmake.in ilrConfig.cmake @ONLY)
# A program written against one release works with every later one.
write_basic_package_version_file(${PROJECT_BINARY_DIR}/ilrConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion ${ilr_architecture})
install(FILES cmake/ilrBoost.cmake ${PROJECT_BINARY_DIR}/ilrConfig.cmake ${PROJECT_BINARY_DIR}/ilrConfigVersion.cmake
        DESTINATION ${ilr_config_dir})
