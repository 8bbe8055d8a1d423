/* The fading, and what each side knows of it. */
#pragma once

#include "channel/importance.h"
#include "channel/profiles.h"

typedef enum { BL_RAYLEIGH, BL_RICIAN, BL_AWGN, BL_RECORDED } bl_fading;

typedef struct {
    int tx_antennas, rx_antennas;
    bl_fading fading;
    double k_factor_db;
    double tx_correlation, rx_correlation; /* between neighbouring antennas */
    size_t recorded_count;                 /* frame f replays matrix f % recorded_count */
    uint32_t recorded_crc;
    int recorded_subcarriers;  /* matrices in each recorded frame; 0 if it is flat */
    double csi_delay, doppler; /* seconds and hertz; NaN is none */
    double frame_seconds; /* above 0: frame f meets Jakes processes as they are at f times this */
    int csi_bits;         /* for each real number fed back; 0 is exact */
    double csi_error_db;  /* variance of the receiver's error in each entry; NaN is none */
    bl_multipath multipath;
} bl_channel_model;

/* The complex numbers of one recorded frame, and the matrices of the whole recording. */
static inline size_t bl_recorded_entries(const bl_channel_model *model)
{
    return (size_t)(model->recorded_subcarriers ? model->recorded_subcarriers : 1) *
           (size_t)model->rx_antennas * (size_t)model->tx_antennas;
}
static inline size_t bl_recorded_matrices(const bl_channel_model *model)
{
    return (size_t)(model->recorded_subcarriers ? model->recorded_subcarriers : 1) *
           model->recorded_count;
}

/* Where the matrices come from, besides the seed. The pointers may be NULL. */
typedef struct {
    const bl_proposal *proposal;
    const float complex *recording;
    uint64_t recording_start; /* a frame that replays the first matrix there */
} bl_fading_source;

/* Rounds a number of frames up, to whole passes over the recording if there is one. */
double bl_whole_passes(const bl_channel_model *model, double frames);

/* The correlation between the scattered parts of H and of its feedback. */
double bl_feedback_correlation(const bl_channel_model *model);

static inline bool bl_fading_moves(const bl_channel_model *model)
{
    return model->frame_seconds > 0;
}

/* Gives a matrix of independent entries the model's antenna correlation. */
void bl_fading_correlate(const bl_channel_model *model, float complex *h);

/* Uniform levels over the largest part in the matrix. V does not depend on that scale. */
void bl_quantize_feedback(float complex *matrix, size_t entries, int bits);

/* For up to BL_LANES frames from draw.frame on: H and its feedback, both Nr x Nt by rows, and the
 * frame's weight, which is 1 without a proposal. */
void bl_fading_draw(const bl_channel_model *model, const bl_kernels *kernels,
                    bl_fading_source source, bl_draw draw, int frames, float complex *h,
                    float complex *feedback, double *weights);

/* Turns H and the precoder V (Nt x streams) into the H V that the receiver believes. */
void bl_fading_estimate(const bl_channel_model *model, const bl_kernels *kernels, bl_draw draw,
                        int frames, int streams, const float complex *h,
                        const float complex *precoders, float complex *effective);
