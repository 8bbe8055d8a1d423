/* A run's configuration. options/reader.h makes one from settings, and options/writer.h writes one
 * as JSON. */
#pragma once

#include "channel/recording.h"
#include "link/link.h"

enum { BL_MAX_SWEEP = 512, BL_MAX_NAME = 200, BL_MAX_SHARDS = 10000, BL_MAX_FRAME_BITS = 4000000 };

/* NR precodes two resource blocks together unless it is told otherwise. */
enum { BL_DEFAULT_MCS = 16, BL_DEFAULT_SLOT_GROUP = 24, BL_DEFAULT_PROCESSES = 4 };
#define BL_DEFAULT_SAMPLE_RATE 1e6
#define BL_DEFAULT_ADAPTED_BLER 0.1
#define BL_DEFAULT_ANTENNA_SPACING 0.5 /* wavelengths */
#define BL_LEVEL_ZENITH 90.0           /* degrees */

/* Which frames a run measures. A limit that is not above zero is not in force. */
typedef struct {
    int points;
    double snr_db[BL_MAX_SWEEP];
    uint64_t frames, min_frame_errors, max_frames;
    double precision, max_seconds;
    int shard, shards;
    double target_ber, target_fer,
        target_throughput; /* with one of these there are no points, but a search */
    bool has_drops;        /* no option: the link counts in drops, which no shard may cut */
    bool wants_limits;     /* of the channel, beside the counts */
} bl_plan;

/* Whether the run searches for an SNR, in place of measuring given ones. */
static inline bool bl_plan_has_target(const bl_plan *plan)
{
    return plan->target_ber > 0 || plan->target_fer > 0 || plan->target_throughput > 0;
}

enum { BL_MAX_SWEPT = 8 };

/* The options that --sweep set for this curve, with their values as its name has them. */
typedef struct {
    int count;
    struct {
        char name[32], value[BL_MAX_NAME + 1];
    } items[BL_MAX_SWEPT];
} bl_swept;

typedef enum { BL_UNSTATED_ORDER, BL_FRAMES_FIRST, BL_FRAMES_LAST } bl_channel_order;

/* A channel file's axes in words, for messages. */
static inline const char *bl_channel_order_text(bool frames_last, bool has_subcarriers)
{
    if (has_subcarriers)
        return frames_last ? "Nr x Nt x subcarriers x frames" : "frames x subcarriers x Nr x Nt";
    return frames_last ? "Nr x Nt x frames" : "frames x Nr x Nt";
}

typedef struct {
    char name[BL_MAX_NAME + 1];
    /* These six are for the record, since only the client ever opens the file. */
    char channel_file[1024], paths_file[1024];
    bl_channel_order channel_order;
    char channel_axes[BL_MAX_NAME + 1], channel_keep_subcarriers[BL_MAX_NAME + 1];
    bool channel_normalize;
    bl_recording_facts recording;              /* no option: whoever holds the matrices fills it */
    bl_swept swept;                            /* no option either */
    bl_ofdm preset;                            /* what --ofdm names, until the link has taken it */
    int listed_modulations;                    /* by --mod, until the link has taken them */
    double efficiency;                         /* likewise, until it has chosen the rate */
    enum { BL_OUR_CHAIN, BL_OWN_CHAIN } chain; /* the second: a user's program made the counts */
    bool is_live; /* no option: the link runs in real time, so a Doppler shift moves its channel */
    bool has_conflict; /* after a failed read: each value was sound, but they make no link together
                        */
    bl_link link;
    bl_plan plan;
} bl_config;

/* Whether the results have the channel's limits. A link that adapts has its capacity unasked. */
static inline bool bl_config_has_limits(const bl_config *config)
{
    const bl_channel_model *channel = &config->link.channel;
    const bool is_small =
        channel->tx_antennas <= BL_MAX_STREAMS || channel->rx_antennas <= BL_MAX_STREAMS;
    return config->plan.wants_limits || (bl_link_adapts(&config->link) && is_small);
}
