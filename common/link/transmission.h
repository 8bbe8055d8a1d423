/* A transmission says what is sent, how, and when. A payload has a number of its own, apart from
 * its time on the air, so it can be sent again later and meet another channel and other noise. */
#pragma once

#include "link/batch.h"

/* The information bits of some frames. Each has random bits, which follow from the key and its
 * number, and against which the receiver counts errors. */
typedef struct {
    uint64_t key;
    uint64_t first;          /* the first payload's number, if they are consecutive */
    const uint64_t *numbers; /* otherwise each one's number; or NULL */
    const uint8_t *bytes;    /* a user's bits, to be sent in place of the random ones; or NULL */
} bl_payloads;

typedef struct {
    const bl_format *format;
    bl_payloads payloads; /* one for each frame of the air time */
    bl_batch air;
    /* Each frame's redundancy version, or NULL for 0. Only a slot has others than 0. */
    const uint8_t *versions;
} bl_transmission;

/* New payloads in the link's own format, numbered like the frames that carry them. `bytes` may be
 * NULL, for random bits. */
bl_transmission bl_first_transmission(const bl_link *link, bl_batch air, const uint8_t *bytes);

/* The part of a transmission that follows its first `done` frames, with at most `most` frames. */
bl_transmission bl_transmission_part(const bl_transmission *transmission, size_t done, int most);

/* The redundancy version of one of the transmission's frames. */
static inline int bl_transmission_version(const bl_transmission *transmission, int frame)
{
    return transmission->versions ? transmission->versions[frame] : 0;
}

/* The redundancy version of a payload's attempt, which counts from 0. */
uint8_t bl_attempt_version(const bl_format *format, int attempt);
