/* Computation off the event loop, on libuv's thread pool. */
#pragma once

#include "run/embedded.h"

#include <uv.h>

typedef struct bl_crew bl_crew;

/* Embed it first in a struct of your own. */
typedef struct bl_chore {
    void (*work)(struct bl_chore *chore); /* on another thread */
    void (*done)(struct bl_chore *chore); /* back on the loop */
    int seat; /* below the crew's size; no two chores have the same at the same time */
    bl_crew *crew;
    uv_work_t request;
    struct bl_chore *next;
} bl_chore;

struct bl_crew {
    uv_loop_t *loop;
    int size;
    bool taken[BL_MAX_THREADS];
    bl_chore *waiting;
};

/* Once in a process, since libuv has one pool. */
void bl_crew_init(bl_crew *crew, uv_loop_t *loop, int size);

/* Chores start in the order in which they were added. */
void bl_crew_add(bl_crew *crew, bl_chore *chore);
