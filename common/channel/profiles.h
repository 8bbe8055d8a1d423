/* Power delay profiles: the standards', and the user's own. */
#pragma once

#include "channel/clusters.h"

#include <stdbool.h>

enum { BL_MAX_PATHS = 64 };

/* The names of the standards' profiles. "none" comes first, and NULL last. */
extern const char *const bl_profile_names[];

/* The paths as the options give them. All zero is a single path. */
typedef struct {
    int profile;         /* its place among the names */
    double delay_spread; /* seconds, for a profile that needs one */
    int taps, delays;    /* how many powers and how many delays the user gave */
    double powers_db[BL_MAX_PATHS], seconds[BL_MAX_PATHS];
} bl_multipath;

typedef struct {
    int number; /* among the channel's paths; each number has its own random draws */
    double seconds, power;
    bool is_line_of_sight;
    double doppler_share; /* of a line of sight: its shift, over the largest Doppler shift */
    double array_gain;    /* of a cluster: what the elements give it, which its power includes */
} bl_path;

/* Whether the profile's delays are in units of a delay spread that the user must give. */
bool bl_profile_needs_delay_spread(int profile);

/* Whether the profile's first path is a line of sight. */
bool bl_profile_has_line_of_sight(int profile);

/* The profile's clusters, or NULL if it is no CDL. */
const bl_cdl_table *bl_profile_clusters(int profile);

/* Whether the user gave a profile or taps. */
static inline bool bl_multipath_is_given(const bl_multipath *multipath)
{
    return multipath->profile || multipath->taps;
}

/* Lists the paths, without their numbers, and returns how many there are. The earliest has no
 * delay, and the powers sum to 1. Taps with no delays of their own are one sample apart. */
int bl_multipath_paths(const bl_multipath *multipath, double sample_rate,
                       bl_path paths[BL_MAX_PATHS]);

/* The delay of the latest path after the earliest, in seconds. */
double bl_multipath_longest_delay(const bl_multipath *multipath, double sample_rate);
