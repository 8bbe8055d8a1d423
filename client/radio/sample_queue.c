#include "radio/sample_queue.h"

#include <stdlib.h>
#include <string.h>

void *bl_queue_reserve(bl_sample_queue *queue, size_t size)
{
    bl_sample_queue *q = queue;
    const size_t spent =
        q->start - q->start % sizeof(float complex); /* which keeps the alignment */
    if (spent && spent >= bl_queue_bytes(q)) {
        memmove(q->bytes, q->bytes + spent, q->end - spent);
        q->start -= spent;
        q->end -= spent;
    }
    if (q->end + size >= q->room) {
        const size_t room = (q->end + size) * 3 / 2 + 1;
        char *larger = realloc(q->bytes, room);
        if (!larger)
            return NULL;
        q->bytes = larger;
        q->room = room;
    }
    return q->bytes + q->end;
}

bool bl_queue_pad(bl_sample_queue *queue, size_t samples, bool in_front)
{
    const size_t size = bl_queue_bytes(queue), missing = samples * sizeof(float complex) - size;
    char *zeros = bl_queue_reserve(queue, missing);
    if (!zeros)
        return false;
    if (in_front) {
        zeros = bl_queue_front(queue);
        memmove(zeros + missing, zeros, size);
    }
    memset(zeros, 0, missing);
    queue->end += missing;
    return true;
}
