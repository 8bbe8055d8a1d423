#include "dashboard/server.h"

#include "assets.h"
#include "base/file.h"
#include "curves/csv.h"
#include "dashboard/subscriber.h"
#include "output/svg.h"
#include "run/curves.h"

#include <errno.h>
#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_CONNECTIONS = 128, MOST_BACKLOG = 16 << 20 };

/* An open stream of server-sent events. */
struct bl_event_stream {
    bl_page_server *server;
    struct MHD_Connection *connection;
    char *backlog;
    size_t size;
    bool is_suspended, fell_behind;
    bl_event_stream *next;
};

static void wake(bl_event_stream *stream)
{
    if (stream->is_suspended)
        MHD_resume_connection(stream->connection);
    stream->is_suspended = false;
}

/* A page that falls behind is dropped. It then reconnects, and starts from the present. */
static void queue_event(bl_event_stream *stream, const char *event, const json_t *value)
{
    char *data = json_dumps(value, JSON_COMPACT | JSON_REAL_PRECISION(13));
    const size_t room = data ? strlen(event) + strlen(data) + sizeof "event: \ndata: \n\n" : 0;
    char *longer =
        data && stream->size < MOST_BACKLOG ? realloc(stream->backlog, stream->size + room) : NULL;
    if (longer) {
        stream->backlog = longer;
        stream->size +=
            (size_t)snprintf(longer + stream->size, room, "event: %s\ndata: %s\n\n", event, data);
    }
    stream->fell_behind |= !longer;
    free(data);
    wake(stream);
}

static ssize_t read_events(void *context, uint64_t position, char *buffer, size_t room)
{
    (void)position;
    bl_event_stream *stream = context;
    if (stream->fell_behind || stream->server->closing)
        return MHD_CONTENT_READER_END_OF_STREAM;
    const size_t size = BL_MIN(room, stream->size);
    if (!size) {
        stream->is_suspended = true;
        MHD_suspend_connection(stream->connection);
        return 0;
    }
    memcpy(buffer, stream->backlog, size);
    stream->size -= size;
    memmove(stream->backlog, stream->backlog + size, stream->size);
    return (ssize_t)size;
}

static void forget_stream(void *context)
{
    bl_event_stream *stream = context, **place = &stream->server->streams;
    while (*place != stream)
        place = &(*place)->next;
    *place = stream->next;
    free(stream->backlog);
    free(stream);
}

static enum MHD_Result respond(struct MHD_Connection *connection, unsigned status, const char *type,
                               struct MHD_Response *response)
{
    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, "Content-Type", type);
    MHD_add_response_header(response, "Cache-Control", "no-store");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(response, "Content-Security-Policy",
                            "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'");
    const enum MHD_Result queued = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return queued;
}

static enum MHD_Result respond_text(struct MHD_Connection *connection, unsigned status,
                                    const char *name, const char *text)
{
    static const char *const types[][2] = {{"html", "text/html; charset=utf-8"},
                                           {"js", "text/javascript; charset=utf-8"},
                                           {"css", "text/css"},
                                           {"csv", "text/csv; charset=utf-8"},
                                           {"svg", "image/svg+xml"}};
    const char *type = "text/plain; charset=utf-8";
    if (status == MHD_HTTP_OK)
        for (size_t i = 0; i < BL_COUNT(types); i++)
            if (bl_has_extension(name, types[i][0]))
                type = types[i][1];
    return respond(
        connection, status, type,
        MHD_create_response_from_buffer(strlen(text), (void *)text, MHD_RESPMEM_MUST_COPY));
}

static enum MHD_Result respond_events(bl_page_server *server, struct MHD_Connection *connection)
{
    bl_event_stream *stream = calloc(1, sizeof *stream);
    if (!stream)
        return MHD_NO;
    *stream =
        (bl_event_stream){.server = server, .connection = connection, .next = server->streams};
    server->streams = stream;
    queue_event(stream, "status", server->subscriber->status);
    const char *id;
    const json_t *report;
    json_object_foreach (server->subscriber->reports, id, report)
        queue_event(stream, "run", report);
    struct MHD_Response *response = MHD_create_response_from_callback(
        MHD_SIZE_UNKNOWN, 1 << 15, read_events, stream, forget_stream);
    if (!response)
        forget_stream(stream);
    return respond(connection, MHD_HTTP_OK, "text/event-stream", response);
}

/* "" if the address does not have it. */
static const char *argument(struct MHD_Connection *connection, const char *name)
{
    const char *value = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, name);
    return value ? value : "";
}

