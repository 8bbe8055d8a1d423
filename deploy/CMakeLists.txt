# The manual pages and the completion script come from the programs, so they cannot fall behind.
find_program(HELP2MAN help2man)
function(add_manual program)
    string(JOIN "-" name ${program} ${ARGN})
    string(JOIN " " command $<TARGET_FILE_NAME:${program}> ${ARGN})
    add_custom_command(
        OUTPUT ${name}.1
        COMMAND ${CMAKE_COMMAND} -E env "PATH=$<TARGET_FILE_DIR:${program}>:$ENV{PATH}"
            ${HELP2MAN} --no-info "--help-option=--help all" --name=${PROJECT_DESCRIPTION} --output=${name}.1
            --version-string=${PROJECT_VERSION} --source=Beamlink ${command}
        DEPENDS ${program}
        VERBATIM)
    set(manuals ${manuals} ${CMAKE_CURRENT_BINARY_DIR}/${name}.1 PARENT_SCOPE)
endfunction()

if(NOT CMAKE_CROSSCOMPILING AND NOT BEAMLINK_SANITIZE AND NOT BEAMLINK_FUZZ)
    if(HELP2MAN)
        foreach(program beamlink beamlink-channel beamlink-tx beamlink-rx)
            add_manual(${program})
        endforeach()
        file(GLOB commands ../client/commands/*.c)
        foreach(source ${commands})
            get_filename_component(command ${source} NAME_WE)
            add_manual(beamlink ${command})
        endforeach()
        install(FILES ${manuals} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
    else()
        message(WARNING "There will be no manual pages, since help2man is missing")
    endif()
    add_custom_command(OUTPUT completion.bash COMMAND beamlink completion > completion.bash DEPENDS beamlink)
    add_custom_target(manuals ALL DEPENDS ${manuals} completion.bash)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/completion.bash RENAME beamlink
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

# The .pc file finds the prefix from its own place, so `cmake --install --prefix` works.
file(RELATIVE_PATH up_to_prefix /prefix/${CMAKE_INSTALL_LIBDIR}/pkgconfig /prefix)
configure_file(beamlink.pc.in beamlink.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/beamlink.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(DIRECTORY scenarios slurm ../client/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/beamlink
    USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Beamlink project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# It is LAPACKE's back end. Debian's serial OpenBLAS is not safe to call from two threads.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libopenblas0-pthread, libjs-chart.js")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-numpy)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS python3-matplotlib)
include(CPack)
