/* A run's configuration, and the one table of options that describes it. */
#pragma once

#include "channel/recording.h"
#include "link/link.h"
#include "options/settings.h"

#include <jansson.h>

enum { BL_MAX_SWEEP = 512, BL_MAX_NAME = 200, BL_MAX_SHARDS = 10000 };

/* Which frames a run measures. A limit that is not above zero is not in force. */
typedef struct {
    int points;
    double snr_db[BL_MAX_SWEEP];
    uint64_t frames, min_frame_errors, max_frames;
    double precision, max_seconds;
    int shard, shards;
    double target_ber, target_fer; /* with one of these there are no points, but a search */
} bl_plan;

static inline bool bl_plan_has_target(const bl_plan *plan)
{
    return plan->target_ber > 0 || plan->target_fer > 0;
}

/* The most frames of a search for a target, unless the options set a limit. */
uint64_t bl_default_search_frames(const bl_link *link);

enum { BL_MAX_SWEPT = 8 };

/* The options that --sweep set for this curve, with their values as its name has them. */
typedef struct {
    int count;
    struct {
        char name[32], value[BL_MAX_NAME + 1];
    } items[BL_MAX_SWEPT];
} bl_swept;

typedef enum { BL_UNSTATED_ORDER, BL_FRAMES_FIRST, BL_FRAMES_LAST } bl_channel_order;
extern const char *const bl_channel_order_names[];

static inline const char *bl_channel_order_text(bool frames_last, bool has_subcarriers)
{
    if (has_subcarriers)
        return frames_last ? "Nr x Nt x subcarriers x frames" : "frames x subcarriers x Nr x Nt";
    return frames_last ? "Nr x Nt x frames" : "frames x Nr x Nt";
}

typedef struct {
    char name[BL_MAX_NAME + 1];
    /* These five are for the record, since only the client ever opens the file. */
    char channel_file[1024];
    bl_channel_order channel_order;
    char channel_axes[BL_MAX_NAME + 1], channel_keep_subcarriers[BL_MAX_NAME + 1];
    bool channel_normalize;
    bl_recording_facts recording;              /* no option: whoever holds the matrices fills it */
    bl_swept swept;                            /* no option either */
    bl_ofdm preset;                            /* what --ofdm names, until the link has taken it */
    enum { BL_OUR_CHAIN, BL_OWN_CHAIN } chain; /* the second: a user's program made the counts */
    bl_link link;
    bl_plan plan;
} bl_config;

/* What changes the frames, and what only chooses among them or labels them. */
extern const bl_flag_table bl_link_flags, bl_plan_flags;

/* Checks every value and their combination, and fills in the defaults. Other settings are passed
 * over. An error names the setting at fault. */
bool bl_config_from_settings(bl_config *config, const bl_settings *settings, bl_error *error);

/* Refuses to add our counts to those of a user's own chain. */
bool bl_config_check_chain(const bl_config *config, bl_error *error);

/* Drops the settings that others make pointless, as that function does for itself. */
bool bl_config_settle(bl_settings *settings, bl_error *error);

/* Sets an option of a run by its name. */
bool bl_config_setting(bl_settings *settings, const char *name, const char *value, bl_error *error);

/* An object from which the same configuration is read again. Keys have _ for -. */
json_t *bl_config_to_json(const bl_config *config);
bool bl_config_json_to_settings(const json_t *object, bl_settings *settings, bl_error *error);
bool bl_config_from_json(bl_config *config, const json_t *object, bl_error *error);

/* False if the two would treat a frame differently; the error then names the first difference. */
bool bl_config_same_link(const bl_config *ours, const bl_config *theirs, bl_error *error);

/* The name, or else a short description such as "pc 2x2 16qam rate 2/3". */
void bl_config_label(const bl_config *config, char *label, size_t size);

/* That description, without these options. The list ends with NULL. */
void bl_config_describe(const bl_config *config, const char *const *omitted, char *text,
                        size_t size);
