/* Which of a frame's symbols are pilots, and which carry data. Nothing else knows their order.
 *
 * The stages number the pilots from 0, and the data symbols from 0 too. The map turns those numbers
 * into times. On the flat link, a symbol is one use of the channel. */
#pragma once

#include "ofdm/numerology.h"

#include <stddef.h>

typedef enum { BL_PILOTS, BL_DATA, BL_CONTENTS } bl_content;

/* Consecutive symbols with the same content. */
typedef struct {
    bl_content content;
    size_t symbols;
} bl_span;

enum { BL_MAX_SPANS = 16 };

/* Starts as {0}, which is an empty frame. */
typedef struct {
    int span_count;
    bl_span spans[BL_MAX_SPANS]; /* in the order of time */
    size_t symbols[BL_CONTENTS]; /* of each content, in all spans together */
} bl_resource_map;

/* Adds so many symbols at the end of the frame. The map must have room for another span. */
void bl_resource_map_append(bl_resource_map *map, bl_content content, size_t symbols);

/* The length of the frame, in symbols. */
static inline size_t bl_resource_map_length(const bl_resource_map *map)
{
    return map->symbols[BL_PILOTS] + map->symbols[BL_DATA];
}

typedef struct {
    size_t time;    /* in symbols from the start of the frame */
    size_t symbols; /* with the same content that follow on without a gap, this one included */
} bl_symbol_run;

/* Finds when a pilot or a data symbol is sent. The frame must have one of that number. */
bl_symbol_run bl_resource_map_find(const bl_resource_map *map, bl_content content, size_t number);

/* The time of a symbol, where the symbols count through the pilots, and then through the data. */
size_t bl_symbol_time(const bl_resource_map *map, size_t symbol);

/* What is sent at one time. */
typedef struct {
    bl_content content;
    size_t number; /* among the symbols with that content */
} bl_symbol;

/* Finds what is sent at a time within the frame. */
bl_symbol bl_resource_map_at(const bl_resource_map *map, size_t time);
