/* The control socket, through which commands change a network while it runs. */
#pragma once

#include "net/access.h"
#include "network/report.h"

enum { BL_DEFAULT_CONTROL_PORT = 7790 };

/* --control and --keys; and --over, which a command takes besides the quantities. */
extern const bl_flag_table bl_steering_flags, bl_over_flags;

/* Starts as {0}, which listens to nobody. */
typedef struct {
    bl_access access;
    char keys[PATH_MAX];
    void *sockets[3]; /* the commands', any for checking keys, and NULL */
} bl_steering;

/* Listens, if the settings have --control. `scenario` is the path of their file, or NULL. */
bool bl_steering_open(bl_steering *steering, void *zmq, const bl_settings *settings,
                      const char *scenario, bl_error *error);

/* Carries out a command if one is waiting, and answers it with the report on the time since the
 * mark. */
void bl_steering_serve(bl_steering *steering, bl_network *network, const bl_network_mark *since);

/* Closes the sockets. */
void bl_steering_close(bl_steering *steering);
