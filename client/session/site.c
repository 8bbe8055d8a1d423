#include "session/site.h"

#include "assets.h"
#include "base/file.h"
#include "input/files.h"
#include "output/chart.h"
#include "output/csv.h"

#include <errno.h>
#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_CONNECTIONS = 128, MOST_BACKLOG = 16 << 20 };

/* An open stream of server-sent events. */
struct bl_viewer {
    bl_site *site;
    struct MHD_Connection *connection;
    char *backlog;
    size_t size;
    bool is_suspended, fell_behind;
    bl_viewer *next;
};

static void wake(bl_viewer *viewer)
{
    if (viewer->is_suspended)
        MHD_resume_connection(viewer->connection);
    viewer->is_suspended = false;
}

/* A page that falls behind is dropped. It then reconnects, and starts from the present. */
static void queue_event(bl_viewer *viewer, const char *event, const json_t *value)
{
    char *data = json_dumps(value, JSON_COMPACT | JSON_REAL_PRECISION(13));
    const size_t room = data ? strlen(event) + strlen(data) + sizeof "event: \ndata: \n\n" : 0;
    char *longer =
        data && viewer->size < MOST_BACKLOG ? realloc(viewer->backlog, viewer->size + room) : NULL;
    if (longer) {
        viewer->backlog = longer;
        viewer->size +=
            (size_t)snprintf(longer + viewer->size, room, "event: %s\ndata: %s\n\n", event, data);
    }
    viewer->fell_behind |= !longer;
    free(data);
    wake(viewer);
}

static ssize_t read_events(void *context, uint64_t position, char *buffer, size_t room)
{
    (void)position;
    bl_viewer *viewer = context;
    if (viewer->fell_behind || viewer->site->closing)
        return MHD_CONTENT_READER_END_OF_STREAM;
    const size_t size = BL_MIN(room, viewer->size);
    if (!size) {
        viewer->is_suspended = true;
        MHD_suspend_connection(viewer->connection);
        return 0;
    }
    memcpy(buffer, viewer->backlog, size);
    viewer->size -= size;
    memmove(viewer->backlog, viewer->backlog + size, viewer->size);
    return (ssize_t)size;
}

static void forget_viewer(void *context)
{
    bl_viewer *viewer = context, **place = &viewer->site->viewers;
    while (*place != viewer)
        place = &(*place)->next;
    *place = viewer->next;
    free(viewer->backlog);
    free(viewer);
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
    for (size_t i = 0; i < BL_COUNT(types) && status == MHD_HTTP_OK; i++)
        if (bl_has_extension(name, types[i][0]))
            type = types[i][1];
    return respond(
        connection, status, type,
        MHD_create_response_from_buffer(strlen(text), (void *)text, MHD_RESPMEM_MUST_COPY));
}

static enum MHD_Result respond_events(bl_site *site, struct MHD_Connection *connection)
{
    bl_viewer *viewer = calloc(1, sizeof *viewer);
    if (!viewer)
        return MHD_NO;
    *viewer = (bl_viewer){site, connection, .next = site->viewers};
    site->viewers = viewer;
    queue_event(viewer, "status", site->feed->status);
    const char *id;
    const json_t *report;
    json_object_foreach (site->feed->reports, id, report)
        queue_event(viewer, "run", report);
    struct MHD_Response *response = MHD_create_response_from_callback(
        MHD_SIZE_UNKNOWN, 1 << 15, read_events, viewer, forget_viewer);
    if (!response)
        forget_viewer(viewer);
    return respond(connection, MHD_HTTP_OK, "text/event-stream", response);
}

/* "" if the address does not have it. */
static const char *argument(struct MHD_Connection *connection, const char *name)
{
    const char *value = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, name);
    return value ? value : "";
}

