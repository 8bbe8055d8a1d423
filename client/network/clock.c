#include "network/clock.h"

#include "base/log.h"
#include "base/numbers.h"

#include <math.h>

static const float LARGEST_PART = 1e15f; /* sums of its square still fit a float */

/* In samples. A queue normally holds little. It may grow to the larger size while another antenna
 * waits, since a radio may handle much of one antenna before any of the next. */
enum { STEP = 1 << 13, ENOUGH = 1 << 14, MOST_AHEAD = 1 << 22 };

/* Whether more samples are to come from this input, so that the clock must wait for them. */
static bool is_sending(const bl_radio *radio, const bl_radio_port *input)
{
    return input->is_joined && !input->has_ended && (radio->is_waited_for || input->left_at == 0);
}

static bool is_listening(const bl_radio_port *output)
{
    return output->is_joined && !output->has_ended;
}

/* The most samples that the radio's inputs allow. One that has ended gives its last, and then
 * silence. */
static size_t samples_sent(const bl_radio *radio)
{
    size_t least = SIZE_MAX;
    for (int a = 0; a < radio->inputs.count; a++) {
        const bl_radio_port *port = &radio->inputs.ports[a];
        const size_t queued = bl_queue_samples(&port->queue);
        if (is_sending(radio, port) || (port->is_joined && queued > 0))
            least = BL_MIN(least, queued);
    }
    return least;
}

/* Whether the radio has yet to read what it has been given. */
static bool is_full(const bl_radio *radio)
{
    bool listens = false, wants_more = false;
    for (int a = 0; a < radio->outputs.count; a++) {
        const bl_radio_port *port = &radio->outputs.ports[a];
        if (!is_listening(port))
            continue;
        listens = true;
        wants_more |= bl_queue_samples(&port->queue) < BL_MAX(ENOUGH, port->vector_length);
    }
    return listens && (!wants_more || bl_antennas_most_queued(&radio->outputs) >= MOST_AHEAD);
}

static bool inputs_are_done(const bl_network *network)
{
    bool have_ended = true;
    for (int i = 0; i < network->port_count; i++) {
        const bl_radio_port *port = network->ports[i];
        have_ended &= port->is_output || (port->has_ended && !bl_queue_bytes(&port->queue));
    }
    return have_ended || network->air.samples == network->most_samples;
}

/* The clock runs for a program that is there, and for a file that somebody hears. Otherwise it
 * would race through the files, or fill the disk with noise, before any program has started. */
static bool has_reason_to_run(const bl_network *network)
{
    bool has_sender = false, has_listener = false;
    for (int i = 0; i < network->port_count; i++) {
        const bl_radio_port *port = network->ports[i];
        if (!port->is_joined || (port->has_ended && !bl_queue_bytes(&port->queue)))
            continue;
        if (port->context && !bl_port_publishes(port))
            return true;
        has_sender |= !port->is_output;
        has_listener |= port->is_output && (!port->context || port->peers > 0);
    }
    return has_sender && has_listener;
}

static size_t ready_samples(const bl_network *network, uint64_t until)
{
    size_t ready =
        (size_t)BL_MIN(STEP, BL_MIN(until, network->most_samples) - network->air.samples);
    for (int r = 0; r < network->air.radio_count; r++) {
        const size_t allowed = is_full(&network->radios[r]) ? 0 : samples_sent(&network->radios[r]);
        ready = BL_MIN(ready, allowed);
    }
    return ready && has_reason_to_run(network) && !inputs_are_done(network) ? ready : 0;
}

static bool lacks_samples(const bl_network *network)
{
    for (int r = 0; r < network->air.radio_count; r++)
        if (samples_sent(&network->radios[r]) == 0)
            return true;
    return false;
}

