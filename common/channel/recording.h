/* What a user should know of recorded matrices or paths before trusting a curve made from them. */
#pragma once

#include "channel/model.h"

#include <complex.h>

/* Starts as {0}. A result keeps it, since it does not keep the matrices. */
typedef struct {
    bool is_known;
    double mean_gain; /* of |h|^2, over all entries */
    double change;    /* what bl_recording_change gives, for snapshots with an interval; else 0 */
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

/* The mean energy of the difference between two neighbouring snapshots of paths, over that of one.
 * It is 2 for snapshots that have nothing to do with each other. */
double bl_recording_change(const bl_channel_model *model, const float complex *snapshots);

/* A cubic follows a wave to within -30 dB if that turns by up to a radian between snapshots. */
#define BL_MOST_SMOOTH_CHANGE 1.0

/* The mean power against the delay, of snapshots of paths. If they have few delays it lists each,
 * and otherwise it gathers them at evenly spaced ones. */
bl_multipath bl_recording_mean_profile(const bl_channel_model *model,
                                       const float complex *snapshots);
