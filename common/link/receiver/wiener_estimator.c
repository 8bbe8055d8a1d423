/* The Wiener estimate of H V. It knows the noise and the Doppler shift, and assumes a range of
 * delays.
 *
 * The correlation is that in time times that in frequency, so the filter comes apart exactly. The
 * eigenvectors of the soundings' correlation in time turn them into uncorrelated modes. Each mode
 * is smoothed across frequency, and the channel at any time is a weighted sum of the smoothed
 * modes. */
#include "base/error.h"
#include "base/linear.h"
#include "link/receiver/soundings.h"
#include "link/reception.h"
#include "ofdm/smoother.h"

#include <math.h>
#include <string.h>

enum { COMBS = 2 };

typedef struct {
    double power;               /* its eigenvalue */
    double shares[BL_MAX_DMRS]; /* of each sounding */
    bl_smoother *smoothers[COMBS];
    double explained; /* the mean of what they return, over the streams */
} mode;

typedef struct {
    bl_soundings soundings;
    double power;            /* that it expects of an entry */
    int combs, comb_streams; /* the second is the most on one comb */
    size_t mode_count;
    mode modes[BL_MAX_DMRS];
    float complex *weights; /* [segment][mode] */
    double noise;           /* that the smoothers are designed for */

    bl_portion portion;
    size_t tile;           /* that `smoothed` is of */
    float complex *mixed;  /* [entry][pilot]: one mode near one tile, on one comb */
    bl_lanes *comb_output; /* what the smoother makes of that */
    bl_lanes *smoothed;    /* [mode][entry] */
    bl_lanes *channel;     /* of the segment in hand */
} state;

static void find_modes(state *s)
{
    const double negligible = 1e-9; /* as are all but one where the channel stands still */
    const bl_soundings *soundings = &s->soundings;
    const size_t count = soundings->count;
    double matrix[BL_MAX_DMRS * BL_MAX_DMRS], vectors[BL_MAX_DMRS * BL_MAX_DMRS];
    for (size_t i = 0; i < count * count; i++)
        matrix[i] = bl_framing_correlation(soundings->framing, soundings->times[i / count] -
                                                                   soundings->times[i % count]);
    bl_symmetric_eigenvectors(matrix, count, vectors);
    for (size_t j = 0; j < count; j++) {
        if (matrix[j * count + j] < negligible)
            continue;
        mode *m = &s->modes[s->mode_count++];
        m->power = matrix[j * count + j];
        for (size_t i = 0; i < count; i++)
            m->shares[i] = vectors[i * count + j];
    }
}

/* A mode's weight is its covariance with the channel at the segment's middle. */
static void find_weights(const state *s)
{
    const bl_soundings *soundings = &s->soundings;
    const bl_framing *framing = soundings->framing;
    for (size_t segment = 0; segment < framing->segments; segment++) {
        const double time = bl_framing_segment_middle(framing, segment);
        for (size_t j = 0; j < s->mode_count; j++) {
            double sum = 0;
            for (size_t i = 0; i < soundings->count; i++)
                sum += s->modes[j].shares[i] *
                       bl_framing_correlation(framing, time - soundings->times[i]);
            s->weights[segment * s->mode_count + j] = (float)(s->power * sum);
        }
    }
}

static bl_smoother_spec spec_of(const bl_framing *framing, int comb)
{
    const bl_link *link = framing->link;
    const bl_format *format = framing->format;
    const bool is_slot = bl_format_is_slot(format);
    const double start = bl_first_path_seconds(link);
    return (bl_smoother_spec){
        .ofdm = link->ofdm,
        .subcarriers = framing->sizes.subcarriers,
        .first_pilot = (size_t)comb,
        .pilot_step = is_slot ? 2 : 1,
        .is_shared = is_slot && bl_dmrs_comb_is_shared(format->grouping.streams, comb),
        .delays = {start + link->estimation.delays[0], start + link->estimation.delays[1]},
        .group =
            link->feedback.group > 1 ? (size_t)link->feedback.group : framing->sizes.subcarriers,
        .rough_share = bl_rough_share(link, format)};
}

static void *create(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing)
{
    const bl_grouping *grouping = &framing->format->grouping;
    state *s = BL_TAKE(arena, 1, state);
    if (!s)
        return NULL;
    s->soundings = bl_soundings_take(arena, kernels, framing);
    /* Beams gather nearly all of the channel's energy into the streams. */
    s->power = bl_scheme_has_feedback(grouping->scheme)
                   ? (double)framing->link->channel.tx_antennas / grouping->streams
                   : 1;
    s->comb_streams = s->soundings.dmrs ? 2 : grouping->streams;
    s->combs = (grouping->streams + s->comb_streams - 1) / s->comb_streams;
    find_modes(s);
    for (int comb = 0; comb < s->combs; comb++) {
        const bl_smoother_spec spec = spec_of(framing, comb);
        for (size_t j = 0; j < s->mode_count; j++)
            s->modes[j].smoothers[comb] = bl_smoother_create(arena, &spec);
    }
    const size_t entries = s->soundings.entries;
    s->weights = BL_TAKE(arena, framing->segments * s->mode_count, float complex);
    s->mixed = BL_TAKE(arena, entries * BL_MOST_SMOOTHED, float complex);
    s->comb_output = BL_TAKE(arena, entries, bl_lanes);
    s->smoothed = BL_TAKE(arena, s->mode_count * entries, bl_lanes);
    s->channel = BL_TAKE(arena, entries, bl_lanes);
    if (!arena->failed)
        find_weights(s);
    return s;
}

