#include "base/arena.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, PAGE = 4096, HUGE_PAGE = 2 << 20 };

void *bl_arena_take(bl_arena *arena, size_t count, size_t size)
{
    /* calloc leaves large blocks untouched, so pages that are never used cost nothing. */
    void **block = count <= SIZE_MAX / 2 / size ? calloc(1, count * size + ALIGNMENT) : NULL;
    arena->bytes += count * size;
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    /* Long frames are read all over, and small pages would cost more than the arithmetic. */
    if (count * size >= HUGE_PAGE)
        madvise((char *)block - (uintptr_t)block % PAGE, count * size, MADV_HUGEPAGE);
    *block = arena->newest;
    arena->newest = block;
    return (char *)block + ALIGNMENT - (uintptr_t)block % ALIGNMENT;
}

char *bl_arena_print(bl_arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = BL_TAKE(arena, size, char);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, size, format, arguments);
        va_end(arguments);
    }
    return text;
}

bl_arena *bl_arena_take_child(bl_arena *arena)
{
    bl_arena *child = BL_TAKE(arena, 1, bl_arena);
    if (child) {
        child->sibling = arena->children;
        arena->children = child;
    }
    return child;
}

void bl_arena_release(bl_arena *arena)
{
    for (bl_arena *child = arena->children; child; child = child->sibling)
        bl_arena_release(child);
    for (void **block = arena->newest; block;) {
        void **older = *block;
        free(block);
        block = older;
    }
    *arena = (bl_arena){.sibling = arena->sibling};
}