static bool may_move(const bl_network *network, const bl_radio *radio, const bl_radio_port *port)
{
    const size_t queued = bl_queue_samples(&port->queue);
    if (port->is_output && port->context && queued < port->vector_length)
        return queued > 0 && inputs_are_done(network);
    if (port->is_output)
        return queued > 0;
    if (!is_sending(radio, port) || network->air.samples == network->most_samples)
        return false;
    /* A program may have to get rid of these samples before it sends others, or reads its own. */
    const bool is_program = port->context || port->is_pipe;
    return queued < ENOUGH ||
           (is_program && queued < MOST_AHEAD && (is_full(radio) || lacks_samples(network)));
}

static bool serve(bl_network *network, bool serves_outputs, bl_error *error)
{
    for (bl_radio *radio = network->radios; radio < network->radios + network->air.radio_count;
         radio++) {
        const bl_antennas *side = serves_outputs ? &radio->outputs : &radio->inputs;
        for (bl_radio_port *port = side->ports; port < side->ports + side->count; port++)
            if (!port->kind->serve(port, may_move(network, radio, port), error))
                return bl_port_blame(port, error);
        if (!bl_radio_update(radio, network->air.samples, error))
            return false;
    }
    return true;
}

/* GNU Radio's blocks take only whole vectors. Unless their length is stated, it is likely to be
 * that of the inputs' blocks, which divides the length of each of their messages. A stated one is
 * also kept at the stream's end, by adding zeros. */
static bool keep_vectors_whole(const bl_network *network, bl_error *error)
{
    size_t common = 0;
    for (int i = 0; i < network->port_count; i++)
        if (!network->ports[i]->is_output)
            common = bl_greatest_common_divisor(common, network->ports[i]->vector_length);
    for (int i = 0; i < network->port_count; i++) {
        bl_radio_port *port = network->ports[i];
        if (!port->is_output || !port->context)
            continue;
        if (!port->counts_vectors) {
            /* A reader that asks for a count of samples gets just that. */
            const bool is_guessed = network->guesses_vectors && port->pattern != BL_REQUESTED;
            port->vector_length = is_guessed && common <= MOST_AHEAD / 2 ? common : 0;
            continue;
        }
        const size_t queued = bl_queue_samples(&port->queue), part = queued % port->vector_length;
        if (!part || !inputs_are_done(network))
            continue;
        bl_log("note: %zu zeros fill the last vector of %s", port->vector_length - part,
               port->name);
        if (!bl_queue_pad(&port->queue, queued + port->vector_length - part, false))
            return bl_fail(error, "out of memory");
    }
    return true;
}

static bool are_numbers(const float *parts, size_t count)
{
    int faults = 0;
    for (size_t n = 0; n < count; n++)
        faults |= !(fabsf(parts[n]) <= LARGEST_PART);
    return !faults;
}

/* One such sample would spoil every output that a path brings it to. */
static void zero_what_is_no_number(bl_radio_port *port, uint64_t first, size_t count)
{
    float complex *samples = bl_queue_front(&port->queue);
    if (are_numbers((const float *)samples, 2 * count))
        return;
    for (size_t n = 0; n < count; n++) {
        if (are_numbers((const float *)&samples[n], 2))
            continue;
        samples[n] = 0;
        if (port->zeroed++ == 0)
            bl_log("warning: sample %llu of %s is NaN, infinite or huge; it is set to zero, as any "
                   "more of them will be",
                   (unsigned long long)first + n, port->name);
    }
}

/* Takes the next samples off the radio's inputs, and makes room for as many on its outputs. */
static bool take_arrays(const bl_radio *radio, uint64_t first, size_t count,
                        bl_radio_arrays *arrays)
{
    const size_t size = count * sizeof(float complex);
    for (int a = 0; a < radio->inputs.count; a++) {
        bl_radio_port *port = &radio->inputs.ports[a];
        const bool has_samples = port->is_joined && bl_queue_samples(&port->queue) > 0;
        arrays->sent[a] = has_samples ? bl_queue_front(&port->queue) : NULL;
        if (has_samples) {
            zero_what_is_no_number(port, first - radio->offset, count);
            port->queue.start += size;
        } else if (port->has_ended) {
            bl_log_once("warning: %s is shorter than another input, and goes on with zeros",
                        port->name);
        }
    }
    for (int a = 0; a < radio->outputs.count; a++) {
        bl_radio_port *port = &radio->outputs.ports[a];
        arrays->heard[a] = NULL;
        if (!is_listening(port))
            continue;
        if (!(arrays->heard[a] = bl_queue_reserve(&port->queue, size)))
            return false;
        port->queue.end += size;
    }
    return true;
}

