#include "tunnel/direction.h"

#include "base/interrupt.h"
#include "base/log.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A burst is worked out while the one before is on the air. After a short stall the emulation
 * catches up; after a longer one it gives the air time up. */
static const double BURST_SECONDS = 4e-3, LONGEST_LAG = 0.1, LONGEST_SLEEP = 0.05;
enum { LONGEST_PACKET = 1 << 16, MOST_READS = 512 };

/* In frames since the start. */
static double air_time_now(const bl_direction *d)
{
    return (bl_now() - d->start) / d->frame_seconds;
}

/* Packets that came while a burst was being worked out have waited half that time, on average. */
static bool take_packets(bl_direction *d, double unwatched_seconds, bl_packet_counts *traffic,
                         bl_error *error)
{
    uint8_t packet[LONGEST_PACKET];
    const double arrival = air_time_now(d) - unwatched_seconds / 2 / d->frame_seconds;
    for (int i = 0; i < MOST_READS; i++) {
        const ssize_t size = read(d->input, packet, sizeof packet);
        if (size < 0 && errno == EBADFD)
            return bl_fail(error, "the device %s was deleted, perhaps with its network namespace",
                           d->from);
        if (size < 0)
            return errno == EAGAIN || errno == EINTR ||
                   bl_fail(error, "cannot read %s: %s", d->from, strerror(errno));
        traffic->dropped += !bl_arq_offer(d->arq, packet, (size_t)size, arrival);
    }
    return true;
}

static void deliver_packets(bl_direction *d, bl_packet_counts *traffic)
{
    const double now = air_time_now(d);
    const bl_packet *p;
    while ((p = bl_arq_settled(d->arq))) {
        if ((double)p->end > now)
            return;
        d->last_end = BL_MAX(d->last_end, p->end);
        if (p->is_lost) {
            traffic->lost++;
        } else if (write(d->output, p->received, p->size) < 0) {
            traffic->refused++;
        } else {
            traffic->delivered++;
            traffic->bytes += p->size;
            traffic->delay_seconds += (now - p->arrival) * d->frame_seconds;
            traffic->added_seconds += (now - (double)d->last_end) * d->frame_seconds;
        }
        bl_arq_remove_settled(d->arq);
    }
}

static bool send_burst(bl_direction *d, bl_packet_counts *traffic, bl_error *error)
{
    const double now = air_time_now(d), due = bl_arq_next_burst(d->arq);
    if ((due - now) * d->frame_seconds > BURST_SECONDS)
        return true;
    const double first = (now - due) * d->frame_seconds > LONGEST_LAG ? ceil(now) : due;
    const bl_batch batch = {.snr_db = bl_trace_at(d->trace, first * d->frame_seconds),
                            .first_frame = (uint64_t)first,
                            .frames = bl_arq_begin_burst(d->arq, (uint64_t)first, d->frames)};
    if (!bl_batch_sender_send_scrambled(d->sender, batch, d->frames, bl_arq_attempts(d->arq),
                                        d->decoded, error))
        return false;
    traffic->air = bl_arq_end_burst(d->arq, d->decoded);
    traffic->work_seconds = (air_time_now(d) - now) * d->frame_seconds;
    traffic->lag_seconds = (air_time_now(d) - due - batch.frames) * d->frame_seconds;
    return true;
}

static void sleep_until_needed(const bl_direction *d)
{
    const bl_packet *settled = bl_arq_settled(d->arq);
    const double next = fmin(bl_arq_next_burst(d->arq) - BURST_SECONDS / d->frame_seconds,
                             settled ? (double)settled->end : INFINITY);
    const double seconds = fmin((next - air_time_now(d)) * d->frame_seconds, LONGEST_SLEEP);
    if (seconds > 0)
        ppoll(&(struct pollfd){.fd = d->input, .events = POLLIN}, 1,
              &(struct timespec){.tv_sec = 0, .tv_nsec = (long)(1e9 * seconds)}, NULL);
}

