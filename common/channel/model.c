#include "channel/model.h"

#include "base/error.h"
#include "channel/jakes.h"

#include <math.h>
#include <string.h>

double bl_whole_passes(const bl_channel_model *model, double frames)
{
    const double pass = fmax((double)model->recorded_count, 1);
    return ceil(frames / pass) * pass;
}

double bl_feedback_correlation(const bl_channel_model *model)
{
    const double cycles = model->doppler * model->csi_delay;
    return cycles > 0 ? j0(2 * M_PI * cycles) : 1;
}

/* Adds CN(0, deviation^2) to every entry of the frames' matrices. */
static void add_gaussians(const bl_kernels *kernels, bl_draw draw, bl_purpose purpose,
                          double deviation, int frames, size_t entries, float complex *matrices)
{
    enum { CHUNK = 64 };
    bl_lanes lanes[CHUNK];
    draw.purpose = purpose;
    for (size_t done = 0; done < entries; done += CHUNK, matrices += CHUNK) {
        const size_t count = BL_MIN(CHUNK, entries - done);
        memset(lanes, 0, count * sizeof *lanes);
        kernels->add_gaussians(draw, done, count, (float)deviation, frames, lanes);
        for (size_t frame = 0; frame < (size_t)frames; frame++)
            for (size_t i = 0; i < count; i++)
                matrices[frame * entries + i] += bl_lanes_get(&lanes[i], (int)frame);
    }
}

/* Antennas i and j come out correlated by rho^|i - j|: the recursion is the Cholesky factor. */
static void correlate(float complex *first, int count, ptrdiff_t stride, double rho)
{
    for (int i = 1; i < count && rho != 0; i++)
        first[i * stride] =
            (float)rho * first[(i - 1) * stride] + (float)sqrt(1 - rho * rho) * first[i * stride];
}

void bl_fading_correlate(const bl_channel_model *model, float complex *h)
{
    const int rows = model->rx_antennas, columns = model->tx_antennas;
    for (int row = 0; row < rows; row++)
        correlate(&h[(ptrdiff_t)row * columns], columns, 1, model->tx_correlation);
    for (int column = 0; column < columns; column++)
        correlate(&h[column], rows, columns, model->rx_correlation);
}

/* Gives independent CN(0, 1) entries the model's correlation and line of sight. */
static void shape(const bl_channel_model *model, float complex *h)
{
    const int rows = model->rx_antennas, columns = model->tx_antennas;
    bl_fading_correlate(model, h);
    if (model->fading == BL_RICIAN) {
        const double k = pow(10, model->k_factor_db / 10);
        for (int i = 0; i < rows * columns; i++)
            h[i] = (float)sqrt(k / (k + 1)) + (float)sqrt(1 / (k + 1)) * h[i];
    }
}

void bl_quantize_feedback(float complex *matrix, size_t entries, int bits)
{
    float *parts = (float *)matrix;
    double largest = 0;
    for (size_t i = 0; i < 2 * entries; i++)
        largest = fmax(largest, fabsf(parts[i]));
    const double half = exp2(bits - 1), step = largest / half;
    for (size_t i = 0; i < 2 * entries && largest > 0; i++)
        parts[i] = (float)((fmin(floor(parts[i] / step), half - 1) + 0.5) * step);
}

static void draw_fixed(const bl_channel_model *model, const float complex *recording,
                       uint64_t frame, float complex *h)
{
    const size_t columns = (size_t)model->tx_antennas,
                 entries = columns * (size_t)model->rx_antennas;
    for (size_t i = 0; i < entries; i++)
        h[i] = model->fading == BL_AWGN ? i / columns == i % columns
                                        : recording[frame % model->recorded_count * entries + i];
}

/* The entries as they were so many seconds before each frame. */
static void draw_moving(const bl_channel_model *model, const bl_kernels *kernels, bl_draw draw,
                        int frames, double seconds, float complex *h)
{
    const size_t entries = (size_t)model->tx_antennas * (size_t)model->rx_antennas;
    for (size_t i = 0; i < entries; i++) {
        bl_sinusoids process;
        bl_jakes_init(&process, kernels, draw.key, i, model->doppler * model->frame_seconds,
                      model->doppler * seconds);
        bl_jakes_sample(&process, kernels, (int64_t)draw.frame, (size_t)frames, entries, h + i);
    }
}

void bl_fading_draw(const bl_channel_model *model, const bl_kernels *kernels,
                    bl_fading_source source, bl_draw draw, int frames, float complex *h,
                    float complex *feedback, double *weights)
{
    const size_t entries = (size_t)model->tx_antennas * (size_t)model->rx_antennas;
    const size_t count = (size_t)frames, total = count * entries;
    const bool fades = model->fading == BL_RAYLEIGH || model->fading == BL_RICIAN;
    memset(h, 0, total * sizeof *h);
    for (size_t f = 0; f < count; f++) {
        weights[f] = 1;
        if (!fades)
            draw_fixed(model, source.recording, draw.frame + f - source.recording_start,
                       &h[f * entries]);
    }
    if (bl_fading_moves(model))
        draw_moving(model, kernels, draw, frames, 0, h);
    else if (fades)
        add_gaussians(kernels, draw, BL_DRAW_FADING, 1, frames, entries, h);
    if (source.proposal)
        bl_proposal_apply(source.proposal, model->rx_antennas, model->tx_antennas, draw, frames, h,
                          weights);

    const double rho = bl_feedback_correlation(model);
    for (size_t i = 0; i < total; i++)
        feedback[i] = (float)rho * h[i];
    if (rho < 1 && bl_fading_moves(model))
        draw_moving(model, kernels, draw, frames, model->csi_delay, feedback);
    else if (rho < 1)
        add_gaussians(kernels, draw, BL_DRAW_STALE_FADING, sqrt(1 - rho * rho), frames, entries,
                      feedback);
    for (size_t start = 0; start < total; start += entries) {
        shape(model, &h[start]);
        shape(model, &feedback[start]);
        if (model->csi_bits)
            bl_quantize_feedback(&feedback[start], entries, model->csi_bits);
    }
}

void bl_fading_estimate(const bl_channel_model *model, const bl_kernels *kernels, bl_draw draw,
                        int frames, int streams, const float complex *h,
                        const float complex *precoders, float complex *effective)
{
    const ptrdiff_t rows = model->rx_antennas, inner = model->tx_antennas;
    float complex *out = effective;
    for (int frame = 0; frame < frames; frame++, precoders += inner * streams)
        for (int row = 0; row < rows; row++, h += inner)
            for (int stream = 0; stream < streams; stream++) {
                double complex sum = 0;
                for (ptrdiff_t i = 0; i < inner; i++)
                    sum += (double complex)h[i] * precoders[i * streams + stream];
                *out++ = (float complex)sum;
            }
    if (!isnan(model->csi_error_db))
        add_gaussians(kernels, draw, BL_DRAW_ESTIMATE, pow(10, model->csi_error_db / 20), frames,
                      (size_t)(rows * streams), effective);
}
