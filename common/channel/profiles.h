/* Power delay profiles: the standards', and the user's own. */
#pragma once

#include <stdbool.h>

enum { BL_MAX_PATHS = 64 };

/* "none" comes first, and NULL last. */
extern const char *const bl_profile_names[];

/* As the options give it. All zero is one path. */
typedef struct {
    int profile;         /* among the names */
    double delay_spread; /* seconds, for a profile that needs one */
    int taps, delays;    /* how many of the next two are given */
    double powers_db[BL_MAX_PATHS], seconds[BL_MAX_PATHS];
} bl_multipath;

typedef struct {
    double seconds, power;
    bool is_line_of_sight;
    double doppler_share; /* of a line of sight: its shift, over the largest Doppler shift */
} bl_path;

bool bl_profile_needs_delay_spread(int profile);
bool bl_profile_has_line_of_sight(int profile);

static inline bool bl_multipath_is_given(const bl_multipath *multipath)
{
    return multipath->profile || multipath->taps;
}

/* The earliest path has no delay, and the powers sum to 1. Returns how many there are. */
int bl_multipath_paths(const bl_multipath *multipath, double sample_rate,
                       bl_path paths[BL_MAX_PATHS]);

/* The delay of the latest of those paths, in seconds. */
double bl_multipath_longest_delay(const bl_multipath *multipath, double sample_rate);
