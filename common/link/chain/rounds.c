#include "link/chain/rounds.h"

#include "base/error.h"
#include "link/drops.h"

#include <assert.h>
#include <string.h>

struct bl_rounds {
    const bl_link *link;
    size_t processes, soft_size;
    bl_adapter *adapter;              /* if the link adapts */
    uint64_t sent_as[BL_MAX_CHOICES]; /* the payloads of this drop that had each format */

    /* By process. */
    uint8_t attempts[BL_MAX_PROCESSES], versions[BL_MAX_PROCESSES];
    uint64_t payloads[BL_MAX_PROCESSES];
    bl_decision decisions[BL_MAX_PROCESSES];
    enum { NO_NEWS, SUCCEEDED, FAILED } firsts[BL_MAX_PROCESSES]; /* for the adapter to learn */
    float *soft;

    /* By frame of the round. */
    uint32_t errors[BL_MAX_PROCESSES], iterations[BL_MAX_PROCESSES];
    uint64_t multiplications[BL_MAX_PROCESSES];

    double snr_db;
    uint64_t start, next, first_counted, end; /* frames on the air */
    bl_outcomes out;
};

bl_rounds *bl_rounds_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    assert(bl_link_has_rounds(link) && link->harq.processes <= BL_MAX_PROCESSES);
    bl_rounds *r = BL_TAKE(arena, 1, bl_rounds);
    if (!r)
        return NULL;
    r->link = link;
    r->processes = bl_link_has_harq(link) ? (size_t)link->harq.processes : 1;
    if (bl_link_has_harq(link)) {
        r->soft_size = bl_link_largest_sizes(link).soft;
        r->soft = BL_TAKE(arena, r->processes * r->soft_size, float);
    }
    if (bl_link_adapts(link))
        r->adapter = bl_adapter_create(arena, kernels, link);
    for (size_t process = 0; process < r->processes; process++)
        r->decisions[process].frame_bits = link->format.frame_bits;
    return arena->failed ? NULL : r;
}

void bl_rounds_start(bl_rounds *rounds, bl_batch counted, bl_outcomes out)
{
    bl_rounds *r = rounds;
    const uint64_t within = counted.first_frame % BL_DROP_FRAMES;
    assert(within + (uint64_t)counted.frames <= BL_DROP_FRAMES);
    r->snr_db = counted.snr_db;
    r->start = r->next = counted.first_frame / BL_DROP_FRAMES * bl_link_drop_length(r->link);
    r->first_counted = r->start + bl_link_warm_up(r->link) + within;
    r->end = r->first_counted + (uint64_t)counted.frames;
    r->out = out;
    memset(r->attempts, 0, sizeof r->attempts);
    memset(r->firsts, 0, sizeof r->firsts);
    memset(r->sent_as, 0, sizeof r->sent_as);
    if (r->adapter)
        bl_adapter_restart(r->adapter);
}

static size_t next_process(const bl_rounds *r)
{
    return (r->next - r->start) % r->processes;
}

bl_round bl_rounds_begin(bl_rounds *rounds, int most)
{
    bl_rounds *r = rounds;
    const size_t first = next_process(r), together = r->adapter ? 1 : r->processes - first;
    const size_t count = BL_MIN(BL_MIN(together, (size_t)most), r->end - r->next);
    const bl_batch air = {.snr_db = r->snr_db, .first_frame = r->next, .frames = (int)count};
    bl_round round = {.transmission = bl_first_transmission(r->link, air, NULL),
                      .soft = r->soft ? r->soft + first * r->soft_size : NULL,
                      .results = {.errors = r->errors,
                                  .multiplications = r->multiplications,
                                  .iterations = r->iterations}};
    round.transmission.payloads.numbers = r->payloads + first;
    round.transmission.versions = r->versions + first;
    for (size_t process = first; process < first + count; process++) {
        r->versions[process] = bl_attempt_version(&r->link->format, r->attempts[process]);
        round.has_repeats |= r->attempts[process] > 0;
        if (r->attempts[process] > 0)
            continue;
        r->payloads[process] = r->next + process - first;
        if (r->soft)
            memset(r->soft + process * r->soft_size, 0, r->soft_size * sizeof *r->soft);
    }
    return round;
}

/* A transmitter encodes BL_LANES payloads with consecutive numbers at once. So that none of that
 * work is lost, each format counts its own payloads, from a number that no other drop has. */
static uint64_t number_payload(bl_rounds *r, bl_choice choice)
{
    return r->start * BL_LANES + r->sent_as[bl_choice_index(choice)]++;
}

void bl_rounds_choose(bl_rounds *rounds, bl_round *round, const float complex *feedback)
{
    bl_rounds *r = rounds;
    const size_t process = next_process(r);
    if (!r->adapter)
        return;
    if (r->firsts[process] != NO_NEWS)
        bl_adapter_learn(r->adapter, r->decisions[process], r->firsts[process] == FAILED);
    if (r->attempts[process] == 0) {
        r->decisions[process] = bl_adapter_choose(r->adapter, feedback, r->snr_db);
        r->payloads[process] = number_payload(r, r->decisions[process].choice);
    }
    round->choice = r->decisions[process].choice;
}

void bl_rounds_end(bl_rounds *rounds, const bl_round *round)
{
    bl_rounds *r = rounds;
    for (int i = 0; i < round->transmission.air.frames; i++, r->next++) {
        const size_t process = next_process(r);
        const int attempts = r->attempts[process];
        const bool has_failed = r->errors[i] > 0;
        if (r->next >= r->first_counted) {
            const size_t counted = r->next - r->first_counted;
            r->out.errors[counted] = r->errors[i];
            r->out.attempts[counted] = (bl_attempt){.attempts = attempts,
                                                    .choice = r->decisions[process].choice,
                                                    .frame_bits = r->decisions[process].frame_bits};
            r->out.multiplications[counted] = r->multiplications[i];
            r->out.iterations[counted] = r->iterations[i];
        }
        r->firsts[process] = attempts > 0 ? NO_NEWS : has_failed ? FAILED : SUCCEEDED;
        const bool goes_again = has_failed && attempts + 1 < r->link->harq.transmissions;
        r->attempts[process] = goes_again ? (uint8_t)(attempts + 1) : 0;
    }
}