static char *write_results(const bl_subscriber *subscriber, struct MHD_Connection *connection,
                           bool as_plot, bl_error *error)
{
    const char *ids = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "runs");
    bl_chart_spec spec = {.quantity = strcmp(argument(connection, "y"), "fer") == 0 ? BL_PLOT_FER
                                                                                    : BL_PLOT_BER};
    if (strcmp(argument(connection, "x"), "ebn0") == 0)
        spec =
            (bl_chart_spec){.quantity = spec.quantity, .x_key = "ebn0_db", .x_title = "Eb/N0 (dB)"};
    bl_curves curves = {0};
    bl_chart chart = {0};
    char *text = NULL;
    size_t size;
    json_t *set = bl_subscriber_curves(subscriber, ids, &curves, error)
                      ? bl_curve_set_from_curves(&curves)
                      : NULL;
    FILE *out = set && (!as_plot || bl_chart_init(&chart, set, spec, error))
                    ? open_memstream(&text, &size)
                    : NULL;
    if (out && as_plot)
        bl_svg_write(&chart, 1, out);
    else if (out)
        bl_curve_set_write_csv(set, out);
    if (out)
        fclose(out);
    bl_chart_free(&chart);
    json_decref(set);
    bl_curves_free(&curves);
    return text;
}

/* A page elsewhere can point its own name at our address, but its requests then carry that name. */
static bool is_our_host(const bl_page_server *server, const char *header)
{
    const char *const names[] = {"localhost", "127.0.0.1", "::1", server->hosts[0],
                                 server->hosts[1]};
    const char *host = header + (*header == '[');
    const size_t length = strcspn(host, *header == '[' ? "]" : ":");
    for (size_t i = 0; i < BL_COUNT(names); i++)
        if (names[i] && strlen(names[i]) == length && strncasecmp(host, names[i], length) == 0)
            return true;
    return false;
}

static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *url,
                                  const char *method, const char *version, const char *upload,
                                  size_t *upload_size, void **state)
{
    (void)version, (void)upload, (void)upload_size, (void)state;
    bl_page_server *server = context;
    const char *host = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Host");
    const char *name = strcmp(url, "/") == 0 ? "index.html" : url + (*url == '/');
    if (!host || !is_our_host(server, host))
        return respond_text(connection, MHD_HTTP_FORBIDDEN, name,
                            "This host name is not allowed; see --allow-host.\n");
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0)
        return respond_text(connection, MHD_HTTP_METHOD_NOT_ALLOWED, name,
                            "This page is read-only.\n");
    if (strcmp(name, "events") == 0)
        return respond_events(server, connection);
    if (bl_asset_text(name) && !bl_has_extension(name, "ini"))
        return respond_text(connection, MHD_HTTP_OK, name, bl_asset_text(name));

    bl_error error = {.text = ""};
    char *text = NULL;
    if (strcmp(name, "chart.js") == 0)
        text = bl_file_read_text(BL_CHART_JS, &error);
    else if (strcmp(name, "results.csv") == 0 || strcmp(name, "results.svg") == 0)
        text = write_results(server->subscriber, connection, bl_has_extension(name, "svg"), &error);
    else
        bl_error_set(&error, "There is no such page.");
    const enum MHD_Result queued = respond_text(connection, text ? MHD_HTTP_OK : MHD_HTTP_NOT_FOUND,
                                                name, text ? text : error.text);
    free(text);
    return queued;
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    (void)status, (void)events;
    bl_page_server_serve(poll->data);
}

bool bl_page_server_open(bl_page_server *server, uv_loop_t *loop, bl_address *address,
                         const struct sockaddr_storage *resolved, bl_error *error)
{
    const unsigned flags = MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME |
                           (resolved->ss_family == AF_INET6 ? MHD_USE_IPv6 : 0);
    server->daemon = MHD_start_daemon(flags, (uint16_t)address->port, NULL, NULL, on_request,
                                      server, MHD_OPTION_SOCK_ADDR, resolved,
                                      MHD_OPTION_CONNECTION_LIMIT, (unsigned)MOST_CONNECTIONS,
                                      MHD_OPTION_CONNECTION_TIMEOUT, 30u, MHD_OPTION_END);
    if (!server->daemon)
        return bl_fail(error, "cannot listen on %s: %s", address->text, strerror(errno));
    bl_address_set_port(address,
                        MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_BIND_PORT)->port);
    uv_poll_init(loop, &server->poll,
                 MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd);
    server->poll.data = server;
    uv_poll_start(&server->poll, UV_READABLE, on_ready);
    return true;
}

void bl_page_server_serve(bl_page_server *server)
{
    /* Its epoll set is edge-triggered. A time-out of zero says that more is ready now. */
    MHD_UNSIGNED_LONG_LONG timeout = 0;
    for (int pass = 0; pass < 1000; pass++) {
        if (timeout)
            break;
        if (MHD_run(server->daemon) != MHD_YES ||
            MHD_get_timeout(server->daemon, &timeout) != MHD_YES)
            return;
    }
}

void bl_page_server_announce(bl_page_server *server, const char *event, const json_t *value)
{
    for (bl_event_stream *stream = server->streams; stream; stream = stream->next)
        queue_event(stream, event, value);
    bl_page_server_serve(server);
}

void bl_page_server_close(bl_page_server *server)
{
    if (!server->daemon)
        return;
    server->closing = true;
    for (bl_event_stream *stream = server->streams; stream; stream = stream->next)
        wake(stream);
    bl_page_server_serve(server);
    MHD_stop_daemon(server->daemon);
}
