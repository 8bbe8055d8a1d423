/* Answers the clients' requests. */
#pragma once

#include "channel/dispatch.h"

/* Answers a message from the clients' socket, and takes the message over. */
void bl_control_hear(bl_dispatch *dispatch, bl_message *message);

/* Sends the workers and the runs. */
void bl_control_send_status(const bl_dispatch *dispatch, void *socket, const bl_peer *peer,
                            uint64_t ticket);
