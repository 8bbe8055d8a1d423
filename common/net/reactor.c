#include "net/reactor.h"

#include <malloc.h>
#include <signal.h>
#include <zmq.h>

static bool is_readable(void *socket)
{
    int events = 0;
    size_t size = sizeof events;
    return zmq_getsockopt(socket, ZMQ_EVENTS, &events, &size) != 0 || events & ZMQ_POLLIN;
}

static void on_idle(uv_idle_t *idle)
{
    (void)idle;
}

static void on_edge(uv_poll_t *poll, int status, int events)
{
    (void)poll, (void)status, (void)events;
}

/* ZMQ_FD signals only an edge, and any send can swallow it. So the descriptors only wake the loop,
 * and the loop sleeps only after a pass in which no socket had a message. */
static void before_sleep(uv_prepare_t *prepare)
{
    enum { PASSES = 32 };
    bl_reactor *r = prepare->data;
    bool busy = true;
    for (int pass = 0; pass < PASSES; pass++) {
        if (!busy)
            break;
        busy = false;
        if (r->on_quiet)
            r->on_quiet(r->context);
        for (bl_watch *watch = r->watches; watch < r->watches + r->watch_count; watch++)
            if (is_readable(watch->socket) && watch->on_readable) {
                watch->on_readable(r->context);
                busy = true;
            }
    }
    if (busy)
        uv_idle_start(&r->stay_awake, on_idle);
    else
        uv_idle_stop(&r->stay_awake);
}

static void on_timer(uv_timer_t *timer)
{
    bl_reactor *r = timer->data;
    r->on_tick(r->context);
}

static void on_signal(uv_signal_t *handle, int number)
{
    (void)number;
    uv_stop(handle->loop);
}

void bl_keep_freed_memory(void)
{
    mallopt(M_MMAP_THRESHOLD, 16 << 20);
    mallopt(M_TRIM_THRESHOLD, 32 << 20);
    mallopt(M_ARENA_MAX, 1); /* so that what one thread frees, another can use */
}

bool bl_reactor_open(bl_reactor *reactor, int tick_milliseconds, bl_error *error)
{
    bl_reactor *r = reactor;
    bl_keep_freed_memory();
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    const int status = uv_loop_init(&r->loop);
    if (status || !(r->zmq = zmq_ctx_new()))
        return bl_fail(error, "cannot start the event loop: %s",
                       uv_strerror(status ? status : UV_EMFILE));
    uv_prepare_init(&r->loop, &r->before_sleep);
    uv_idle_init(&r->loop, &r->stay_awake);
    uv_timer_init(&r->loop, &r->timer);
    r->before_sleep.data = r->timer.data = r;
    uv_prepare_start(&r->before_sleep, before_sleep);
    uv_timer_start(&r->timer, on_timer, 0, (uint64_t)tick_milliseconds);
    for (int i = 0; i < 2; i++) {
        uv_signal_init(&r->loop, &r->signals[i]);
        uv_signal_start(&r->signals[i], on_signal, i ? SIGTERM : SIGINT);
    }
    return true;
}

bool bl_reactor_watch(bl_reactor *reactor, void *socket, bl_handler *on_readable)
{
    int descriptor;
    size_t size = sizeof descriptor;
    if (!socket || zmq_getsockopt(socket, ZMQ_FD, &descriptor, &size) != 0)
        return false;
    bl_watch *watch = &reactor->watches[reactor->watch_count++];
    watch->socket = socket;
    watch->on_readable = on_readable;
    uv_poll_init(&reactor->loop, &watch->poll, descriptor);
    uv_poll_start(&watch->poll, UV_READABLE, on_edge);
    return true;
}

void bl_reactor_release(bl_reactor *reactor, const void *socket)
{
    for (bl_watch *watch = reactor->watches; watch < reactor->watches + reactor->watch_count;
         watch++)
        if (watch->socket == socket) {
            uv_poll_stop(&watch->poll);
            watch->socket = NULL;
        }
}

void bl_reactor_run(bl_reactor *reactor)
{
    uv_run(&reactor->loop, UV_RUN_DEFAULT);
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

bool bl_reactor_close(bl_reactor *reactor)
{
    if (!reactor->zmq)
        return true;
    /* A second signal, as from both a terminal and a parent, must not cut the last save short. */
    for (int i = 0; i < 2; i++)
        uv_signal_stop(&reactor->signals[i]);
    signal(SIGINT, SIG_IGN);
    signal(SIGTERM, SIG_IGN);
    if (reactor->on_stop)
        reactor->on_stop(reactor->context);
    uv_walk(&reactor->loop, close_handle, NULL);
    uv_run(&reactor->loop, UV_RUN_DEFAULT);
    for (int i = 0; i < reactor->watch_count; i++)
        if (reactor->watches[i].socket)
            zmq_close(reactor->watches[i].socket);
    zmq_ctx_term(reactor->zmq);
    return uv_loop_close(&reactor->loop) == 0;
}
