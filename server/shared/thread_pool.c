#include "shared/crew.h"

#include <stdlib.h>

void bl_crew_init(bl_crew *crew, uv_loop_t *loop, int size)
{
    char text[16];
    snprintf(text, sizeof text, "%d", size);
    setenv("UV_THREADPOOL_SIZE", text, 1);
    *crew = (bl_crew){.loop = loop, .size = size};
}

static void start_waiting(bl_crew *crew);

static void on_work(uv_work_t *request)
{
    bl_chore *chore = request->data;
    chore->work(chore);
}

static void on_done(uv_work_t *request, int status)
{
    (void)status;
    bl_chore *chore = request->data;
    chore->crew->taken[chore->seat] = false;
    start_waiting(chore->crew);
    chore->done(chore);
}

static void start_waiting(bl_crew *crew)
{
    for (int seat = 0; seat < crew->size && crew->waiting; seat++) {
        if (crew->taken[seat])
            continue;
        bl_chore *chore = crew->waiting;
        crew->waiting = chore->next;
        crew->taken[seat] = true;
        chore->seat = seat;
        uv_queue_work(crew->loop, &chore->request, on_work, on_done);
    }
}

void bl_crew_add(bl_crew *crew, bl_chore *chore)
{
    bl_chore **end = &crew->waiting;
    while (*end)
        end = &(*end)->next;
    *end = chore;
    chore->next = NULL;
    chore->crew = crew;
    chore->request.data = chore;
    start_waiting(crew);
}
