/* Paths as taps one sample apart. A path between two samples gets the least-squares interpolator
 * for the used subcarriers. That needs taps before the path too, so the whole line is a few samples
 * late. A path within the cyclic prefix has all its taps within it, and so causes no interference.
 */
#pragma once

#include "channel/model.h"
#include "ofdm/numerology.h"

enum { BL_MOST_PATH_TAPS = 48, BL_MOST_DELAY = 8192 /* samples */ };

typedef struct {
    bl_path path;
    int first, length; /* the delay of its first tap, and how many there are */
    double weights[BL_MOST_PATH_TAPS];
} bl_tapped_path;

typedef struct {
    int count;
    bl_tapped_path paths[BL_MAX_PATHS + 1]; /* with a Rician channel's line of sight */
    int lateness;                           /* samples */
    double longest_seconds, rms_seconds;    /* of the paths themselves */
    double power_beyond_prefix;
    /* The part of the received power that those paths turn into interference, from the symbol
     * before and from the other subcarriers. */
    double interference;
    /* On the worst subcarrier: the power of the response's error, over that of the exact one. */
    double error;
} bl_delay_line;

/* No path may be longer than BL_MOST_DELAY. */
void bl_delay_line_init(bl_delay_line *line, const bl_channel_model *model, const bl_ofdm *ofdm);

/* What a subcarrier gets of its own symbol by this path's taps, without the path's power. A tap
 * beyond the prefix brings only part of the symbol into the FFT's window. */
double complex bl_path_response(const bl_tapped_path *path, const bl_ofdm *ofdm, int frequency);

/* Whether some path comes after the cyclic prefix. It is much quicker than making the line. */
bool bl_paths_exceed_prefix(const bl_channel_model *model, const bl_ofdm *ofdm);
