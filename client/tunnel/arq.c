#include "tunnel/arq.h"

#include "base/error.h"
#include "session/crc.h"

#include <math.h>
#include <stdlib.h>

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
    int frames; /* in the burst; between two bursts, those that failed */
    uint64_t free_slot;
};

bl_arq *bl_arq_create(bl_arq_spec spec)
{
    bl_arq *arq = calloc(1, sizeof *arq);
    if (!arq)
        return NULL;
    *arq = (bl_arq){.spec = spec,
                    .packets = calloc((size_t)spec.queue, sizeof(bl_packet)),
                    .burst = calloc((size_t)spec.burst, sizeof(fragment))};
    if (arq->packets && arq->burst)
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
    free(arq);
}

bool bl_arq_offer(bl_arq *arq, const uint8_t *bytes, size_t size, double arrival)
{
    uint8_t *copies =
        size && arq->next - arq->oldest < (uint64_t)arq->spec.queue ? malloc(2 * size) : NULL;
    if (copies)
        *packet_at(arq, arq->next++) = (bl_packet){.sent = memcpy(copies, bytes, size),
                                                   .received = copies + size,
                                                   .size = size,
                                                   .arrival = arrival};
    return copies != NULL;
}

double bl_arq_next_burst(const bl_arq *arq)
{
    if (arq->frames)
        return (double)arq->free_slot;
    return arq->uncut < arq->next
               ? fmax(ceil(packet_at(arq, arq->uncut)->arrival), (double)arq->free_slot)
               : INFINITY;
}

static size_t size_of(const bl_arq *arq, fragment part)
{
    return BL_MIN(arq->spec.data_bytes, part.packet->size - part.offset);
}

int bl_arq_begin_burst(bl_arq *arq, uint64_t slot, uint8_t *frames)
{
    while (arq->frames < arq->spec.burst && arq->uncut < arq->next &&
           packet_at(arq, arq->uncut)->arrival <= (double)(slot + (uint64_t)arq->frames)) {
        bl_packet *packet = packet_at(arq, arq->uncut);
        const fragment part = arq->burst[arq->frames++] =
            (fragment){.packet = packet, .offset = packet->cut};
        packet->unsettled++;
        packet->cut += size_of(arq, part);
        arq->uncut += packet->cut == packet->size;
    }
    memset(frames, 0, (size_t)arq->frames * arq->spec.frame_bytes);
    for (const fragment *part = arq->burst; part < arq->burst + arq->frames;
         part++, frames += arq->spec.frame_bytes) {
        memcpy(frames, part->packet->sent + part->offset, size_of(arq, *part));
        bl_append_crc(frames, arq->spec.data_bytes);
        part->packet->end = arq->free_slot = ++slot;
    }
    return arq->frames;
}

/* A CRC-32 passes one damaged frame in four billion. We know what was sent, and refuse that one
 * too. */
bl_arq_counts bl_arq_end_burst(bl_arq *arq, const uint8_t *decoded)
{
    bl_arq_counts counts = {.frames = (uint64_t)arq->frames};
    arq->frames = 0;
    for (size_t i = 0; i < counts.frames; i++, decoded += arq->spec.frame_bytes) {
        fragment part = arq->burst[i];
        const size_t size = size_of(arq, part);
        const bool is_good = bl_has_good_crc(decoded, arq->spec.data_bytes) &&
                             memcmp(decoded, part.packet->sent + part.offset, size) == 0;
        counts.retries += part.failures > 0;
        counts.frame_errors += !is_good;
        if (!is_good && part.failures++ < arq->spec.retries) {
            arq->burst[arq->frames++] = part;
            continue;
        }
        memcpy(part.packet->received + part.offset, decoded, size);
        part.packet->is_lost |= !is_good;
        part.packet->unsettled--;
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
