/* Memory that lives as long as its owner. A signal-processing block takes all that it needs from
 * an arena when it is created, and so has no destroy function and never allocates again. */
#pragma once

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

/* Starts as {0}. */
typedef struct bl_arena {
    void *newest;
    size_t bytes;       /* that have been asked for, whether or not they were given */
    size_t later_bytes; /* the most that its child arenas may take later on */
    bool failed;        /* some request was not met */
    struct bl_arena *children, *sibling;
} bl_arena;

/* Returns room for `count` items of this size, zeroed and aligned for any vector. If memory has run
 * out, it returns NULL and sets arena->failed. */
void *bl_arena_take(bl_arena *arena, size_t count, size_t size);
#define BL_TAKE(arena, count, type) ((type *)bl_arena_take(arena, count, sizeof(type)))

/* Returns the text that printf would write, or NULL if memory has run out. */
char *bl_arena_print(bl_arena *arena, const char *format, ...) BL_PRINTF(2);

/* Returns an empty arena that is released with this one, and may be released alone before that. Its
 * bytes and its failures are its own. Returns NULL if memory has run out. */
bl_arena *bl_arena_take_child(bl_arena *arena);

/* Frees everything, and leaves the arena ready for use. */
void bl_arena_release(bl_arena *arena);
