#include "radio/stream.h"

#include "base/interrupt.h"
#include "base/log.h"
#include "base/numbers.h"
#include "kernels/kernels.h"

#include <math.h>

static const double TOLERATED_DB = 1.5, REST_SECONDS = 1, PATIENCE_SECONDS = 5;
static const double LARGEST_SAMPLE = 1e15; /* sums of its square still fit a float */

/* In samples. A queue normally holds little. It may grow to the larger size while another antenna
 * waits, since a radio may handle much of one antenna before any of the next. */
enum { STEP = 1 << 13, ENOUGH = 1 << 14, MOST_AHEAD = 1 << 22, SETTLED_POWER = 1 << 20 };

static size_t least_queued(const bl_antennas *side)
{
    size_t least = SIZE_MAX;
    for (int a = 0; a < side->count; a++)
        least = BL_MIN(least, bl_queue_samples(&side->ports[a].queue));
    return least;
}

static size_t most_queued(const bl_antennas *side)
{
    size_t most = 0;
    for (int a = 0; a < side->count; a++)
        most = BL_MAX(most, bl_queue_samples(&side->ports[a].queue));
    return most;
}

static bool inputs_are_done(const bl_stream *s)
{
    bool have_ended = true;
    for (int a = 0; a < s->inputs.count; a++)
        have_ended &= s->inputs.ports[a].has_ended && !bl_queue_bytes(&s->inputs.ports[a].queue);
    return have_ended || s->samples == s->most_samples;
}

static bool may_move(const bl_stream *s, const bl_radio_port *port)
{
    const size_t queued = bl_queue_samples(&port->queue);
    if (port->is_output)
        return queued >=
               (port->context && !inputs_are_done(s) ? BL_MAX(port->vector_length, 1) : 1);
    return !port->has_ended && s->samples < s->most_samples &&
           (queued < ENOUGH || (queued < MOST_AHEAD && least_queued(&s->inputs) == 0));
}

static bool serve(const bl_stream *s, const bl_antennas *side, bl_error *error)
{
    for (bl_radio_port *port = side->ports; port < side->ports + side->count; port++)
        if (!port->kind->serve(port, may_move(s, port), error))
            return bl_port_blame(port, error);
    return true;
}

/* A radio that restarts has seldom stopped at the same sample on each antenna. Once all have gone,
 * zeros even them out: after the inputs' last samples, or before the outputs' next. */