static void add_traffic(bl_direction *d, const bl_packet_counts *more)
{
    bl_packet_counts *t = &d->traffic;
    uv_mutex_lock(&d->lock);
    t->delivered += more->delivered;
    t->bytes += more->bytes;
    t->lost += more->lost;
    t->dropped += more->dropped;
    t->refused += more->refused;
    t->air.frames += more->air.frames;
    t->air.retries += more->air.retries;
    t->air.frame_errors += more->air.frame_errors;
    t->delay_seconds += more->delay_seconds;
    t->added_seconds += more->added_seconds;
    t->work_seconds += more->work_seconds;
    t->lag_seconds = fmax(t->lag_seconds, more->lag_seconds);
    if (d->chooser)
        bl_format_chooser_add_choices(d->chooser, &t->choices);
    d->heard_at = bl_now();
    uv_mutex_unlock(&d->lock);
}

static void carry(void *argument)
{
    const double moment =
        1e-4; /* seconds; a shorter sleep means that packets were already waiting */
    bl_direction *d = argument;
    bl_interrupt_flag = &d->stop;
    double unwatched = 0;
    while (!d->stop && !d->has_failed) {
        bl_packet_counts traffic = {0};
        deliver_packets(d, &traffic);
        const bool ok =
            take_packets(d, unwatched, &traffic, &d->error) && send_burst(d, &traffic, &d->error);
        add_traffic(d, &traffic);
        d->has_failed = !ok && !d->stop;
        const double before = bl_now();
        sleep_until_needed(d);
        unwatched = bl_now() - before < moment ? traffic.work_seconds : 0;
    }
}

bool bl_direction_open(bl_direction *direction, const bl_settings *settings, bl_error *error)
{
    bl_direction *d = direction;
    if (!bl_backend_open(&d->backend, settings, error))
        return false;
    if (!bl_settings_find(settings, "threads"))
        d->backend.threads = 1;
    if (!(d->sender = bl_batch_sender_create(&d->backend, &d->config, d->recording, NULL, error)))
        return false;
    const double fitting =
        fmin(floor(BURST_SECONDS / d->frame_seconds), bl_batch_sender_frames(d->sender));
    bl_arq_spec spec = {.frame_bytes = bl_link_sizes(&d->config.link).bytes,
                        .data_bytes = d->config.link.format.frame_bits / 8 - BL_CRC_BYTES,
                        .has_crc = true,
                        .retries = d->retries,
                        .queue = d->queue,
                        .burst = (int)fmax(fitting, 1)};
    if (bl_link_adapts(&d->config.link)) {
        d->chooser = bl_format_chooser_create(&d->arena, d->backend.kernels, &d->config.link,
                                              d->recording, d->trace, d->frame_seconds);
        if (!d->chooser)
            return bl_fail(error, "out of memory");
        spec.chooser = bl_format_chooser_for_arq(d->chooser);
    }
    d->arq = bl_arq_create(bl_arq_spec_for_link(spec, &d->config.link));
    d->frames = calloc((size_t)spec.burst, spec.frame_bytes);
    d->decoded = calloc((size_t)spec.burst, spec.frame_bytes);
    d->has_lock = uv_mutex_init(&d->lock) == 0;
    return ((d->arq && d->frames && d->decoded && d->has_lock) ||
            bl_fail(error, "out of memory")) &&
           bl_batch_sender_send(
               d->sender,
               (bl_batch){.snr_db = bl_trace_at(d->trace, 0), .first_frame = 0, .frames = 1}, NULL,
               d->decoded, error);
}

bool bl_direction_start(bl_direction *direction, bl_error *error)
{
    direction->heard_at = bl_now();
    direction->has_thread = uv_thread_create(&direction->thread, carry, direction) == 0;
    return direction->has_thread || bl_fail(error, "cannot start a thread");
}

void bl_direction_close(bl_direction *direction)
{
    bl_direction *d = direction;
    d->stop = true;
    if (d->has_thread)
        uv_thread_join(&d->thread);
    if (d->has_lock)
        uv_mutex_destroy(&d->lock);
    bl_arq_destroy(d->arq);
    bl_arena_release(&d->arena);
    free(d->frames);
    free(d->decoded);
    bl_batch_sender_destroy(d->sender);
    bl_backend_close(&d->backend);
}

bl_packet_counts bl_direction_take_traffic(bl_direction *direction)
{
    uv_mutex_lock(&direction->lock);
    bl_packet_counts traffic = direction->traffic;
    traffic.lag_seconds = fmax(traffic.lag_seconds, bl_now() - direction->heard_at - LONGEST_SLEEP);
    direction->traffic = (bl_packet_counts){.choices.latest = traffic.choices.latest};
    uv_mutex_unlock(&direction->lock);
    return traffic;
}
