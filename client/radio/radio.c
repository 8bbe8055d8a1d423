#include "radio/radio.h"

#include "base/log.h"

/* How long the other sockets of a radio may take to follow one that has gained or lost its peer. */
static const double REST_SECONDS = 1;

bl_radio_port *bl_radio_port_at(const bl_radio *radio, int index)
{
    if (index < radio->inputs.count)
        return &radio->inputs.ports[index];
    index -= radio->inputs.count;
    return index < radio->outputs.count ? &radio->outputs.ports[index] : NULL;
}

/* A PUB socket may have any number of readers, or none. */
static bool needs_peer(const bl_radio_port *port)
{
    return port->context && !bl_port_publishes(port);
}

bool bl_radio_comes_and_goes(const bl_radio *radio)
{
    const bl_radio_port *port;
    for (int i = 0; (port = bl_radio_port_at(radio, i)); i++)
        if (needs_peer(port))
            return true;
    return false;
}

/* For a radio that is waited for. One that restarts has seldom stopped at the same sample on each
 * antenna. Once all have gone, zeros even them out: after the inputs' last samples, or before the
 * outputs' next. */
static bool align_after_restart(const bl_antennas *side, bl_error *error)
{
    int resting = 0, sockets = 0;
    for (bl_radio_port *port = side->ports; port < side->ports + side->count; port++) {
        if (port->left_at > 0 && !port->is_output && bl_queue_bytes(&port->queue))
            port->left_at = bl_now(); /* the others may only be slow to reach their ends */
        resting += port->left_at > 0;
        sockets += port->context != NULL;
    }
    if (!resting)
        return true;
    const bool aligns = resting == side->count;
    const size_t most = bl_antennas_most_queued(side),
                 missing = most - bl_antennas_least_queued(side);
    for (bl_radio_port *port = side->ports; port < side->ports + side->count; port++) {
        if (aligns && !bl_queue_pad(&port->queue, most, port->is_output))
            return bl_fail(error, "out of memory");
        const bool is_alone = port->left_at > 0 && bl_now() - port->left_at > REST_SECONDS;
        if (!aligns && (is_alone || (resting == sockets && port->left_at > 0)))
            bl_log("warning: %s lost its peer while other antennas kept theirs, so they may be out "
                   "of step",
                   port->name);
        if (resting == sockets || is_alone)
            port->left_at = 0;
    }
    if (aligns)
        bl_log("the %s has gone; waiting for the next, with the antennas in step (%zu zeros added)",
               side->ports->is_output ? "reader" : "writer", missing);
    return true;
}

static void set_present(bl_radio *radio, bool is_present)
{
    bl_radio_port *port;
    radio->is_present = is_present;
    for (int i = 0; (port = bl_radio_port_at(radio, i)); i++)
        port->is_joined = is_present;
}

/* A radio that only sends may come and go before it has joined. Its samples are still to be heard.
 */
static bool has_samples_to_play(const bl_radio *radio, const bl_radio_port *port)
{
    return !port->is_output && bl_queue_bytes(&port->queue) &&
           (port->is_joined ||
            (!radio->is_present && radio->outputs.count == 0 && radio->inputs.count == 1));
}

typedef struct {
    int all, joined, ready; /* a socket that is ready could join */
} socket_counts;

/* A socket whose peer has gone leaves the clock, once what it received has been played. */
static socket_counts release_sockets(const bl_radio *radio)
{
    socket_counts counts = {0};
    bl_radio_port *port;
    for (int i = 0; (port = bl_radio_port_at(radio, i)); i++) {
        if (!needs_peer(port))
            continue;
        if (port->left_at > 0 && !has_samples_to_play(radio, port)) {
            port->is_joined = false;
            port->left_at = 0;
            port->queue.start = port->queue.end;
        }
        counts.all++;
        counts.joined += port->is_joined;
        counts.ready += !port->is_joined && (port->peers > 0 || port->left_at > 0);
    }
    return counts;
}

static void explain_partial_connection(bl_radio *radio, bool is_partial)
{
    if (!is_partial || radio->partial_since == 0)
        radio->partial_since = is_partial ? bl_now() : 0;
    if (!is_partial || bl_now() - radio->partial_since < REST_SECONDS)
        return;
    const bl_radio_port *port;
    for (int i = 0; (port = bl_radio_port_at(radio, i)); i++) {
        if (needs_peer(port) && radio->is_present && port->is_joined)
            bl_log_once(
                "warning: radio %s has come back in part, while %s still has its old peer. Its "
                "sockets join only together, so make two radios of programs that restart apart",
                radio->name, port->name);
        if (needs_peer(port) && !radio->is_present && port->peers == 0)
            bl_log_once("radio %s joins once %s has a peer too", radio->name, port->name);
    }
}

/* All of a radio's ports join at one sample, which keeps its sending and its listening in step. */
static void follow_peers(bl_radio *radio, uint64_t sample)
{
    const socket_counts sockets = release_sockets(radio);
    if (radio->is_present && sockets.joined == 0) {
        set_present(radio, false);
        bl_log("radio %s has gone at sample %llu", radio->name, (unsigned long long)sample);
    }
    const bool joins = sockets.ready == sockets.all;
    if (joins) {
        set_present(radio, true);
        radio->offset = sample;
        bl_log("radio %s has joined at sample %llu", radio->name, (unsigned long long)sample);
    }
    explain_partial_connection(radio, !joins && sockets.ready > 0);
}

bool bl_radio_update(bl_radio *radio, uint64_t sample, bl_error *error)
{
    if (!radio->is_waited_for && bl_radio_comes_and_goes(radio)) {
        follow_peers(radio, sample);
        return true;
    }
    set_present(radio, true);
    return align_after_restart(&radio->inputs, error) &&
           align_after_restart(&radio->outputs, error);
}
