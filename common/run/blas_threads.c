#include "run/blas_threads.h"

#include <sched.h>
#include <stdbool.h>

static cpu_set_t allowed;
static bool are_hidden;

void bl_hide_cores(void)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return;
    /* The present core, so that the thread need not move. */
    const int core = sched_getcpu();
    CPU_SET(core < 0 ? 0 : core, &one);
    are_hidden = sched_setaffinity(0, sizeof one, &one) == 0;
}

void bl_show_cores(void)
{
    if (are_hidden)
        sched_setaffinity(0, sizeof allowed, &allowed);
    are_hidden = false;
}
