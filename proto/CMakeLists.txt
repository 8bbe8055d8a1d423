find_program(PROTOC_C protoc-c REQUIRED)
add_custom_command(
    OUTPUT beamlink.pb-c.c beamlink.pb-c.h
    COMMAND ${PROTOC_C} --c_out=. -I${CMAKE_CURRENT_SOURCE_DIR} beamlink.proto
    DEPENDS beamlink.proto)
add_library(protocol STATIC beamlink.pb-c.c)
target_include_directories(protocol SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(protocol PUBLIC PkgConfig::WIRE)
install(FILES beamlink.proto DESTINATION ${CMAKE_INSTALL_DATADIR}/beamlink)
