# The package is put together in the build directory, with its own copy of all that it runs.
set(package ${PROJECT_BINARY_DIR}/python/beamlink)
set(BEAMLINK_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where the Python package is installed")

add_library(beamlink-python MODULE bridge.c)
target_link_libraries(beamlink-python PRIVATE api client)
set_target_properties(beamlink-python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/beamlink beamlink/*.py beamlink/py.typed)
foreach(module ${modules})
    add_custom_command(OUTPUT ${package}/${module} DEPENDS beamlink/${module}
        COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/beamlink/${module} ${package}/${module})
    list(APPEND copies ${package}/${module})
endforeach()
add_custom_command(OUTPUT ${package}/beamlink-mat DEPENDS beamlink-mat
    COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:beamlink-mat> ${package}/beamlink-mat)
add_custom_target(python-package ALL DEPENDS beamlink-python ${package}/beamlink-mat ${copies})

install(TARGETS beamlink-python beamlink-mat DESTINATION ${BEAMLINK_PYTHON_DIR}/beamlink COMPONENT python)
install(FILES ${copies} DESTINATION ${BEAMLINK_PYTHON_DIR}/beamlink COMPONENT python)
