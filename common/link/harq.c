#include "link/harq.h"

#include "base/error.h"
#include "link/drops.h"

#include <assert.h>
#include <string.h>

struct bl_harq {
    const bl_link *link;
    size_t soft_size;

    /* By process. */
    uint8_t attempts[BL_MAX_PROCESSES], versions[BL_MAX_PROCESSES];
    uint64_t payloads[BL_MAX_PROCESSES];
    float *soft;

    /* By frame of the round. */
    uint32_t errors[BL_MAX_PROCESSES], iterations[BL_MAX_PROCESSES];
    uint64_t multiplications[BL_MAX_PROCESSES];

    double snr_db;
    uint64_t start, next, first_counted, end; /* frames on the air */
    bl_outcomes out;
};

bl_harq *bl_harq_create(bl_arena *arena, const bl_link *link)
{
    assert(bl_link_has_harq(link) && link->harq.processes <= BL_MAX_PROCESSES);
    bl_harq *h = BL_TAKE(arena, 1, bl_harq);
    if (!h)
        return NULL;
    h->link = link;
    h->soft_size = bl_link_sizes(link).soft;
    h->soft = BL_TAKE(arena, (size_t)link->harq.processes * h->soft_size, float);
    return arena->failed ? NULL : h;
}

void bl_harq_start(bl_harq *harq, bl_batch counted, bl_outcomes out)
{
    bl_harq *h = harq;
    const uint64_t within = counted.first_frame % BL_DROP_FRAMES;
    assert(within + (uint64_t)counted.frames <= BL_DROP_FRAMES);
    h->snr_db = counted.snr_db;
    h->start = h->next = counted.first_frame / BL_DROP_FRAMES * bl_link_drop_length(h->link);
    h->first_counted = h->start + bl_link_warm_up(h->link) + within;
    h->end = h->first_counted + (uint64_t)counted.frames;
    h->out = out;
    memset(h->attempts, 0, sizeof h->attempts);
}

static size_t next_process(const bl_harq *h)
{
    return (h->next - h->start) % (uint64_t)h->link->harq.processes;
}

bl_round bl_harq_begin_round(bl_harq *harq, int most)
{
    bl_harq *h = harq;
    const size_t first = next_process(h);
    const size_t count =
        BL_MIN(BL_MIN((size_t)h->link->harq.processes - first, (size_t)most), h->end - h->next);
    const bl_batch air = {.snr_db = h->snr_db, .first_frame = h->next, .frames = (int)count};
    bl_round round = {.transmission = bl_first_transmission(h->link, air, NULL),
                      .soft = h->soft + first * h->soft_size,
                      .results = {.errors = h->errors,
                                  .multiplications = h->multiplications,
                                  .iterations = h->iterations}};
    round.transmission.payloads.numbers = h->payloads + first;
    round.transmission.versions = h->versions + first;
    for (size_t process = first; process < first + count; process++) {
        h->versions[process] = bl_attempt_version(&h->link->format, h->attempts[process]);
        round.has_repeats |= h->attempts[process] > 0;
        if (h->attempts[process] > 0)
            continue;
        h->payloads[process] = h->next + process - first;
        memset(h->soft + process * h->soft_size, 0, h->soft_size * sizeof *h->soft);
    }
    return round;
}

void bl_harq_end_round(bl_harq *harq, const bl_round *round)
{
    bl_harq *h = harq;
    for (int i = 0; i < round->transmission.air.frames; i++, h->next++) {
        uint8_t *attempts = &h->attempts[next_process(h)];
        if (h->next >= h->first_counted) {
            const size_t counted = h->next - h->first_counted;
            h->out.errors[counted] = h->errors[i];
            h->out.attempts[counted] = *attempts;
            h->out.multiplications[counted] = h->multiplications[i];
            h->out.iterations[counted] = h->iterations[i];
        }
        const bool goes_again = h->errors[i] > 0 && *attempts + 1 < h->link->harq.transmissions;
        *attempts = goes_again ? *attempts + 1 : 0;
    }
}