static bool carry(bl_network *network, size_t count, bl_error *error)
{
    bl_radio_arrays arrays[BL_MOST_RADIOS];
    for (int r = 0; r < network->air.radio_count; r++)
        if (!take_arrays(&network->radios[r], network->air.samples, count, &arrays[r]))
            return bl_fail(error, "out of memory");
    bl_air_carry(&network->air, arrays, count);
    return true;
}

static void wait_for_ports(const bl_network *network, void *const *sockets)
{
    enum { LONGEST_WAIT_MS = 50, MOST_ITEMS = 2 * BL_MOST_PORTS + 8 };
    zmq_pollitem_t items[MOST_ITEMS];
    int count = 0;
    for (; *sockets; sockets++)
        items[count++] = (zmq_pollitem_t){.socket = *sockets, .fd = -1, .events = ZMQ_POLLIN};
    for (int r = 0; r < network->air.radio_count; r++) {
        const bl_radio *radio = &network->radios[r];
        const bl_radio_port *port;
        for (int i = 0; (port = bl_radio_port_at(radio, i)); i++) {
            if (port->kind->list_waits)
                count +=
                    port->kind->list_waits(port, may_move(network, radio, port), items + count);
            else if (may_move(network, radio, port))
                return;
        }
    }
    zmq_poll(items, count, LONGEST_WAIT_MS);
}

static void note_holders(bl_network *network, double seconds)
{
    for (bl_radio *radio = network->radios; radio < network->radios + network->air.radio_count;
         radio++)
        if (is_full(radio) || samples_sent(radio) == 0)
            radio->held_seconds += seconds;
}

bool bl_clock_advance(bl_network *network, uint64_t until, void *const *sockets, bl_error *error)
{
    if (!ready_samples(network, until)) {
        const double start = bl_now();
        wait_for_ports(network, sockets);
        note_holders(network, bl_now() - start);
    }
    if (!serve(network, false, error))
        return false;
    const size_t count = ready_samples(network, until);
    return (!count || carry(network, count, error)) && keep_vectors_whole(network, error) &&
           serve(network, true, error);
}

bool bl_clock_is_done(const bl_network *network)
{
    for (int r = 0; r < network->air.radio_count; r++)
        if (bl_antennas_most_queued(&network->radios[r].outputs) > 0)
            return false;
    return inputs_are_done(network);
}

static size_t samples_here(const bl_network *network)
{
    for (int r = 0; r < network->air.radio_count; r++)
        if (samples_sent(&network->radios[r]) != SIZE_MAX)
            return ready_samples(network, UINT64_MAX);
    return 0;
}

bool bl_clock_flush(bl_network *network, bl_error *error)
{
    while (samples_here(network))
        if (!carry(network, samples_here(network), error) || !serve(network, true, error))
            return false;
    return serve(network, true, error);
}

void bl_clock_log_holders(const bl_network *network)
{
    for (int r = 0; r < network->air.radio_count; r++) {
        const bl_antennas *outputs = &network->radios[r].outputs;
        for (int a = 0; a < outputs->count; a++) {
            const bl_radio_port *port = &outputs->ports[a];
            const bool lacks_subscriber = bl_port_publishes(port) && !has_reason_to_run(network);
            if (bl_queue_bytes(&port->queue) || lacks_subscriber)
                bl_log_once("waiting for a reader at %s", port->name);
        }
    }
    for (int r = 0; r < network->air.radio_count; r++) {
        const bl_radio *radio = &network->radios[r];
        for (int a = 0; a < radio->inputs.count; a++) {
            const bl_radio_port *port = &radio->inputs.ports[a];
            if (is_sending(radio, port) && !bl_queue_samples(&port->queue))
                bl_log_once("waiting for samples from %s", port->name);
        }
    }
}
