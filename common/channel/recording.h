/* What a user should know of recorded channel matrices before trusting a curve made from them. */
#pragma once

#include "channel/model.h"

#include <complex.h>

/* Starts as {0}. A result keeps it, since it does not keep the matrices. */
typedef struct {
    bool is_known;
    double mean_gain;          /* of |h|^2, over all entries */
    uint64_t zero_matrices;    /* in which every entry is 0 */
    uint64_t partial_matrices; /* others, which lack an antenna that is not dead */
    uint64_t dead_tx, dead_rx; /* bit a: antenna a is 0 in every matrix */

    /* Only the client, which has the file, can tell these. */
    bool may_be_frames_last, may_be_frames_first; /* the shape suggests the other order */
    char axes_doubt[400], subcarrier_doubt[400];  /* sentences for the user, or "" */
} bl_recording_facts;

/* Finds the facts that follow from the matrices, and leaves the client's alone. */
void bl_recording_examine(const bl_channel_model *model, const float complex *matrices,
                          bl_recording_facts *facts);
