file(GLOB assets CONFIGURE_DEPENDS dashboard/page/* figures/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${assets})
foreach(asset ${assets})
    get_filename_component(name ${asset} NAME)
    file(READ ${asset} bytes HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" bytes ${bytes})
    string(APPEND asset_rows "{\"${name}\", \"${bytes}\"},\n")
endforeach()
file(GENERATE OUTPUT asset_table.c
    CONTENT "#include \"assets.h\"\nconst bl_asset bl_assets[] = {\n${asset_rows}{0}};\n")

set(BEAMLINK_CHART_JS /usr/share/javascript/chart.js/chart.js CACHE FILEPATH "Chart.js 3 or later")
file(GLOB parts CONFIGURE_DEPENDS arrays/*.c curves/*.c dashboard/*.c input/*.c
    network/*.c output/*.c radio/*.c session/*.c tunnel/*.c)
add_library(client STATIC ${parts} assets.c ${CMAKE_CURRENT_BINARY_DIR}/asset_table.c)
target_include_directories(client PUBLIC .)
target_compile_definitions(client PRIVATE BL_CHART_JS="${BEAMLINK_CHART_JS}")
target_link_libraries(client PUBLIC net PkgConfig::CLIENT ${CMAKE_DL_LIBS})

add_executable(beamlink-mat mat/main.c mat/read.c mat/read_hdf5.c mat/write.c)
target_link_libraries(beamlink-mat PRIVATE client PkgConfig::MAT)

file(GLOB commands CONFIGURE_DEPENDS commands/*.c)
add_executable(beamlink main.c help.c ${commands})
target_link_libraries(beamlink PRIVATE client)
add_dependencies(beamlink beamlink-mat)
install(TARGETS beamlink beamlink-mat)

add_subdirectory(python)
