/* Paths as taps one sample apart. A path between two samples gets the least-squares interpolator
 * for the signal's band. That needs taps before the path too, so the whole line is a few samples
 * late. A path within the cyclic prefix has all its taps within it, and so causes no interference.
 *
 * Recorded paths have other delays in each snapshot. Their line has one path for each tap, and
 * channel/snapshots.h spreads a snapshot over those. */
#pragma once

#include "channel/path_list.h"
#include "ofdm/numerology.h"

#include <complex.h>

enum {
    BL_MOST_PATH_TAPS = 48,
    BL_MOST_DELAY = 8192,         /* samples */
    BL_MOST_RECORDED_DELAY = 600, /* the same for recorded paths; it is twice NR's longest prefix */
    BL_MOST_LINE_PATHS = BL_MOST_RECORDED_DELAY + 2 * BL_MOST_PATH_TAPS,
};

/* What the taps depend on, of the signal that they will carry. */
typedef struct {
    double sample_rate;
    double band;      /* the share of the sample rate that it fills */
    double edge;      /* its lowest frequency, in cycles a sample */
    int prefix;       /* samples of delay that do no harm */
    double symbol;    /* samples in the FFT's window */
    double on_sample; /* a delay this close to a whole number of samples counts as that number */
} bl_signal_shape;

typedef struct {
    bl_path path;
    int first, length; /* the delay of its first tap, and how many there are */
    double weights[BL_MOST_PATH_TAPS];
} bl_tapped_path;

typedef struct {
    int count;
    bl_tapped_path paths[BL_MOST_LINE_PATHS];
    bl_signal_shape signal;
    int lateness;                        /* samples */
    double longest_seconds, rms_seconds; /* of the paths themselves */
    double power_beyond_prefix;
    /* The part of the received power that those paths turn into interference, from the symbol
     * before and from the other subcarriers. */
    double interference;
    /* On the worst subcarrier: the power of the response's error, over that of the exact one. */
    double error;
} bl_delay_line;

/* Makes the taps for an OFDM signal. No path may be longer than BL_MOST_DELAY. */
void bl_delay_line_for_ofdm(bl_delay_line *line, const bl_channel_model *model,
                            const bl_ofdm *ofdm);

/* Makes the taps for any signal that fills `band`, a share of the sample rate around 0 Hz. No path
 * may be longer than BL_MOST_DELAY. */
void bl_delay_line_for_stream(bl_delay_line *line, const bl_channel_model *model,
                              double sample_rate, double band);

/* The taps that the line would give a path with this delay, which is held to the line's longest. */
bl_tapped_path bl_delay_line_place(const bl_delay_line *line, double seconds);

/* What the subcarrier at this frequency, in spacings, gets of its own symbol by the path's taps.
 * That leaves out the path's power. A tap beyond the prefix brings only part of the symbol into the
 * FFT's window. */
double complex bl_path_response(const bl_tapped_path *path, const bl_ofdm *ofdm, int frequency);

/* The response of the path's taps to a steady tone at this frequency, in spacings, without the
 * path's power. It differs from bl_path_response only for a path beyond the prefix. */
double complex bl_path_whole_response(const bl_tapped_path *path, const bl_ofdm *ofdm,
                                      int frequency);

/* Whether some path comes after the cyclic prefix. This is much quicker than making the taps. */
bool bl_paths_exceed_prefix(const bl_channel_model *model, const bl_ofdm *ofdm);
