/* One antenna's samples, waiting in order. It counts bytes, since a pipe may cut a sample in two.
 */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

/* Starts as {0}. */
typedef struct {
    char *bytes;
    size_t start, end, room;
} bl_sample_queue;

/* The bytes that the queue holds. */
static inline size_t bl_queue_bytes(const bl_sample_queue *queue)
{
    return queue->end - queue->start;
}

/* The whole samples that the queue holds. */
static inline size_t bl_queue_samples(const bl_sample_queue *queue)
{
    return bl_queue_bytes(queue) / sizeof(float complex);
}

/* The oldest of the queue's bytes. */
static inline void *bl_queue_front(const bl_sample_queue *queue)
{
    return queue->bytes + queue->start;
}

/* Room for so many bytes at the end, or NULL. Add to `end` what was put there. */
void *bl_queue_reserve(bl_sample_queue *queue, size_t size);

/* Adds zeros before the samples or after them, until there are so many. False if out of memory. */
bool bl_queue_pad(bl_sample_queue *queue, size_t samples, bool in_front);
