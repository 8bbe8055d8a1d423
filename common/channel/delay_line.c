#include "channel/delay_line.h"

#include "base/error.h"

#include <math.h>

/* Keeps an interpolator's gain outside the band moderate where its taps are lopsided. */
static const double REGULARISER = 1e-7;
/* The search for the best lateness stops at an error of this power, which is -60 dB. */
static const double GOOD_ENOUGH = 1e-6;

enum { NO_PREFIX_LIMIT = INT16_MAX };

/* Recorded delays have single precision. */
static double on_sample_for(const bl_channel_model *model)
{
    return model->recorded_paths ? 1e-4 : 1e-6;
}

static bl_signal_shape shape_of_ofdm(const bl_channel_model *model, const bl_ofdm *ofdm)
{
    return (bl_signal_shape){.sample_rate = bl_ofdm_sample_rate(ofdm),
                             .band = fmin((ofdm->used + 1.0) / ofdm->size, 1),
                             .edge = (double)bl_ofdm_frequency(ofdm, 0) / ofdm->size,
                             .prefix = ofdm->prefix,
                             .symbol = ofdm->size,
                             .on_sample = on_sample_for(model)};
}

static bool is_beyond_prefix(double seconds, const bl_signal_shape *signal)
{
    return seconds * signal->sample_rate > signal->prefix + signal->on_sample;
}

bool bl_paths_exceed_prefix(const bl_channel_model *model, const bl_ofdm *ofdm)
{
    if (!ofdm->size)
        return false;
    const bl_signal_shape signal = shape_of_ofdm(model, ofdm);
    return is_beyond_prefix(bl_multipath_longest_delay(&model->multipath, signal.sample_rate),
                            &signal);
}

/* The correlation, over the band, of two paths so many samples apart. */
static double correlation(double band, double samples)
{
    const double angle = M_PI * band * samples;
    return fabs(angle) < 1e-9 ? 1 : sin(angle) / angle;
}

/* The taps on each side of a path that an error of about -50 dB needs. That grows as the guard band
 * narrows. */
