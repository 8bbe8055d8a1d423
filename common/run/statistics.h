/* Error rates and their 95% intervals. A fade ruins a whole frame, so the trial is the frame. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Of one value for each frame. */
typedef struct {
    double sum, squares;
} bl_moments;

/* Starts as {0}. A frame's weight is 1 unless it was drawn from a proposal. */
typedef struct {
    uint64_t frames, bit_errors, frame_errors; /* as counted, without weights */
    bl_moments errors;                         /* of weight * bit errors */
    bl_moments failures;                       /* of weight, over the failed frames */
    double largest;                            /* weight * bit errors of any one frame */
    uint64_t multiplications, iterations;
} bl_tally;

typedef struct {
    double value, low, high;
    double standard_error;
} bl_estimate;

/* Counts one frame, with its bit errors and its weight. */
void bl_tally_add(bl_tally *tally, uint32_t errors, double weight);

/* Adds the frames of another tally. */
void bl_tally_merge(bl_tally *tally, const bl_tally *other);

/* The bit error rate and its 95% interval. `heaviest` is the most that a frame can weigh, which is
 * 1 unless the frames were drawn from a proposal. With no error seen, the value is 0 and `high` is
 * a 95% upper bound. With no frame, it is NaN. */
bl_estimate bl_tally_ber(const bl_tally *tally, size_t frame_bits, double heaviest);

/* The frame error rate and its 95% interval. `heaviest` is the most that a frame can weigh, which
 * is 1 unless the frames were drawn from a proposal. */
bl_estimate bl_tally_fer(const bl_tally *tally, double heaviest);

/* How many failed frames of equal weight and size would give the same relative variance. */
double bl_tally_effective_events(const bl_tally *tally);

/* Whether so few weights dominate that the interval cannot be trusted. Biased noise bounds the
 * weight of every error, so then the test is milder. */
bool bl_tally_is_dominated(const bl_tally *tally, bool noise_is_biased);

/* The larger side of the BER's interval, over the BER. Infinite until a few frames have failed. */
double bl_tally_precision(const bl_tally *tally, size_t frame_bits, double heaviest);

/* The rest of 1. */
bl_estimate bl_estimate_complement(bl_estimate share);

/* The 95% upper bound on the chance of an event that so many trials have not had. */
double bl_unseen_bound(double trials);

/* How far so many events leave it in doubt that they show the usual size: from 1 after the first,
 * down to 0. */
double bl_doubt_after(double events);

/* The 95% interval of a sum of events with this variance, which was found from so many trials. Its
 * upper end is as if one more event, of size `next`, had been seen. */
bl_estimate bl_gamma_interval(double sum, double variance, double next, double trials);