static bool align_after_restart(const bl_antennas *side, bl_error *error)
{
    int resting = 0, sockets = 0;
    for (bl_radio_port *port = side->ports; port < side->ports + side->count; port++) {
        if (port->left_at > 0 && !port->is_output && bl_queue_bytes(&port->queue))
            port->left_at = bl_now(); /* the others may only be slow to reach their ends */
        resting += port->left_at > 0;
        sockets += port->context != NULL;
    }
    const bool aligns = resting == side->count;
    const size_t most = most_queued(side), missing = most - least_queued(side);
    if (resting)
        for (bl_radio_port *port = side->ports; port < side->ports + side->count; port++) {
            if (aligns && !bl_queue_pad(&port->queue, most, port->is_output))
                return bl_fail(error, "out of memory");
            const bool is_alone = port->left_at > 0 && bl_now() - port->left_at > REST_SECONDS;
            if (!aligns && (is_alone || (resting == sockets && port->left_at > 0)))
                bl_log("warning: %s lost its peer while other antennas kept theirs, so they may be "
                       "out "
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

/* An input that has ended is silent for as long as others go on. */
static bool pad_ended(const bl_antennas *inputs, bl_error *error)
{
    const size_t most = BL_MIN(most_queued(inputs), ENOUGH);
    for (bl_radio_port *port = inputs->ports; port < inputs->ports + inputs->count; port++) {
        if (!port->has_ended || bl_queue_samples(&port->queue) >= most)
            continue;
        bl_log_once("warning: %s is shorter than another input, and goes on with zeros",
                    port->name);
        if (!bl_queue_pad(&port->queue, most, false))
            return bl_fail(error, "out of memory");
    }
    return true;
}

/* GNU Radio's blocks take only whole vectors. Unless their length is stated, it is likely to be
 * that of the inputs' blocks, which divides the length of each of their messages. A stated one is
 * also kept at the stream's end, by adding zeros. */
static bool keep_vectors_whole(const bl_stream *s, bl_error *error)
{
    size_t common = 0;
    for (int a = 0; a < s->inputs.count; a++)
        common = bl_greatest_common_divisor(common, s->inputs.ports[a].vector_length);
    for (bl_radio_port *port = s->outputs.ports; port < s->outputs.ports + s->outputs.count;
         port++) {
        if (!port->context || (port->is_on_request && !port->counts_vectors))
            continue; /* a reader that asks for a count of samples gets just that */
        if (!port->counts_vectors) {
            port->vector_length = common <= MOST_AHEAD / 2 ? common : 0;
            continue;
        }
        const size_t queued = bl_queue_samples(&port->queue), part = queued % port->vector_length;
        if (!part || !inputs_are_done(s))
            continue;
        bl_log("note: %zu zeros fill the last vector of %s", port->vector_length - part,
               port->name);
        if (!bl_queue_pad(&port->queue, queued + port->vector_length - part, false))
            return bl_fail(error, "out of memory");
    }
    return true;
}

/* The energy of the inputs' next samples, and at how many of them some antenna sends. */
static double sum_powers(const bl_antennas *inputs, size_t count, unsigned *active)
{
    enum { WAYS = 8 }; /* sums side by side, which the compiler can vectorise */
    float powers[STEP + WAYS] = {0}, sums[WAYS] = {0};
    for (int a = 0; a < inputs->count; a++) {
        const float complex *in = bl_queue_front(&inputs->ports[a].queue);
        for (size_t n = 0; n < count; n++)
            powers[n] += crealf(in[n]) * crealf(in[n]) + cimagf(in[n]) * cimagf(in[n]);
    }
    unsigned sending = 0;
    for (size_t n = 0; n < count; n++)
        sending += powers[n] > 0;
    *active = sending;
    for (size_t n = 0; n < count; n += WAYS)
        for (size_t k = 0; k < WAYS; k++)
            sums[k] += powers[n + k];
    double energy = 0;
    for (size_t k = 0; k < WAYS; k++)
        energy += sums[k];
    return energy;
}

/* One such sample would spoil every output that a path brings it to. */
static void zero_what_is_no_number(const bl_stream *s, bl_radio_port *port, size_t count)
{
    float complex *samples = bl_queue_front(&port->queue);
    for (size_t n = 0; n < count; n++) {
        if (cabsf(samples[n]) <= LARGEST_SAMPLE)
            continue;
        samples[n] = 0;
        if (port->zeroed++ == 0)
            bl_log("warning: sample %llu of %s is NaN, infinite or huge; it is set to zero, as any "
                   "more "
                   "of them will be",
                   (unsigned long long)s->samples + n, port->name);
    }
}

static void measure(bl_stream *s, size_t count)
{
    unsigned active;
    double energy = sum_powers(&s->inputs, count, &active);
    if (!(energy < LARGEST_SAMPLE * LARGEST_SAMPLE)) {
        for (int a = 0; a < s->inputs.count; a++)
            zero_what_is_no_number(s, &s->inputs.ports[a], count);
        energy = sum_powers(&s->inputs, count, &active);
    }
    s->energy += energy;
    s->active_samples += active;
    if (s->active_samples >= SETTLED_POWER && s->active_samples - active < SETTLED_POWER)
        bl_stream_check_power(s);
}

static size_t ready_samples(const bl_stream *s)
{
    bool is_wanted = false;
    for (const bl_radio_port *port = s->outputs.ports; port < s->outputs.ports + s->outputs.count;
         port++)
        is_wanted |= bl_queue_samples(&port->queue) < BL_MAX(ENOUGH, port->vector_length);
    if (!is_wanted || most_queued(&s->outputs) >= MOST_AHEAD)
        return 0;
    return (size_t)BL_MIN(BL_MIN(least_queued(&s->inputs), STEP), s->most_samples - s->samples);
}

static bool fade(bl_stream *s, size_t count, bl_error *error)
{
    const float complex *in[BL_MAX_ANTENNAS];
    float complex *out[BL_MAX_ANTENNAS];
    for (int a = 0; a < s->inputs.count; a++)
        in[a] = bl_queue_front(&s->inputs.ports[a].queue);
    for (int a = 0; a < s->outputs.count; a++)
        if (!(out[a] = bl_queue_reserve(&s->outputs.ports[a].queue, count * sizeof **out)))
            return bl_fail(error, "out of memory");
    measure(s, count);
    bl_fader_apply(s->fader, in, count, out);
    for (int a = 0; a < s->inputs.count; a++)
        s->inputs.ports[a].queue.start += count * sizeof **in;
    for (int a = 0; a < s->outputs.count; a++)
        s->outputs.ports[a].queue.end += count * sizeof **out;
    s->samples += count;
    return true;
}

static bool is_done(const bl_stream *s)
{
    return inputs_are_done(s) && most_queued(&s->outputs) == 0;
}

static void wait_for_ports(const bl_stream *s)
{
    enum { LONGEST_WAIT_MS = 50 };
    zmq_pollitem_t items[4 * BL_MAX_ANTENNAS];
    int count = 0;
    for (int a = 0; a < s->inputs.count + s->outputs.count; a++) {
        const bl_radio_port *port =
            a < s->inputs.count ? &s->inputs.ports[a] : &s->outputs.ports[a - s->inputs.count];
        if (port->kind->list_waits)
            count += port->kind->list_waits(port, may_move(s, port), items + count);
        else if (may_move(s, port))
            return;
    }
    zmq_poll(items, count, LONGEST_WAIT_MS);
}

static void name_the_delay(const bl_stream *s)
{
    const bool is_full = least_queued(&s->inputs) > 0 || s->samples == s->most_samples;
    const bl_antennas *side = is_full || most_queued(&s->outputs) ? &s->outputs : &s->inputs;
    for (const bl_radio_port *port = side->ports; port < side->ports + side->count; port++)
        if (port->is_output ? bl_queue_bytes(&port->queue)
                            : !port->has_ended && !bl_queue_samples(&port->queue))
            bl_log_once("waiting for %s %s", port->is_output ? "a reader at" : "samples from",
                        port->name);
}

/* What is already here still goes to the files. */
static bool flush(bl_stream *s, bl_error *error)
{
    bool ok = true;
    while (ok && ready_samples(s))
        ok = fade(s, ready_samples(s), error) && serve(s, &s->outputs, error);
    return ok && serve(s, &s->outputs, error);
}

bool bl_stream_run(bl_stream *stream, bl_error *error)
{
    bl_stream *s = stream;
    bl_error later;
    double moved_at = bl_now();
    while (!is_done(s) && !bl_interrupted) {
        if (!ready_samples(s))
            wait_for_ports(s);
        if (!serve(s, &s->inputs, error) || !align_after_restart(&s->inputs, error) ||
            !pad_ended(&s->inputs, error)) {
            flush(s, &later);
            return false;
        }
        const size_t count = ready_samples(s);
        if ((count && !fade(s, count, error)) || !keep_vectors_whole(s, error) ||
            !serve(s, &s->outputs, error) || !align_after_restart(&s->outputs, error))
            return false;
        if (count)
            moved_at = bl_now();
        else if (bl_now() - moved_at > PATIENCE_SECONDS)
            name_the_delay(s);
    }
    return flush(s, error);
}

double bl_stream_power(const bl_stream *stream)
{
    return stream->active_samples ? stream->energy / (double)stream->active_samples : NAN;
}

void bl_stream_check_power(bl_stream *stream)
{
    const double power = bl_stream_power(stream),
                 excess_db = 10 * log10(power / stream->stated_power);
    if (stream->has_warned || !isfinite(excess_db) || fabs(excess_db) <= TOLERATED_DB)
        return;
    stream->has_warned = true;
    bl_log("warning: the inputs' power, over all antennas, is %.3g and not %.3g, so the SNR is "
           "%.1f dB %s than "
           "stated; give --signal-power %.3g",
           power, stream->stated_power, fabs(excess_db), excess_db > 0 ? "higher" : "lower", power);
}
