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

/* Whether the channel stays as it is for a frame, or moves from symbol to symbol. */
typedef enum { BL_BLOCK_FADING, BL_MOVING_FADING } bl_motion;

/* How the receiver learns H V, where the format has pilots. */
typedef enum { BL_LEAST_SQUARES, BL_WIENER, BL_KNOWN } bl_estimator_kind;

typedef struct {
    bl_estimator_kind kind;
    /* Seconds after the first path, between which Wiener's estimator takes all paths to lie. */
    double delays[2];
} bl_estimation;

/* Hybrid automatic repeat request. All zero is one attempt for each payload. */
typedef struct {
    int transmissions; /* the most attempts */
    int processes;     /* which take the frames in turn */
} bl_harq_rule;

typedef enum { BL_FIXED_FORMAT, BL_ADAPT_ALL, BL_ADAPT_MCS } bl_adaptation_kind;

/* Link adaptation, which chooses a format for each new payload. All zero is none. */
typedef struct {
    bl_adaptation_kind kind;
    double bler;       /* of the first attempts, which it aims at */
    size_t least_bits; /* in a frame that is no slot; they decide every frame's length */
} bl_adaptation;

enum { BL_MAX_TRANSMISSIONS = 16, BL_MAX_PROCESSES = BL_LANES };

typedef struct {
    bl_channel_model channel;
    bl_motion motion;
    double sample_rate; /* of a flat link whose fading moves; otherwise NaN */
    /* Above 0, the link is paced, as a tunnel is. It has one draw of the channel for all time, and
     * frame f starts at f times this. At NaN, each frame or each drop meets a fresh draw. */
    double frame_seconds;
    uint64_t seed;
    bl_sampling sampling;
    bl_ofdm ofdm;

    /* The format that the options give, or the largest that adaptation may choose. The stages never
     * read it, since each is made for a format of its caller's choice. */
    bl_format format;

    bl_csi csi;
    bl_feedback feedback;
    bl_harq_rule harq;
    bl_adaptation adaptation;
    bl_estimation estimation;
    bl_receiver_kind receiver;
    bl_detection detection;
} bl_link;

/* Whether the frames follow a clock, through one draw of the channel. */
static inline bool bl_link_is_paced(const bl_link *link)
{
    return link->frame_seconds > 0;
}

/* Whether the fading moves from symbol to symbol. */
static inline bool bl_link_moves(const bl_link *link)
{
    return link->motion == BL_MOVING_FADING;
}

/* Whether a payload that fails is sent again, and its attempts combined. */
static inline bool bl_link_has_harq(const bl_link *link)
{
    return link->harq.transmissions > 1;
}

/* Whether the feedback chooses the format. */
static inline bool bl_link_adapts(const bl_link *link)
{
    return link->adaptation.kind != BL_FIXED_FORMAT;
}

/* Whether what is sent depends on what became of earlier frames. */
static inline bool bl_link_has_rounds(const bl_link *link)
{
    return bl_link_has_harq(link) || bl_link_adapts(link);
}

/* Whether a Doppler shift makes the fading move, unless the options say otherwise. */
static inline bool bl_link_moves_by_default(const bl_link *link)
{
    return bl_format_is_slot(&link->format) || link->harq.transmissions || bl_link_adapts(link) ||
           bl_channel_is_timed(&link->channel);
}

/* Whether the receiver is told H V, and need not estimate it. */
static inline bool bl_link_tells_receiver(const bl_link *link, const bl_format *format)
{
    return !format->pilots || link->estimation.kind == BL_KNOWN;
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
