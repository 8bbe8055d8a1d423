#include "channel/delay_line.h"

#include "base/error.h"

#include <math.h>

/* Keeps an interpolator's gain outside the band moderate where its taps are lopsided. */
static const double REGULARISER = 1e-7;
static const double ON_SAMPLE = 1e-6, GOOD_ENOUGH = 1e-6;

static double band_of(const bl_ofdm *ofdm)
{
    return fmin((ofdm->used + 1.0) / ofdm->size, 1);
}

static bool is_beyond_prefix(double seconds, const bl_ofdm *ofdm)
{
    return seconds * bl_ofdm_sample_rate(ofdm) > ofdm->prefix + ON_SAMPLE;
}

bool bl_paths_exceed_prefix(const bl_channel_model *model, const bl_ofdm *ofdm)
{
    return ofdm->size &&
           is_beyond_prefix(
               bl_multipath_longest_delay(&model->multipath, bl_ofdm_sample_rate(ofdm)), ofdm);
}

/* The correlation, over the band, of two paths so many samples apart. */
static double correlation(double band, double samples)
{
    const double angle = M_PI * band * samples;
    return fabs(angle) < 1e-9 ? 1 : sin(angle) / angle;
}

/* The taps on each side of a path that an error of about -50 dB needs: more for a narrow guard. */
static int reach_of(double band)
{
    return (int)fmin(ceil(1.7 / (1.001 - band)), BL_MOST_PATH_TAPS / 2.0);
}

/* Solves the normal equations by Levinson's recursion. Returns the error's mean power. */
static double fit(bl_tapped_path *p, double band, double delay)
{
    double lags[BL_MOST_PATH_TAPS], forward[BL_MOST_PATH_TAPS] = {1}, *w = p->weights;
    double residual = 1 + REGULARISER, error = 1;
    for (int n = 0; n < p->length; n++) {
        lags[n] = correlation(band, n);
        double excess = 0, miss = correlation(band, p->first + n - delay);
        for (int i = 0; i < n; i++) {
            excess += forward[i] * lags[n - i];
            miss -= w[i] * lags[n - i];
        }
        const double reflection = excess / residual;
        for (int i = 0; n && i <= n / 2; i++) {
            const double low = forward[i], high = forward[n - i];
            forward[i] = low - reflection * high;
            forward[n - i] = high - reflection * low;
        }
        residual *= 1 - reflection * reflection;
        w[n] = 0;
        for (int i = 0; i <= n; i++)
            w[i] += miss / residual * forward[n - i];
        error -= miss * miss / residual;
    }
    return fmax(error, 0);
}

/* Returns the power of the error that the taps and the lateness cause. */
static double place_taps(bl_tapped_path *p, const bl_ofdm *ofdm, int lateness)
{
    const double own = p->path.seconds * bl_ofdm_sample_rate(ofdm), delay = own + lateness;
    const bool is_within = !is_beyond_prefix(p->path.seconds, ofdm);
    const int last = is_within ? ofdm->prefix : INT16_MAX, reach = reach_of(band_of(ofdm));
    const double more_interference = is_within ? 0 : 2.0 * lateness / ofdm->size;
    if (fabs(delay - round(delay)) < ON_SAMPLE && lround(delay) <= last) {
        *p = (bl_tapped_path){
            .path = p->path, .first = (int)lround(delay), .length = 1, .weights = {1}};
        return more_interference;
    }
    p->first = BL_MAX(BL_MIN((int)delay - reach + 1, last - 2 * reach + 1), 0);
    p->length = BL_MIN(2 * reach, last - p->first + 1);
    return fit(p, band_of(ofdm), delay) + more_interference;
}

static double place_all_taps(bl_delay_line *line, const bl_ofdm *ofdm, int lateness)
{
    double error = 0;
    line->lateness = lateness;
    for (bl_tapped_path *p = line->paths; p < line->paths + line->count; p++)
        error += p->path.power * place_taps(p, ofdm, lateness);
    return error;
}

static double complex response(const bl_tapped_path *p, const bl_ofdm *ofdm, int frequency,
                               int prefix)
{
    const double complex step = cexp(-2 * M_PI * I * frequency / ofdm->size);
    double complex sum = 0, phase = cexp(-2 * M_PI * I * frequency * p->first / ofdm->size);
    for (int i = 0; i < p->length; i++) {
        const double outside = BL_MAX(p->first + i - prefix, 0);
        sum += p->weights[i] * fmax(1 - outside / ofdm->size, 0) * phase;
        phase *= step;
    }
    return sum;
}

double complex bl_path_response(const bl_tapped_path *path, const bl_ofdm *ofdm, int frequency)
{
    return response(path, ofdm, frequency, ofdm->prefix);
}

/* A least-squares fit is worst at the edge of its band. */
static void measure(bl_delay_line *line, const bl_ofdm *ofdm)
{
    const double rate = bl_ofdm_sample_rate(ofdm);
    const int edge = bl_ofdm_frequency(ofdm, 0);
    double mean = 0, square = 0;
    for (const bl_tapped_path *p = line->paths; p < line->paths + line->count; p++) {
        const double seconds = p->path.seconds, power = p->path.power;
        const double complex exact =
            cexp(-2 * M_PI * I * edge * (seconds * rate + line->lateness) / ofdm->size);
        line->error += power * pow(cabs(response(p, ofdm, edge, INT16_MAX) - exact), 2);
        line->longest_seconds = fmax(line->longest_seconds, seconds);
        if (is_beyond_prefix(seconds, ofdm)) {
            const double outside = seconds * rate + line->lateness - ofdm->prefix;
            const double own_symbol = fmax(1 - outside / ofdm->size, 0); /* as an amplitude */
            line->power_beyond_prefix += power;
            line->interference += power * (1 - own_symbol * own_symbol);
        }
        mean += power * seconds;
        square += power * seconds * seconds;
    }
    line->rms_seconds = sqrt(fmax(square - mean * mean, 0));
}

void bl_delay_line_init(bl_delay_line *line, const bl_channel_model *model, const bl_ofdm *ofdm)
{
    const double k = model->fading == BL_RICIAN ? pow(10, model->k_factor_db / 10) : 0;
    bl_path paths[BL_MAX_PATHS];
    *line = (bl_delay_line){
        .count = bl_multipath_paths(&model->multipath, bl_ofdm_sample_rate(ofdm), paths)};
    for (int i = 0; i < line->count; i++) {
        line->paths[i].path = paths[i];
        line->paths[i].path.power /= k + 1;
    }
    if (k > 0)
        line->paths[line->count++].path =
            (bl_path){.seconds = 0, .power = k / (k + 1), .is_line_of_sight = true};
    int best = 0;
    double least = INFINITY;
    for (int lateness = 0; lateness <= reach_of(band_of(ofdm)) && least > GOOD_ENOUGH; lateness++) {
        const double error = place_all_taps(line, ofdm, lateness);
        best = error < least ? lateness : best;
        least = fmin(least, error);
    }
    place_all_taps(line, ofdm, best);
    measure(line, ofdm);
}
