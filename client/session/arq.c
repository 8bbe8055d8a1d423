#include "session/arq.h"

#include "base/error.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

typedef struct {
    bl_packet *packet;
    size_t offset;
    int failures;
} fragment;

struct bl_arq {
    bl_arq_spec spec;
    bl_packet *packets;           /* a ring */
    uint64_t oldest, uncut, next; /* the numbers of packets */
    fragment *burst;
    bl_attempts attempts; /* of the same frames */
    int frames;           /* in the burst; between two bursts, those that failed */
    uint64_t air_free;    /* the time at which the latest burst is over */
};

bl_arq *bl_arq_create(bl_arq_spec spec)
{
    assert(spec.data_bytes > 0 &&
           spec.data_bytes + (spec.has_crc ? BL_CRC_BYTES : 0) <= spec.frame_bytes);
    assert(spec.queue > 0 && spec.burst > 0);
    bl_arq *arq = calloc(1, sizeof *arq);
    if (!arq)
        return NULL;
    *arq = (bl_arq){.spec = spec,
                    .packets = calloc((size_t)spec.queue, sizeof(bl_packet)),
                    .burst = calloc((size_t)spec.burst, sizeof(fragment))};
    bl_attempts *a = &arq->attempts;
    *a = (bl_attempts){.first_times = calloc((size_t)spec.burst, sizeof *a->first_times),
                       .failures = calloc((size_t)spec.burst, sizeof *a->failures),
                       .soft = calloc((size_t)spec.burst * spec.soft + 1, sizeof *a->soft)};
    if (arq->packets && arq->burst && a->first_times && a->failures && a->soft)
        return arq;
    bl_arq_destroy(arq);
    return NULL;
}

static bl_packet *packet_at(const bl_arq *arq, uint64_t number)
{
    return &arq->packets[number % (uint64_t)arq->spec.queue];
}

void bl_arq_destroy(bl_arq *arq)
{
    if (!arq)
        return;
    while (arq->oldest < arq->next)
        bl_arq_remove_settled(arq);
    free(arq->packets);
    free(arq->burst);
    free(arq->attempts.first_times);
    free(arq->attempts.failures);
    free(arq->attempts.soft);
    free(arq);
}

bool bl_arq_offer(bl_arq *arq, const uint8_t *bytes, size_t size, double arrival)
{
    if (size == 0 || arq->next - arq->oldest == (uint64_t)arq->spec.queue)
        return false;
    uint8_t *copies = malloc(2 * size);
    if (!copies)
        return false;
    memcpy(copies, bytes, size);
    *packet_at(arq, arq->next++) =
        (bl_packet){.sent = copies, .received = copies + size, .size = size, .arrival = arrival};
    return true;
}

double bl_arq_next_burst(const bl_arq *arq)
{
    if (arq->frames)
        return (double)arq->air_free;
    return arq->uncut < arq->next
               ? fmax(ceil(packet_at(arq, arq->uncut)->arrival), (double)arq->air_free)
               : INFINITY;
}

static size_t size_of(const bl_arq *arq, fragment part)
{
    return BL_MIN(arq->spec.data_bytes, part.packet->size - part.offset);
}

static uint32_t crc_of(const bl_arq *arq, const uint8_t *frame)
{
    return (uint32_t)crc32_z(0, frame, arq->spec.data_bytes);
}

/* Whether some packet has bytes left to cut, and has arrived by this time. */
static bool has_bytes_at(const bl_arq *arq, uint64_t time)
{
    return arq->uncut < arq->next && packet_at(arq, arq->uncut)->arrival <= (double)time;
}

static fragment cut_fragment(bl_arq *arq)
{
    bl_packet *packet = packet_at(arq, arq->uncut);
    const fragment part = {.packet = packet, .offset = packet->cut};
    packet->unsettled++;
    packet->cut += size_of(arq, part);
    if (packet->cut == packet->size)
        arq->uncut++;
    return part;
}

