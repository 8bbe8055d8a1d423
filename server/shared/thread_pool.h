/* Work off the event loop. The pool runs `size` items at a time. One that has run for long stops
 * counting towards that, except for its own owner, so that the system then shares the cores between
 * a run with slow frames and the others. libuv's own pool cannot grow in that way. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <uv.h>

#define BL_LONG_SECONDS 0.25

enum { BL_MOST_POOL_THREADS = 1024 };

/* Embed it first in a struct of your own, and fill in the first three. */
typedef struct bl_pool_item {
    void (*work)(struct bl_pool_item *item); /* on another thread */
    void (*done)(struct bl_pool_item *item); /* back on the loop */
    uint64_t owner;
    int thread_index; /* no two items have the same from the start of `work` to `done` */
    double started_at;
    struct bl_pool_item *next;
} bl_pool_item;

typedef struct bl_thread_pool bl_thread_pool;

/* Starts up to `size` threads. Returns NULL if not even one can be started. */
bl_thread_pool *bl_thread_pool_create(uv_loop_t *loop, int size);

/* Queues an item. One owner's items start in the order in which they were added. */
void bl_thread_pool_add(bl_thread_pool *pool, bl_pool_item *item);

/* Waits for every item, calls its `done`, and ends the threads. The loop frees the pool when it
 * next runs. The pool may be NULL. */
void bl_thread_pool_close(bl_thread_pool *pool);