static char *write_results(const bl_feed *feed, struct MHD_Connection *connection, bool as_plot,
                           bl_error *error)
{
    const char *ids = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "runs");
    bl_chart_spec spec = {strcmp(argument(connection, "y"), "fer") == 0 ? BL_PLOT_FER
                                                                        : BL_PLOT_BER};
    if (strcmp(argument(connection, "x"), "ebn0") == 0)
        spec = (bl_chart_spec){spec.quantity, "ebn0_db", "Eb/N0 (dB)"};
    bl_curves curves = {0};
    bl_chart chart = {0};
    char *text = NULL;
    size_t size;
    json_t *sheet =
        bl_feed_curves(feed, ids, &curves, error) ? bl_sheet_from_curves(&curves) : NULL;
    FILE *out = sheet && (!as_plot || bl_chart_init(&chart, sheet, spec, error))
                    ? open_memstream(&text, &size)
                    : NULL;
    if (out && as_plot)
        bl_chart_write_svg(&chart, out);
    else if (out)
        bl_sheet_write_csv(sheet, out);
    if (out)
        fclose(out);
    bl_chart_free(&chart);
    json_decref(sheet);
    bl_curves_free(&curves);
    return text;
}

/* A page elsewhere can point its own name at our address, but its requests then carry that name. */
static bool is_our_host(const bl_site *site, const char *header)
{
    const char *const names[] = {"localhost", "127.0.0.1", "::1", site->hosts[0], site->hosts[1]};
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
    bl_site *site = context;
    const char *host = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Host");
    const char *name = strcmp(url, "/") == 0 ? "index.html" : url + (*url == '/');
    if (!host || !is_our_host(site, host))
        return respond_text(connection, MHD_HTTP_FORBIDDEN, name,
                            "This host name is not allowed; see --allow-host.\n");
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0)
        return respond_text(connection, MHD_HTTP_METHOD_NOT_ALLOWED, name,
                            "This page is read-only.\n");
    if (strcmp(name, "events") == 0)
        return respond_events(site, connection);
    if (bl_asset_text(name) && !bl_has_extension(name, "ini"))
        return respond_text(connection, MHD_HTTP_OK, name, bl_asset_text(name));

    bl_error error = {""};
    char *text = NULL;
    if (strcmp(name, "chart.js") == 0)
        text = bl_file_read_text(BL_CHART_JS, &error);
    else if (strcmp(name, "results.csv") == 0 || strcmp(name, "results.svg") == 0)
        text = write_results(site->feed, connection, bl_has_extension(name, "svg"), &error);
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
    bl_site_serve(poll->data);
}

bool bl_site_open(bl_site *site, uv_loop_t *loop, bl_address *address,
                  const struct sockaddr_storage *resolved, bl_error *error)
{
    const unsigned flags = MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME |
                           (resolved->ss_family == AF_INET6 ? MHD_USE_IPv6 : 0);
    site->server = MHD_start_daemon(flags, (uint16_t)address->port, NULL, NULL, on_request, site,
                                    MHD_OPTION_SOCK_ADDR, resolved, MHD_OPTION_CONNECTION_LIMIT,
                                    (unsigned)MOST_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT, 30u,
                                    MHD_OPTION_END);
    if (!site->server)
        return bl_fail(error, "cannot listen on %s: %s", address->text, strerror(errno));
    bl_address_set_port(address,
                        MHD_get_daemon_info(site->server, MHD_DAEMON_INFO_BIND_PORT)->port);
    uv_poll_init(loop, &site->poll,
                 MHD_get_daemon_info(site->server, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd);
    site->poll.data = site;
    uv_poll_start(&site->poll, UV_READABLE, on_ready);
    return true;
}

void bl_site_serve(bl_site *site)
{
    /* Its epoll set is edge-triggered. A time-out of zero says that more is ready now. */
    MHD_UNSIGNED_LONG_LONG timeout = 0;
    for (int pass = 0; pass < 1000 && !timeout; pass++)
        if (MHD_run(site->server) != MHD_YES || MHD_get_timeout(site->server, &timeout) != MHD_YES)
            return;
}

void bl_site_announce(bl_site *site, const char *event, const json_t *value)
{
    for (bl_viewer *viewer = site->viewers; viewer; viewer = viewer->next)
        queue_event(viewer, event, value);
    bl_site_serve(site);
}

void bl_site_close(bl_site *site)
{
    if (!site->server)
        return;
    site->closing = true;
    for (bl_viewer *viewer = site->viewers; viewer; viewer = viewer->next)
        wake(viewer);
    bl_site_serve(site);
    MHD_stop_daemon(site->server);
}
