/* beamlink-channel */
#include "base/log.h"
#include "channel/assignments.h"
#include "channel/control.h"
#include "channel/state_directory.h"
#include "net/access.h"
#include "net/reactor.h"
#include "net/report.h"
#include "net/socket.h"
#include "shared/program.h"

#include <stdlib.h>

static const bl_flag flags[] = {
    {.name = "bind",
     .value = "HOST:PORT",
     .help = "where to listen (default 127.0.0.1:7700); the next two ports are used too, "
             "and port 0 finds three free ones. The address is printed once it listens"},
    {.name = "state",
     .value = "DIR",
     .help = "keep a checkpoint of each run here, and resume those that are there"},
    {.name = "keep",
     .value = "N",
     .help = "with --state: delete the checkpoints of ended runs beyond the newest N (default: "
             "keep all)"},
    {.name = "keys",
     .value = "DIR",
     .help = "encrypt, and admit only the keys allowed in this directory from `beamlink keygen`"},
    {.name = "insecure",
     .help = "listen beyond loopback without keys, open to anyone who can reach it"},
};

typedef struct {
    bl_reactor reactor;
    bl_dispatch dispatch;
    const char *keys;
    void *zap;
    double status_at;
} channel;

static void on_request(void *context)
{
    bl_dispatch *dispatch = &((channel *)context)->dispatch;
    bl_message *message = bl_message_receive(dispatch->runs.control, true);
    if (message)
        bl_control_hear(dispatch, message);
}

static void on_worker(void *context)
{
    bl_dispatch *dispatch = &((channel *)context)->dispatch;
    bl_message *message = bl_message_receive(dispatch->workers.socket, true);
    if (message)
        bl_assignments_hear(dispatch, message);
}

static void on_handshake(void *context)
{
    const channel *c = context;
    bl_keys_answer(c->zap, c->keys);
}

static void on_quiet(void *context)
{
    bl_dispatch_advance(&((channel *)context)->dispatch);
}

static void on_tick(void *context)
{
    channel *c = context;
    bl_dispatch_tick(&c->dispatch);
    bl_runs_tick(&c->dispatch.runs);
    bl_state_directory_tick(&c->dispatch.runs);
    if (bl_now() - c->status_at >= 1) {
        const bl_peer topic = bl_topic("status", NULL);
        bl_control_send_status(&c->dispatch, c->dispatch.runs.statistics, &topic, 0);
        c->status_at = bl_now();
    }
}

static void on_stop(void *context)
{
    bl_dispatch *dispatch = &((channel *)context)->dispatch;
    bl_thread_pool_close(dispatch->pool);
    bl_state_directory_close(&dispatch->runs);
}

static bool read_keep(const bl_settings *settings, bl_runs *runs, bl_error *error)
{
    return bl_settings_int(settings, "keep", 1, INT32_MAX, &runs->keep, error) &&
           (!runs->keep || runs->state || bl_fail(error, "--keep needs --state"));
}

static bool bind_all(channel *c, const bl_address *address, const bl_key *key, bl_error *error)
{
    static const int types[] = {ZMQ_ROUTER, ZMQ_PUB, ZMQ_ROUTER};
    void *sockets[3];
    for (int port = BL_CONTROL_PORT; port <= BL_WORKER_PORT; port++)
        if (!(sockets[port] = bl_socket_bind(c->reactor.zmq, types[port], address, (bl_port)port,
                                             key, error))) {
            while (port--)
                zmq_close(sockets[port]);
            return false;
        }
    c->dispatch.runs.control = sockets[BL_CONTROL_PORT];
    c->dispatch.runs.statistics = sockets[BL_STATISTICS_PORT];
    c->dispatch.workers.socket = sockets[BL_WORKER_PORT];
    return bl_reactor_watch(&c->reactor, c->dispatch.runs.control, on_request) &&
           bl_reactor_watch(&c->reactor, c->dispatch.workers.socket, on_worker) &&
           bl_reactor_watch(&c->reactor, c->dispatch.runs.statistics, NULL);
}

static bool listen_on(channel *c, bl_address *address, const bl_key *key, bl_error *error)
{
    if (key) {
        if (!(c->zap = bl_access_open_key_checks(c->reactor.zmq, error)))
            return false;
        if (!bl_reactor_watch(&c->reactor, c->zap, on_handshake))
            return bl_fail(error, "cannot check keys: %s", zmq_strerror(zmq_errno()));
    }
    if (address->port)
        return bind_all(c, address, key, error);
    /* Below the ports that the kernel hands out, so that a restart finds these still free. */
    for (uint64_t attempt = 0; attempt < 100; attempt++) {
        bl_address_set_port(address, 10000 + 3 * (int)((c->dispatch.next_number + attempt) % 7000));
        if (bind_all(c, address, key, error))
            return true;
    }
    return false;
}

static int serve(const void *unused, const bl_settings *settings, const bl_kernels *kernels,
                 int threads, bl_error *error)
{
    (void)unused;
    channel c = {
        .reactor = {.context = &c, .on_tick = on_tick, .on_quiet = on_quiet, .on_stop = on_stop},
        .dispatch = {.kernels = kernels, .runs.state = bl_settings_text(settings, "state")},
        .keys = bl_settings_text(settings, "keys")};
    bl_access access;
    if (!bl_access_read(&access, settings, "bind", BL_DEFAULT_PORT, error) ||
        !read_keep(settings, &c.dispatch.runs, error))
        return BL_BAD_INPUT;
    uv_random(NULL, NULL, &c.dispatch.next_number, sizeof c.dispatch.next_number, 0, NULL);
    c.dispatch.next_number /= 4;
    bool ok = bl_reactor_open(&c.reactor, 100, error) &&
              bl_state_directory_open(&c.dispatch.runs, &c.reactor.loop, error) &&
              ((c.dispatch.pool = bl_thread_pool_create(&c.reactor.loop, threads)) ||
               bl_fail(error, "cannot start a thread")) &&
              listen_on(&c, &access.address, c.keys ? &access.key : NULL, error);
    if (ok) {
        bl_log("listening on %s%s", access.address.text, c.keys ? ", for allowed keys" : "");
        printf("%s\n", access.address.text);
        fflush(stdout);
        bl_reactor_run(&c.reactor);
    }
    ok &= bl_reactor_close(&c.reactor) || bl_fail(error, "the event loop did not close clean");
    bl_dispatch_close(&c.dispatch);
    return ok ? BL_DONE : BL_FAILED;
}

int main(int argc, char **argv)
{
    static const bl_flag_table table = BL_FLAG_TABLE("Options", flags);
    static const bl_program program = {
        .name = "beamlink-channel",
        .summary =
            "The channel emulator: draws the fading, feeds it back, applies it and noise to the "
            "antenna\n"
            "samples, and schedules the runs. Clients, transmitters and receivers all connect to "
            "it.",
        .flags = &table,
        .context = NULL,
        .serve = serve};
    return bl_program_main(&program, argc, argv);
}
