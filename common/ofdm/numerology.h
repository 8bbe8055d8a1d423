/* The shape of an OFDM symbol. */
#pragma once

#include <stdbool.h>

enum { BL_LEAST_SUBCARRIERS = 8, BL_MAX_SUBCARRIERS = 4096 };

/* All zero is the flat link. */
typedef struct {
    int size; /* of the FFT */
    int used, prefix;
    double spacing; /* Hz */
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

/* The frequency of a used subcarrier, in spacings. They count from the lowest, and leave out 0
 * unless all are used. */
static inline int bl_ofdm_frequency(const bl_ofdm *ofdm, int subcarrier)
{
    const int half = ofdm->used / 2;
    return subcarrier - half + (ofdm->used < ofdm->size && subcarrier >= half);
}

/* Samples a second. */
static inline double bl_ofdm_sample_rate(const bl_ofdm *ofdm)
{
    return ofdm->size * ofdm->spacing;
}
