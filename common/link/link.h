/* A link is everything that decides what happens to a frame: the channel, the format, what each end
 * knows of the channel, and how the receiver works. */
#pragma once

#include "channel/model.h"
#include "detect/method.h"
#include "link/format.h"
#include "mimo/feedback.h"
#include "ofdm/numerology.h"

typedef enum { BL_DIRECT, BL_IMPORTANCE } bl_sampling;

/* What the receiver does about interference between the streams. */
typedef enum { BL_MMSE, BL_ML } bl_receiver_kind;

/* The faults in the channel state information that the two ends are given. */
typedef struct {
    double delay_seconds; /* the age of the fed-back H, or NaN for none */
    int bits;             /* for each real number of H that is fed back, or 0 if it is exact */
    double error_db;      /* the variance of the receiver's error in H V, or NaN for none */
} bl_csi;

typedef struct {
    bl_channel_model channel;
    /* Above 0, the fading runs on, and frame f meets it as it is at f times this. At NaN, each
     * frame meets a fresh draw. */
    double frame_seconds;
    uint64_t seed;
    bl_sampling sampling;
    bl_ofdm ofdm;

    /* The format that the options give. The stages never read it, since each is made for a format
     * of its caller's choice. */
    bl_format format;

    bl_csi csi;
    bl_feedback feedback;
    bl_receiver_kind receiver;
    bl_detection detection;
} bl_link;

/* Whether the fading runs on from frame to frame. */
static inline bool bl_link_fading_moves(const bl_link *link)
{
    return link->frame_seconds > 0;
}

/* The correlation between the scattered parts of H and of its feedback. */
static inline double bl_link_feedback_correlation(const bl_link *link)
{
    return bl_channel_correlation(&link->channel, link->csi.delay_seconds);
}

/* The subcarriers that are used. The flat link counts as one. */
static inline size_t bl_link_subcarriers(const bl_link *link)
{
    return link->ofdm.size ? (size_t)link->ofdm.used : 1;
}

/* Whether both ends know the channel exactly, as far as the format needs them to. */
bool bl_link_has_perfect_csi(const bl_link *link, const bl_format *format);
