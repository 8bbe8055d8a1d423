#include "ofdm/resource_map.h"

#include <assert.h>

void bl_resource_map_append(bl_resource_map *map, bl_content content, size_t symbols)
{
    assert(map->span_count < BL_MAX_SPANS);
    map->spans[map->span_count++] = (bl_span){.content = content, .symbols = symbols};
    map->symbols[content] += symbols;
}

bl_symbol_run bl_resource_map_find(const bl_resource_map *map, bl_content content, size_t number)
{
    assert(number < map->symbols[content]);
    size_t start = 0;
    for (const bl_span *span = map->spans;; span++) {
        if (span->content == content) {
            if (number < span->symbols)
                return (bl_symbol_run){.time = start + number, .symbols = span->symbols - number};
            number -= span->symbols;
        }
        start += span->symbols;
    }
}

size_t bl_symbol_time(const bl_resource_map *map, size_t symbol)
{
    const size_t pilots = map->symbols[BL_PILOTS];
    const bl_symbol_run run = symbol < pilots ? bl_resource_map_find(map, BL_PILOTS, symbol)
                                              : bl_resource_map_find(map, BL_DATA, symbol - pilots);
    return run.time;
}

bl_symbol bl_resource_map_at(const bl_resource_map *map, size_t time)
{
    assert(time < bl_resource_map_length(map));
    size_t before[BL_CONTENTS] = {0};
    const bl_span *span = map->spans;
    for (; time >= span->symbols; span++) {
        time -= span->symbols;
        before[span->content] += span->symbols;
    }
    return (bl_symbol){.content = span->content, .number = before[span->content] + time};
}