static int reach_of(double band)
{
    const double taps_times_guard = 1.7, guard = 1.001 - band;
    return (int)fmin(ceil(taps_times_guard / guard), BL_MOST_PATH_TAPS / 2.0);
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
        const int pairs = n ? n / 2 + 1 : 0;
        for (int i = 0; i < pairs; i++) {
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
static double place_taps(bl_tapped_path *p, const bl_signal_shape *signal, int lateness)
{
    const double delay = p->path.seconds * signal->sample_rate + lateness;
    const bool is_within = !is_beyond_prefix(p->path.seconds, signal);
    const int last = is_within ? signal->prefix : NO_PREFIX_LIMIT, reach = reach_of(signal->band);
    const double more_interference = is_within ? 0 : 2.0 * lateness / signal->symbol;
    if (fabs(delay - round(delay)) < signal->on_sample && lround(delay) <= last) {
        *p = (bl_tapped_path){
            .path = p->path, .first = (int)lround(delay), .length = 1, .weights = {1}};
        return more_interference;
    }
    p->first = BL_MAX(BL_MIN((int)delay - reach + 1, last - 2 * reach + 1), 0);
    p->length = BL_MIN(2 * reach, last - p->first + 1);
    return fit(p, signal->band, delay) + more_interference;
}

static double place_all_taps(bl_delay_line *line, const bl_signal_shape *signal, int lateness)
{
    double error = 0;
    line->lateness = lateness;
    for (bl_tapped_path *p = line->paths; p < line->paths + line->count; p++)
        error += p->path.power * place_taps(p, signal, lateness);
    return error;
}

/* The frequency is in cycles a sample. */
static double complex response(const bl_tapped_path *p, double frequency, int prefix, double symbol)
{
    const double complex step = cexp(-2 * M_PI * I * frequency);
    double complex sum = 0, phase = cexp(-2 * M_PI * I * frequency * p->first);
    for (int i = 0; i < p->length; i++) {
        const double outside = BL_MAX(p->first + i - prefix, 0);
        sum += p->weights[i] * fmax(1 - outside / symbol, 0) * phase;
        phase *= step;
    }
    return sum;
}

double complex bl_path_response(const bl_tapped_path *path, const bl_ofdm *ofdm, int frequency)
{
    return response(path, (double)frequency / ofdm->size, ofdm->prefix, ofdm->size);
}

double complex bl_path_whole_response(const bl_tapped_path *path, const bl_ofdm *ofdm,
                                      int frequency)
{
    return response(path, (double)frequency / ofdm->size, NO_PREFIX_LIMIT, ofdm->size);
}

/* Fills in the line's figures. A least-squares fit is worst at the edge of its band. */
static void measure(bl_delay_line *line, const bl_signal_shape *signal)
{
    double mean = 0, square = 0;
    for (const bl_tapped_path *p = line->paths; p < line->paths + line->count; p++) {
        const double seconds = p->path.seconds, power = p->path.power;
        const double delay = seconds * signal->sample_rate + line->lateness;
        const double complex exact = cexp(-2 * M_PI * I * signal->edge * delay),
                             made = response(p, signal->edge, NO_PREFIX_LIMIT, signal->symbol);
        line->error += power * pow(cabs(made - exact), 2);
        line->longest_seconds = fmax(line->longest_seconds, seconds);
        if (is_beyond_prefix(seconds, signal)) {
            const double outside = delay - signal->prefix;
            const double own_symbol = fmax(1 - outside / signal->symbol, 0); /* as an amplitude */
            line->power_beyond_prefix += power;
            line->interference += power * (1 - own_symbol * own_symbol);
        }
        mean += power * seconds;
        square += power * seconds * seconds;
    }
    line->rms_seconds = sqrt(fmax(square - mean * mean, 0));
}

static int best_lateness(bl_delay_line *line, const bl_signal_shape *signal)
{
    int best = 0;
    double least = INFINITY;
    for (int lateness = 0; lateness <= reach_of(signal->band); lateness++) {
        const double error = place_all_taps(line, signal, lateness);
        if (error < least) {
            best = lateness;
            least = error;
        }
        if (least <= GOOD_ENOUGH)
            break;
    }
    return best;
}

bl_tapped_path bl_delay_line_place(const bl_delay_line *line, double seconds)
{
    bl_tapped_path path = {.path.seconds = fmin(fmax(seconds, 0), line->longest_seconds)};
    place_taps(&path, &line->signal, line->lateness);
    return path;
}

/* Replaces the mean profile of recorded paths by one path for each tap that a snapshot may reach.
 * The profile has every delay unless it is full. */
static void list_taps(bl_delay_line *line, const bl_multipath *profile)
{
    int count = 0;
    double gain = 0;
    for (int i = 0; i < line->count; i++) {
        count = BL_MAX(count, line->paths[i].first + line->paths[i].length);
        gain += pow(10, profile->powers_db[i] / 10);
    }
    if (profile->taps == BL_MAX_PATHS) {
        const int reach = reach_of(line->signal.band),
                  longest =
                      (int)ceil(line->longest_seconds * line->signal.sample_rate) + line->lateness;
        count = BL_MAX(longest + reach + 1, 2 * reach);
        count = line->power_beyond_prefix > 0 ? count : BL_MIN(count, line->signal.prefix + 1);
    }
    line->interference *= gain;
    line->count = count;
    for (int tap = 0; tap < count; tap++)
        line->paths[tap] = (bl_tapped_path){
            .path = {.number = tap, .power = 1}, .first = tap, .length = 1, .weights = {1}};
}

static void make_line(bl_delay_line *line, const bl_channel_model *model,
                      const bl_signal_shape *signal)
{
    bl_path paths[BL_MAX_CHANNEL_PATHS];
    *line = (bl_delay_line){.count = bl_channel_paths(model, signal->sample_rate, paths),
                            .signal = *signal};
    for (int i = 0; i < line->count; i++)
        line->paths[i].path = paths[i];
    place_all_taps(line, signal, best_lateness(line, signal));
    measure(line, signal);
    if (model->recorded_paths)
        list_taps(line, &model->multipath);
}

void bl_delay_line_for_ofdm(bl_delay_line *line, const bl_channel_model *model, const bl_ofdm *ofdm)
{
    const bl_signal_shape signal = shape_of_ofdm(model, ofdm);
    make_line(line, model, &signal);
}

void bl_delay_line_for_stream(bl_delay_line *line, const bl_channel_model *model,
                              double sample_rate, double band)
{
    const bl_signal_shape signal = {.sample_rate = sample_rate,
                                    .band = band,
                                    .edge = -band / 2,
                                    .prefix = NO_PREFIX_LIMIT,
                                    .symbol = INFINITY,
                                    .on_sample = on_sample_for(model)};
    make_line(line, model, &signal);
}
