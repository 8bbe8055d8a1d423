/* Hands the transfers' steps to workers, takes their answers, and watches that they stay alive. */
#pragma once

#include "channel/steps.h"

/* Gives out what is waiting, and gives what is overdue to one more worker. */
void bl_assignments_hand_out(bl_dispatch *dispatch);

/* Takes over a message from the workers' socket. */
void bl_assignments_hear(bl_dispatch *dispatch, bl_message *message);

/* Gives up on silent workers. `stalled` is how long the daemon itself has not been listening. */
void bl_assignments_check_workers(bl_dispatch *dispatch, double stalled);

/* Says what the transfer is waiting for. */
void bl_assignments_describe(const bl_dispatch *dispatch, const bl_transfer *transfer, char *text,
                             size_t size);
