/* The shape of an OFDM symbol. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { BL_LEAST_SUBCARRIERS = 8, BL_MAX_SUBCARRIERS = 4096 };

/* All zero is the flat link. */
typedef struct {
    int size; /* of the FFT */
    int used, prefix;
    double spacing; /* Hz */

    /* Only NR's slot has these. */
    bool uses_centre;
    int extra_prefix,
        extra_period; /* so many more samples, on every so many symbols from the first */
} bl_ofdm;

/* Where no preset is named, the spacing and the share of the prefix are Wi-Fi's. */
#define BL_DEFAULT_SPACING 312.5e3

/* The samples of the prefix where none is given, which is a quarter of the symbol as in Wi-Fi. */
static inline int bl_ofdm_default_prefix(const bl_ofdm *ofdm)
{
    return ofdm->size / 4;
}

/* The standards' numerologies. The names end with NULL. */
extern const char *const bl_ofdm_names[];
extern const bl_ofdm bl_ofdm_presets[];

/* Which of the presets it is, or -1. */
int bl_ofdm_preset(const bl_ofdm *ofdm);

/* Whether the used subcarriers leave a gap at 0 Hz. */
static inline bool bl_ofdm_skips_centre(const bl_ofdm *ofdm)
{
    return ofdm->used < ofdm->size && !ofdm->uses_centre;
}

/* The samples of the prefix of the symbol at this time. */
static inline size_t bl_ofdm_prefix_at(const bl_ofdm *ofdm, size_t time)
{
    const bool is_long = ofdm->extra_period && time % (size_t)ofdm->extra_period == 0;
    return (size_t)ofdm->prefix + (is_long ? (size_t)ofdm->extra_prefix : 0);
}

/* The samples of a frame's first `symbols` symbols, with their prefixes. */
static inline size_t bl_ofdm_samples(const bl_ofdm *ofdm, size_t symbols)
{
    const size_t period = (size_t)ofdm->extra_period,
                 long_ones = period ? (symbols + period - 1) / period : 0;
    return symbols * (size_t)(ofdm->prefix + ofdm->size) + long_ones * (size_t)ofdm->extra_prefix;
}

/* The sample at which the FFT's window of the symbol at this time starts. */
static inline size_t bl_ofdm_window(const bl_ofdm *ofdm, size_t time)
{
    return bl_ofdm_samples(ofdm, time + 1) - (size_t)ofdm->size;
}

/* The frequency of a used subcarrier, in spacings. They count from the lowest, and leave out 0
 * unless all are used, or the centre is. */
static inline int bl_ofdm_frequency(const bl_ofdm *ofdm, int subcarrier)
{
    const int half = ofdm->used / 2;
    return subcarrier - half + (bl_ofdm_skips_centre(ofdm) && subcarrier >= half);
}

/* Samples a second. */
static inline double bl_ofdm_sample_rate(const bl_ofdm *ofdm)
{
    return ofdm->size * ofdm->spacing;
}
