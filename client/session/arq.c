#include "session/arq.h"

#include "base/error.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

/* The bytes of one frame. They start in one packet, and may run on through the next ones. */
typedef struct {
    uint64_t packet;
    size_t offset, size;
    size_t room; /* of the frame, before its CRC */
    int failures;
} fragment;

struct bl_arq {
    bl_arq_spec spec;
    bl_packet *packets;           /* a ring */
    uint64_t oldest, uncut, next; /* the numbers of packets */
    fragment *burst;
    bl_attempts attempts; /* of the same frames */
    int frames;           /* in the burst; between two bursts, those that failed */
    int recut_failures;   /* of the bytes that are to be cut anew */
    uint64_t air_free;    /* the time at which the latest burst is over */
};

bl_arq *bl_arq_create(bl_arq_spec spec)
{
    assert(spec.data_bytes > 0 &&
           spec.data_bytes + (spec.has_crc ? BL_CRC_BYTES : 0) <= spec.frame_bytes);
    assert(spec.queue > 0 && spec.burst > 0);
    assert(!spec.chooser.choose || (spec.has_crc && (spec.soft || spec.burst == 1)));
    bl_arq *arq = calloc(1, sizeof *arq);
    if (!arq)
        return NULL;
    *arq = (bl_arq){.spec = spec,
                    .packets = calloc((size_t)spec.queue, sizeof(bl_packet)),
                    .burst = calloc((size_t)spec.burst, sizeof(fragment))};
    bl_attempts *a = &arq->attempts;
    *a = (bl_attempts){.first_times = calloc((size_t)spec.burst, sizeof *a->first_times),
                       .failures = calloc((size_t)spec.burst, sizeof *a->failures),
                       .soft_size = spec.soft};
    if (spec.soft)
        a->soft = calloc((size_t)spec.burst * spec.soft, sizeof *a->soft);
    if (spec.chooser.choose)
        a->decisions = calloc((size_t)spec.burst, sizeof *a->decisions);
    if (arq->packets && arq->burst && a->first_times && a->failures && (a->soft || !spec.soft) &&
        (a->decisions || !spec.chooser.choose))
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
    free(arq->attempts.decisions);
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

/* The part of a fragment that lies in one packet. */
typedef struct {
    bl_packet *packet;
    uint64_t number;
    size_t offset, size; /* in the packet; no bytes are left once the fragment is over */
    size_t place;        /* in the frame */
} piece;

static piece piece_from(const bl_arq *arq, fragment part, uint64_t number, size_t place)
{
    bl_packet *packet = packet_at(arq, number);
    const size_t offset = place == 0 ? part.offset : 0;
    return (piece){.packet = packet,
                   .number = number,
                   .offset = offset,
                   .size = BL_MIN(part.size - place, packet->size - offset),
                   .place = place};
}

/* A loop over the pieces of a fragment, which declares `p`. */
#define FOR_PIECES(p, arq, part)                                                                   \
    for (piece p = piece_from(arq, part, (part).packet, 0); (p).size;                              \
         (p) = piece_from(arq, part, (p).number + 1, (p).place + (p).size))

static uint32_t crc_of(fragment part, const uint8_t *frame)
{
    return (uint32_t)crc32_z(0, frame, part.room);
}

/* Whether some packet has bytes left to cut, and has arrived by this time. */
static bool has_bytes_at(const bl_arq *arq, uint64_t time)
{
    return arq->uncut < arq->next && packet_at(arq, arq->uncut)->arrival <= (double)time;
}

static fragment cut_fragment(bl_arq *arq, size_t room, uint64_t time)
{
    fragment part = {.packet = arq->uncut, .offset = packet_at(arq, arq->uncut)->cut, .room = room};
    do {
        bl_packet *packet = packet_at(arq, arq->uncut);
        const size_t size = BL_MIN(room - part.size, packet->size - packet->cut);
        part.size += size;
        packet->cut += size;
        packet->unsettled++;
        if (packet->cut == packet->size)
            arq->uncut++;
    } while (arq->spec.shares_frames && part.size < room && has_bytes_at(arq, time));
    return part;
}

/* Takes back the fragment that was cut last. */
static void uncut_fragment(bl_arq *arq, fragment part)
{
    FOR_PIECES (p, arq, part) {
        p.packet->cut = p.offset;
        p.packet->unsettled--;
    }
    arq->uncut = part.packet;
    arq->recut_failures = part.failures + 1;
}

static void add_new_frame(bl_arq *arq, uint64_t time)
{
    const bl_arq_chooser *chooser = &arq->spec.chooser;
    const size_t place = (size_t)arq->frames++;
    size_t room = arq->spec.data_bytes;
    if (chooser->choose) {
        arq->attempts.decisions[place] = chooser->choose(chooser->context, time);
        room = arq->attempts.decisions[place].frame_bits / 8 - BL_CRC_BYTES;
    }
    arq->burst[place] = cut_fragment(arq, room, time);
    arq->burst[place].failures = arq->recut_failures;
    arq->recut_failures = 0;
    arq->attempts.first_times[place] = time;
    if (arq->spec.soft)
        memset(arq->attempts.soft + place * arq->spec.soft, 0, arq->spec.soft * sizeof(float));
}

static void write_frame(const bl_arq *arq, fragment part, uint64_t end, uint8_t *frame)
{
    memset(frame, 0, arq->spec.frame_bytes);
    FOR_PIECES (p, arq, part) {
        memcpy(frame + p.place, p.packet->sent + p.offset, p.size);
        p.packet->end = end;
    }
    if (arq->spec.has_crc) {
        const uint32_t crc = crc_of(part, frame);
        memcpy(frame + part.room, &crc, sizeof crc);
    }
}

int bl_arq_begin_burst(bl_arq *arq, uint64_t time, uint8_t *frames)
{
    assert(time >= arq->air_free);
    while (arq->frames < arq->spec.burst && has_bytes_at(arq, time + (uint64_t)arq->frames))
        add_new_frame(arq, time + (uint64_t)arq->frames);
    for (size_t i = 0; i < (size_t)arq->frames; i++) {
        arq->air_free = time + i + 1;
        write_frame(arq, arq->burst[i], arq->air_free, frames + i * arq->spec.frame_bytes);
        arq->attempts.failures[i] = (uint8_t)BL_MIN(arq->burst[i].failures, UINT8_MAX);
    }
    return arq->frames;
}

const bl_attempts *bl_arq_attempts(const bl_arq *arq)
{
    return arq->attempts.soft || arq->attempts.decisions ? &arq->attempts : NULL;
}

/* Moves a failed frame of the burst to the next free place at its front. */
static void keep_for_next_burst(bl_arq *arq, size_t frame)
{
    const bl_attempts *a = &arq->attempts;
    const size_t place = (size_t)arq->frames++, soft = arq->spec.soft;
    arq->burst[place] = arq->burst[frame];
    arq->burst[place].failures++;
    a->first_times[place] = a->first_times[frame];
    if (a->decisions)
        a->decisions[place] = a->decisions[frame];
    if (a->soft)
        memmove(a->soft + place * soft, a->soft + frame * soft, soft * sizeof(float));
}

/* A CRC-32 passes one damaged frame in four billion. We know what was sent, and refuse that one
 * too. */
static bool is_accepted(const bl_arq *arq, fragment part, const uint8_t *frame)
{
    if (!arq->spec.has_crc)
        return true;
    const uint32_t crc = crc_of(part, frame);
    bool is_right = memcmp(frame + part.room, &crc, sizeof crc) == 0;
    FOR_PIECES (p, arq, part)
        is_right &= memcmp(frame + p.place, p.packet->sent + p.offset, p.size) == 0;
    return is_right;
}

static void settle(const bl_arq *arq, fragment part, const uint8_t *frame, bool is_good)
{
    FOR_PIECES (p, arq, part) {
        memcpy(p.packet->received + p.offset, frame + p.place, p.size);
        p.packet->unsettled--;
        p.packet->is_lost |= !is_good;
    }
}

bl_arq_counts bl_arq_end_burst(bl_arq *arq, const uint8_t *decoded)
{
    const bl_arq_chooser *chooser = &arq->spec.chooser;
    const bool cuts_anew = chooser->choose && !arq->spec.soft;
    bl_arq_counts counts = {.frames = (uint64_t)arq->frames};
    arq->frames = 0;
    for (size_t i = 0; i < counts.frames; i++) {
        const uint8_t *frame = decoded + i * arq->spec.frame_bytes;
        const fragment part = arq->burst[i];
        const bool is_good = is_accepted(arq, part, frame);
        counts.retries += part.failures > 0;
        counts.frame_errors += !is_good;
        if (chooser->choose && (cuts_anew || part.failures == 0))
            chooser->learn(chooser->context, arq->attempts.decisions[i], !is_good);
        if (is_good || part.failures >= arq->spec.retries) {
            settle(arq, part, frame, is_good);
            counts.lost_frames += !is_good;
            counts.lost_bytes += is_good ? 0 : part.size;
        } else if (cuts_anew) {
            uncut_fragment(arq, part);
        } else {
            keep_for_next_burst(arq, i);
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
