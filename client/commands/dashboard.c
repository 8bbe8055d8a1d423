#include "base/log.h"
#include "command.h"
#include "dashboard/server.h"
#include "net/reactor.h"

#include <string.h>

static const bl_flag flags[] = {
    {.name = "listen",
     .value = "HOST:PORT",
     .help = "where to serve the page (default 127.0.0.1:7780); port 0 finds a free one"},
    {.name = "insecure", .help = "allow an address beyond loopback; the page has no password"},
    {.name = "allow-host",
     .value = "NAME",
     .help = "a host name under which browsers may ask for the page"},
};
static const bl_flag_table table = BL_FLAG_TABLE("Options", flags);

typedef struct {
    bl_reactor reactor;
    bl_subscriber subscriber;
    bl_page_server server;
} dashboard;

static void on_statistics(void *context)
{
    bl_subscriber *subscriber = &((dashboard *)context)->subscriber;
    bl_subscriber_hear(subscriber, subscriber->statistics);
}

static void on_answer(void *context)
{
    bl_subscriber *subscriber = &((dashboard *)context)->subscriber;
    bl_subscriber_hear(subscriber, subscriber->control.socket);
}

static void on_tick(void *context)
{
    dashboard *d = context;
    bl_subscriber_tick(&d->subscriber);
    bl_page_server_serve(&d->server);
}

static void on_stop(void *context)
{
    dashboard *d = context;
    bl_reactor_release(&d->reactor, d->subscriber.control.socket);
    bl_connection_close(&d->subscriber.control);
}

static void announce(void *server, const char *event, const json_t *value)
{
    bl_page_server_announce(server, event, value);
}

static bool read_address(const bl_settings *settings, bl_address *given, bl_address *address,
                         struct sockaddr_storage *resolved, bl_error *error)
{
    const char *text = bl_settings_text(settings, "listen");
    bool is_loopback, insecure = false;
    if (!bl_address_parse(given, text ? text : "", 7780, error) ||
        !bl_address_resolve(memcpy(address, given, sizeof *given), resolved, &is_loopback, error))
        return bl_fail_in(error, "--listen '%s'", text);
    return bl_settings_switch(settings, "insecure", &insecure, error) &&
           (is_loopback || insecure ||
            bl_fail(
                error,
                "--listen '%s' shows every run to other machines; add --insecure if that is meant",
                text));
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    const bl_settings *settings = &arguments->settings;
    bl_address given, address;
    struct sockaddr_storage resolved;
    dashboard d = {.reactor = {.context = &d, .on_tick = on_tick, .on_stop = on_stop},
                   .subscriber = {.announce = announce, .context = &d.server},
                   .server = {.subscriber = &d.subscriber,
                              .hosts = {given.host, bl_settings_text(settings, "allow-host")}}};
    if (!bl_route_from_settings(&d.subscriber.route, settings, error) ||
        !read_address(settings, &given, &address, &resolved, error))
        return BL_BAD_INPUT;
    bool ok = bl_reactor_open(&d.reactor, 250, error) &&
              bl_subscriber_open(&d.subscriber, d.reactor.zmq, error);
    ok &= bl_reactor_watch(&d.reactor, d.subscriber.statistics, on_statistics);
    ok &= bl_reactor_watch(&d.reactor, d.subscriber.control.socket, on_answer);
    ok = ok && bl_page_server_open(&d.server, &d.reactor.loop, &address, &resolved, error);
    if (ok) {
        printf("http://%s/\n", address.text);
        fflush(stdout);
        bl_log("showing the runs at %s, until Ctrl-C", d.subscriber.route.address.text);
        bl_reactor_run(&d.reactor);
    }
    ok &= bl_reactor_close(&d.reactor) || bl_fail(error, "the event loop did not close clean");
    bl_page_server_close(&d.server);
    bl_subscriber_close(&d.subscriber);
    return ok ? BL_DONE : BL_FAILED;
}

const bl_command bl_dashboard_command = {
    .name = "dashboard",
    .operands = "",
    .least_operands = 0,
    .most_operands = 0,
    .summary = "Serve a live page of the daemons' runs",
    .details = "It shows the curves as they grow, the workers, and a snapshot of the signal. It is "
               "read-only, "
               "and\n"
               "loads nothing from the internet. It prints the page's address.",
    .examples = "  beamlink dashboard --connect 127.0.0.1:7700\n",
    .tables = {&table, &bl_route_flags},
    .run = execute};
