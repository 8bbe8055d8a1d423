/* Between a port's own format and the complex floats in its queue. Those are not copied if they are
 * the same. */
#include "radio/port.h"

#include "base/log.h"

#include <string.h>

static bool is_native(const bl_radio_port *port)
{
    return bl_same_sample_format(port->format, BL_CF32) && port->channels == 1;
}

void *bl_port_reserve(bl_radio_port *port, size_t size)
{
    return bl_queue_reserve(is_native(port) ? &port->queue : &port->bytes, size);
}

static void doubt_format(bl_radio_port *port)
{
    enum { ENOUGH_TO_JUDGE = 64 };
    const size_t count = bl_queue_samples(&port->queue);
    if (!port->format_is_guessed || (count < ENOUGH_TO_JUDGE && !port->has_ended))
        return;
    const char *other = bl_samples_other_format(bl_queue_front(&port->queue), count);
    port->format_is_guessed = false;
    if (other)
        bl_log(
            "warning: %s is read as cf32, but its bytes look more like %s; give --input-format %s "
            "if they are, or --input-format cf32 if not",
            port->name, strcmp(other, "cf64") == 0 ? "doubles" : "integers", other);
}

bool bl_port_accept(bl_radio_port *port, size_t size, bl_error *error)
{
    if (is_native(port)) {
        port->queue.end += size;
        doubt_format(port);
        return true;
    }
    port->bytes.end += size;
    const size_t sample = bl_sample_bytes(port->format), stride = sample * (size_t)port->channels;
    const size_t count = bl_queue_bytes(&port->bytes) / stride;
    float complex *room = bl_queue_reserve(&port->queue, count * sizeof *room);
    if (!room)
        return bl_fail(error, "out of memory");
    const char *first = (const char *)bl_queue_front(&port->bytes) + sample * (size_t)port->channel;
    bl_samples_decode(port->format, first, stride, count, room);
    port->bytes.start += count * stride;
    port->queue.end += count * sizeof *room;
    return true;
}

void bl_port_end(bl_radio_port *port)
{
    const size_t in_queue = bl_queue_bytes(&port->queue) % sizeof(float complex);
    const size_t spare = in_queue + bl_queue_bytes(&port->bytes);
    port->has_ended = true;
    port->queue.end -= in_queue;
    if (spare)
        bl_log_once("warning: %s ends with %zu bytes of a %s sample, which are dropped", port->name,
                    spare, bl_sample_format_name_of(port->format).ours);
    doubt_format(port);
}

const void *bl_port_peek(bl_radio_port *port, size_t count)
{
    if (is_native(port))
        return bl_queue_front(&port->queue);
    char *room = bl_queue_reserve(&port->bytes, count * bl_sample_bytes(port->format));
    if (room)
        bl_samples_encode(port->format, bl_queue_front(&port->queue), count, room);
    return room;
}

void bl_port_remove(bl_radio_port *port, size_t count)
{
    port->clipped += bl_samples_clipped(port->format, bl_queue_front(&port->queue), count);
    port->queue.start += count * sizeof(float complex);
}