static void write_frame(const bl_arq *arq, fragment part, uint8_t *frame)
{
    memset(frame, 0, arq->spec.frame_bytes);
    memcpy(frame, part.packet->sent + part.offset, size_of(arq, part));
    if (arq->spec.has_crc) {
        const uint32_t crc = crc_of(arq, frame);
        memcpy(frame + arq->spec.data_bytes, &crc, sizeof crc);
    }
}

int bl_arq_begin_burst(bl_arq *arq, uint64_t time, uint8_t *frames)
{
    assert(time >= arq->air_free);
    while (arq->frames < arq->spec.burst && has_bytes_at(arq, time + (uint64_t)arq->frames))
        arq->burst[arq->frames++] = cut_fragment(arq);
    for (size_t i = 0; i < (size_t)arq->frames; i++) {
        write_frame(arq, arq->burst[i], frames + i * arq->spec.frame_bytes);
        arq->attempts.failures[i] = (uint8_t)BL_MIN(arq->burst[i].failures, UINT8_MAX);
        if (arq->burst[i].failures == 0) {
            arq->attempts.first_times[i] = time + i;
            memset(arq->attempts.soft + i * arq->spec.soft, 0, arq->spec.soft * sizeof(float));
        }
        arq->air_free = time + i + 1;
        arq->burst[i].packet->end = arq->air_free;
    }
    return arq->frames;
}

const bl_attempts *bl_arq_attempts(const bl_arq *arq)
{
    return arq->spec.soft ? &arq->attempts : NULL;
}

/* Moves a failed frame of the burst to the next free place at its front. */
static void keep_for_next_burst(bl_arq *arq, size_t frame)
{
    const size_t place = (size_t)arq->frames++, soft = arq->spec.soft;
    arq->burst[place] = arq->burst[frame];
    arq->burst[place].failures++;
    arq->attempts.first_times[place] = arq->attempts.first_times[frame];
    memmove(arq->attempts.soft + place * soft, arq->attempts.soft + frame * soft,
            soft * sizeof(float));
}

/* A CRC-32 passes one damaged frame in four billion. We know what was sent, and refuse that one
 * too. */
static bool is_accepted(const bl_arq *arq, fragment part, const uint8_t *frame)
{
    if (!arq->spec.has_crc)
        return true;
    const uint32_t crc = crc_of(arq, frame);
    return memcmp(frame + arq->spec.data_bytes, &crc, sizeof crc) == 0 &&
           memcmp(frame, part.packet->sent + part.offset, size_of(arq, part)) == 0;
}

bl_arq_counts bl_arq_end_burst(bl_arq *arq, const uint8_t *decoded)
{
    bl_arq_counts counts = {.frames = (uint64_t)arq->frames};
    arq->frames = 0;
    for (size_t i = 0; i < counts.frames; i++) {
        const uint8_t *frame = decoded + i * arq->spec.frame_bytes;
        const fragment part = arq->burst[i];
        const bool is_good = is_accepted(arq, part, frame);
        counts.retries += part.failures > 0;
        counts.frame_errors += !is_good;
        if (!is_good && part.failures < arq->spec.retries) {
            keep_for_next_burst(arq, i);
            continue;
        }
        memcpy(part.packet->received + part.offset, frame, size_of(arq, part));
        part.packet->unsettled--;
        if (!is_good) {
            part.packet->is_lost = true;
            counts.lost_frames++;
            counts.lost_bytes += size_of(arq, part);
        }
    }
    return counts;
}

const bl_packet *bl_arq_settled(const bl_arq *arq)
{
    const bl_packet *packet = packet_at(arq, arq->oldest);
    return arq->oldest < arq->uncut && !packet->unsettled ? packet : NULL;
}

void bl_arq_remove_settled(bl_arq *arq)
{
    free(packet_at(arq, arq->oldest++)->sent);
}
