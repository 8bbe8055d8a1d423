/* ZeroMQ sockets on a libuv loop that runs until SIGINT or SIGTERM. */
#pragma once

#include "base/error.h"

#include <uv.h>

typedef void bl_handler(void *context);

typedef struct {
    void *socket;
    bl_handler *on_readable;
    uv_poll_t poll;
} bl_watch;

/* It must not move once it is open. */
typedef struct {
    uv_loop_t loop;
    void *zmq;
    void *context; /* for every handler */
    bl_handler *on_tick;
    bl_handler *on_quiet; /* optional: before the loop sleeps */
    bl_handler *on_stop;  /* optional: the time to end work on other threads */
    int watch_count;
    bl_watch watches[4];
    uv_prepare_t before_sleep;
    uv_idle_t stay_awake;
    uv_timer_t timer;
    uv_signal_t signals[2];
} bl_reactor;

/* For a process that moves samples through ZeroMQ; a reactor does this itself. Otherwise every
 * message is mapped, faulted in page by page, and unmapped again. */
void bl_keep_freed_memory(void);

/* Starts the event loop's timer and signal handlers. Fill in the context and the handlers first. */
bool bl_reactor_open(bl_reactor *reactor, int tick_milliseconds, bl_error *error);

/* Calls the handler whenever the socket has a message, and it must take one off. A PUB socket needs
 * no handler. The reactor closes the socket, unless it is released first. Returns false if the
 * socket is NULL. */
bool bl_reactor_watch(bl_reactor *reactor, void *socket, bl_handler *on_readable);

/* Stops watching a socket. */
void bl_reactor_release(bl_reactor *reactor, const void *socket);

/* Runs the event loop until the process is told to stop. */
void bl_reactor_run(bl_reactor *reactor);

/* Calls on_stop, and closes every handle and socket. Returns whether the loop
 * closed clean. */
bool bl_reactor_close(bl_reactor *reactor);