/* A design takes some milliseconds, so it serves all noise within a quarter of a decibel. Below the
 * least noise, the weights would be too large for single precision. */
static void design(state *s, double noise)
{
    const double steps_in_a_decade = 40, least_noise = 1e-6 * s->power;
    noise = pow(10, round(steps_in_a_decade * log10(fmax(noise, least_noise))) / steps_in_a_decade);
    if (noise == s->noise)
        return;
    s->noise = noise;
    const int streams = s->soundings.framing->format->grouping.streams;
    for (mode *m = s->modes; m < s->modes + s->mode_count; m++) {
        m->explained = 0;
        for (int comb = 0; comb < s->combs; comb++) {
            const int served = BL_MIN(s->comb_streams, streams - comb * s->comb_streams);
            m->explained += bl_smoother_design(m->smoothers[comb], s->power * m->power, noise) *
                            served / streams;
        }
    }
}

static void estimate(void *self, const bl_observation *observation)
{
    state *s = self;
    bl_soundings_read(&s->soundings, observation);
    design(s, observation->noise * s->soundings.noise_share);
    s->portion = observation->portion;
    s->tile = SIZE_MAX;
}

/* Writes one entry's pilots near a band, with the soundings mixed as the mode has them. */
static void mix_soundings(const bl_soundings *soundings, const mode *m, size_t entry,
                          bl_band_filter band, float complex *out)
{
    memset(out, 0, band.count * sizeof *out);
    for (size_t i = 0; i < soundings->count; i++) {
        const float *pilots =
            (const float *)(soundings->values +
                            (i * soundings->entries + entry) * soundings->pilots + band.first);
        const float share = (float)m->shares[i];
        for (size_t part = 0; part < 2 * band.count; part++)
            ((float *)out)[part] += share * pilots[part];
    }
}

static void smooth_wide_tile(const state *s, const mode *m, size_t tile, int lanes, bl_lanes *out)
{
    const bl_soundings *soundings = &s->soundings;
    const size_t streams = (size_t)soundings->framing->format->grouping.streams;
    for (int comb = 0; comb < s->combs; comb++) {
        const bl_band_filter band = bl_smoother_band(m->smoothers[comb], tile);
        size_t on_comb[BL_MAX_ANTENNAS * BL_MAX_STREAMS], count = 0;
        for (size_t entry = 0; entry < soundings->entries; entry++)
            if ((int)(entry % streams) / s->comb_streams == comb)
                on_comb[count++] = entry;
        for (size_t i = 0; i < count; i++)
            mix_soundings(soundings, m, on_comb[i], band, s->mixed + i * band.count);
        soundings->kernels->mix(band.weights, s->mixed, band.count, count, lanes, s->comb_output);
        for (size_t i = 0; i < count; i++)
            out[on_comb[i]] = s->comb_output[i];
    }
}

/* Frames that share the lanes have one sounding, and so one mode. */
static void smooth_subcarrier(const state *s, size_t subcarrier, int lanes)
{
    const bl_soundings *soundings = &s->soundings;
    const bl_band_filter band = bl_smoother_band(s->modes[0].smoothers[0], subcarrier / BL_LANES);
    for (size_t i = 0; i < band.count; i++)
        s->mixed[i] = bl_lanes_get(&band.weights[i], (int)(subcarrier % BL_LANES));
    soundings->kernels->weigh(soundings->lanes + band.first * soundings->entries, s->mixed,
                              band.count, soundings->entries, lanes, s->smoothed);
}

static const bl_lanes *channel_at(void *self, size_t tile, size_t segment)
{
    state *s = self;
    const bl_soundings *soundings = &s->soundings;
    const int lanes = bl_framing_lanes(soundings->framing, s->portion, tile);
    if (tile != s->tile && soundings->framing->is_wide)
        for (size_t j = 0; j < s->mode_count; j++)
            smooth_wide_tile(s, &s->modes[j], tile, lanes, s->smoothed + j * soundings->entries);
    else if (tile != s->tile)
        smooth_subcarrier(s, tile, lanes);
    s->tile = tile;
    soundings->kernels->weigh(s->smoothed, s->weights + segment * s->mode_count, s->mode_count,
                              soundings->entries, lanes, s->channel);
    return s->channel;
}

static double error_at(const void *self, size_t segment)
{
    const state *s = self;
    double error = s->power;
    for (size_t j = 0; j < s->mode_count; j++) {
        const double weight = crealf(s->weights[segment * s->mode_count + j]);
        error -= weight * weight * s->modes[j].explained;
    }
    return fmax(error, 0);
}

const bl_estimator bl_wiener_estimator = {
    .create = create, .estimate = estimate, .channel_at = channel_at, .error_at = error_at};
