#include "shared/thread_pool.h"

#include "base/log.h"

#include <stdatomic.h>
#include <stdlib.h>

typedef struct {
    bl_thread_pool *pool;
    uv_thread_t id;
    uv_sem_t start;
    bl_pool_item *item; /* NULL while idle; being started with none ends the thread */
    atomic_bool has_finished;
} pool_thread;

struct bl_thread_pool {
    int size;
    bl_pool_item *waiting;
    uv_async_t finished;
    uv_timer_t aging;
    int thread_count;
    pool_thread threads[BL_MOST_POOL_THREADS];
};

static void run_thread(void *argument)
{
    pool_thread *self = argument;
    for (uv_sem_wait(&self->start); self->item; uv_sem_wait(&self->start)) {
        self->item->work(self->item);
        self->has_finished = true;
        uv_async_send(&self->pool->finished);
    }
}

/* Starts another if none is idle. NULL if that fails. */
static pool_thread *idle_thread(bl_thread_pool *pool)
{
    pool_thread *thread = pool->threads, *end = pool->threads + pool->thread_count;
    while (thread < end && thread->item)
        thread++;
    if (thread < end)
        return thread;
    if (pool->thread_count == BL_MOST_POOL_THREADS || uv_sem_init(&thread->start, 0) != 0)
        return NULL;
    thread->pool = pool;
    if (uv_thread_create(&thread->id, run_thread, thread) != 0) {
        uv_sem_destroy(&thread->start);
        return NULL;
    }
    pool->thread_count++;
    return thread;
}

static bool may_start(const bl_thread_pool *pool, uint64_t owner, double now)
{
    int counted = 0;
    for (const pool_thread *t = pool->threads; t < pool->threads + pool->thread_count; t++)
        counted +=
            t->item && (t->item->owner == owner || now - t->item->started_at < BL_LONG_SECONDS);
    return counted < pool->size;
}

static void on_aging(uv_timer_t *timer);

static void start_waiting(bl_thread_pool *pool)
{
    const double now = bl_now();
    for (bl_pool_item **place = &pool->waiting; *place;) {
        bl_pool_item *item = *place;
        pool_thread *thread = may_start(pool, item->owner, now) ? idle_thread(pool) : NULL;
        if (!thread) {
            place = &item->next;
            continue;
        }
        *place = item->next;
        item->thread_index = (int)(thread - pool->threads);
        item->started_at = now;
        thread->item = item;
        uv_sem_post(&thread->start);
    }
    if (pool->waiting)
        uv_timer_start(&pool->aging, on_aging, 50, 0);
}

static void on_aging(uv_timer_t *timer)
{
    start_waiting(timer->data);
}

/* Returns whether any item is left. */
static bool collect(bl_thread_pool *pool)
{
    for (int i = 0; i < pool->thread_count; i++) {
        pool_thread *thread = &pool->threads[i];
        if (!atomic_exchange(&thread->has_finished, false))
            continue;
        bl_pool_item *item = thread->item;
        thread->item = NULL;
        start_waiting(pool);
        item->done(item);
    }
    bool is_busy = pool->waiting;
    for (int i = 0; i < pool->thread_count; i++)
        is_busy |= pool->threads[i].item != NULL;
    return is_busy;
}

static void on_finished(uv_async_t *handle)
{
    collect(handle->data);
}

bl_thread_pool *bl_thread_pool_create(uv_loop_t *loop, int size)
{
    bl_thread_pool *pool = calloc(1, sizeof *pool);
    if (!pool || uv_async_init(loop, &pool->finished, on_finished) != 0) {
        free(pool);
        return NULL;
    }
    uv_timer_init(loop, &pool->aging);
    pool->finished.data = pool->aging.data = pool;
    pool->size = size;
    if (idle_thread(pool))
        return pool;
    bl_thread_pool_close(pool);
    return NULL;
}

void bl_thread_pool_add(bl_thread_pool *pool, bl_pool_item *item)
{
    bl_pool_item **end = &pool->waiting;
    while (*end)
        end = &(*end)->next;
    *end = item;
    item->next = NULL;
    start_waiting(pool);
}

static void free_pool(uv_handle_t *handle)
{
    free(handle->data);
}

void bl_thread_pool_close(bl_thread_pool *pool)
{
    if (!pool)
        return;
    while (collect(pool))
        uv_sleep(1);
    for (pool_thread *t = pool->threads; t < pool->threads + pool->thread_count; t++) {
        uv_sem_post(&t->start);
        uv_thread_join(&t->id);
        uv_sem_destroy(&t->start);
    }
    /* libuv finishes closing in the reverse order, so the pool is freed last. */
    uv_close((uv_handle_t *)&pool->finished, free_pool);
    uv_close((uv_handle_t *)&pool->aging, NULL);
}
