/* The channel daemon's second job: keeping the transfers moving, and losing none. sharing.h decides
 * which run gets the next transfer, assignments.h which worker does a step, and steps.h what
 * follows each step. */
#pragma once

#include "channel/steps.h"

/* Starts and hands out whatever can be, and ends the runs that are done. */
void bl_dispatch_advance(bl_dispatch *dispatch);

/* Watches the workers, the clients that wait and the runs' time. Call it ten times a second. */
void bl_dispatch_tick(bl_dispatch *dispatch);

/* Frees all workers, transfers and runs. The thread pool must have been closed. */
void bl_dispatch_close(bl_dispatch *dispatch);
