#include "fec/distance.h"

#include <stdlib.h>
#include <string.h>

/* A branch is named by its shift register: the input above the state. It leads to branch / 2. */
static unsigned states_of(const bl_convolutional *code)
{
    return 1u << (code->trellis.constraint - 1);
}

/* The bits that the branch sends at this step, first one lowest. */
static unsigned sent_bits(const bl_convolutional *code, size_t step, unsigned branch)
{
    unsigned bits = 0;
    for (int j = code->trellis.outputs - 1; j >= 0; j--)
        if (bl_convolutional_keeps(code, step, j))
            bits = 2 * bits + (unsigned)__builtin_parity(branch & code->trellis.generators[j]);
    return bits;
}

/* Tracks the most input ones on any silent path. Without a silent loop that has a one on it, no
 * path gains more than one lap of every state gives. */
bool bl_convolutional_is_catastrophic(const bl_convolutional *code)
{
    const unsigned states = states_of(code);
    int most[BL_MAX_STATES] = {0};
    for (unsigned lap = 0; lap <= states; lap++) {
        int now[BL_MAX_STATES];
        memcpy(now, most, sizeof now);
        for (size_t step = 0; step < (size_t)code->period; step++) {
            int next[BL_MAX_STATES];
            memset(next, -1, sizeof next);
            for (unsigned branch = 0; branch < 2 * states; branch++) {
                const int before = now[branch & (states - 1)], ones = before + (branch >= states);
                if (before >= 0 && ones > next[branch / 2] && !sent_bits(code, step, branch))
                    next[branch / 2] = ones;
            }
            memcpy(now, next, sizeof now);
        }
        bool grew = false;
        for (unsigned state = 0; state < states; state++)
            if (now[state] > most[state]) {
                most[state] = now[state];
                grew = true;
            }
        if (!grew)
            return false;
    }
    return true;
}

/* A single one gives an event of weight at most K n, so the wanted terms lie below this. */
enum { WEIGHTS = BL_MAX_CONSTRAINT * BL_MAX_GENERATORS + BL_SPECTRUM_TERMS };

typedef struct {
    double paths, information;
} tally;
typedef tally tallies[BL_MAX_STATES][WEIGHTS];

/* Extends the paths by a step, dropping those that reach `limit`. Returns whether any is left. */
static bool extend(const bl_convolutional *code, size_t step, int limit, tallies from, tallies to)
{
    const unsigned states = states_of(code);
    bool alive = false;
    memset(to, 0, sizeof(tallies));
    for (unsigned branch = 1; branch < 2 * states; branch++) {
        const int added = __builtin_popcount(sent_bits(code, step, branch));
        for (int weight = 0; weight + added < limit; weight++) {
            const tally old = from[branch & (states - 1)][weight];
            tally *new = &to[branch / 2][weight + added];
            new->paths += old.paths;
            new->information += old.information + (branch >= states ? old.paths : 0);
            alive |= old.paths > 0;
        }
    }
    return alive;
}

bool bl_convolutional_spectrum(const bl_convolutional *code, bl_spectrum *spectrum)
{
    tallies *work = malloc(2 * sizeof(tallies));
    if (!work)
        return false;
    tally events[WEIGHTS] = {0};
    int limit = WEIGHTS;
    for (size_t start = 0; start < (size_t)code->period; start++) {
        memset(work[start % 2], 0, sizeof(tallies));
        work[start % 2][0][0].paths = 1;
        for (size_t step = start; extend(code, step, limit, work[step % 2], work[1 - step % 2]);
             step++) {
            tally *returned = work[1 - step % 2][0];
            for (int weight = 0; weight < WEIGHTS; weight++) {
                events[weight].paths += returned[weight].paths;
                events[weight].information += returned[weight].information;
                if (returned[weight].paths > 0 && weight + BL_SPECTRUM_TERMS < limit)
                    limit = weight + BL_SPECTRUM_TERMS;
                returned[weight] = (tally){0};
            }
        }
    }
    free(work);
    spectrum->free_distance = limit - BL_SPECTRUM_TERMS;
    for (int i = 0; i < BL_SPECTRUM_TERMS; i++) {
        spectrum->paths[i] = events[spectrum->free_distance + i].paths;
        spectrum->information[i] = events[spectrum->free_distance + i].information;
    }
    return true;
}

bool bl_convolutional_can_avoid(const bl_convolutional *code, int streams, unsigned avoided)
{
    /* The puncturing and the dealing are back in step after one lap. */
    const size_t lap = (size_t)code->period * (size_t)streams;
    const unsigned states = states_of(code);
    bool reached[BL_MAX_STATES] = {true}, lap_before[BL_MAX_STATES] = {false};
    while (memcmp(reached, lap_before, sizeof reached) != 0) {
        memcpy(lap_before, reached, sizeof reached);
        for (size_t step = 0; step < lap; step++) {
            const size_t first = bl_convolutional_kept_bits(code, step);
            unsigned forbidden = 0;
            for (size_t i = 0; i < BL_MAX_GENERATORS; i++)
                forbidden |= (avoided >> (first + i) % (size_t)streams & 1) << i;
            bool next[BL_MAX_STATES] = {true};
            for (unsigned branch = 1; branch < 2 * states; branch++) {
                if (!reached[branch & (states - 1)] || sent_bits(code, step, branch) & forbidden)
                    continue;
                if (branch == 1)
                    return true;
                next[branch / 2] = true;
            }
            memcpy(reached, next, sizeof next);
        }
    }
    return false;
}
