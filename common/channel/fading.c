#include "channel/fading.h"

#include "base/error.h"
#include "channel/correlation.h"
#include "channel/jakes.h"
#include "channel/rays.h"

#include <assert.h>
#include <math.h>
#include <string.h>

void bl_add_gaussian_matrices(const bl_kernels *kernels, bl_draw draw, double deviation, int count,
                              size_t entries, float complex *matrices)
{
    enum { CHUNK = 64 }; /* entries at a time, which bounds the stack that this takes */
    bl_lanes lanes[CHUNK];
    for (size_t done = 0; done < entries; done += CHUNK) {
        const size_t part = BL_MIN(CHUNK, entries - done);
        memset(lanes, 0, part * sizeof *lanes);
        kernels->add_gaussians(draw, done, part, (float)deviation, count, lanes);
        for (size_t matrix = 0; matrix < (size_t)count; matrix++)
            for (size_t i = 0; i < part; i++)
                matrices[matrix * entries + done + i] += bl_lanes_get(&lanes[i], (int)matrix);
    }
}

/* The options leave a Doppler shift or an age as NaN when there is none. */
static double or_zero(double value)
{
    return value > 0 ? value : 0;
}

const float complex *bl_recorded_frame(const bl_channel_model *model, bl_fading_source source,
                                       int64_t step)
{
    const int64_t count = (int64_t)model->recorded_count;
    const int64_t frame = (step % count - source.recording_start % count + 2 * count) % count;
    return source.recording + (size_t)frame * bl_recorded_entries(model);
}

/* H = I, or the next matrices of a recording. */
static void draw_fixed(const bl_channel_model *model, bl_fading_source source, bl_instants when,
                       float complex *h)
{
    const size_t columns = (size_t)model->tx_antennas, entries = bl_channel_entries(model);
    for (int step = 0; step < when.count; step++, h += entries) {
        if (model->fading == BL_AWGN) {
            for (size_t i = 0; i < entries; i++)
                h[i] = i / columns == i % columns;
        } else {
            memcpy(h, bl_recorded_frame(model, source, when.first + step), entries * sizeof *h);
        }
    }
}

/* One wave, the same in every entry. Where the steps are fresh draws, each meets it at a phase of
 * 0. */
static void draw_line_of_sight(const bl_channel_model *model, const bl_path *path, bl_instants when,
                               double age_seconds, float complex *h)
{
    const size_t entries = bl_channel_entries(model);
    const double shift = path->doppler_share * or_zero(model->doppler);
    const double cycles = shift * or_zero(when.step_seconds), late_cycles = shift * age_seconds;
    for (int step = 0; step < when.count; step++) {
        const int64_t time = (int64_t)((uint64_t)when.first + (uint64_t)step);
        const float complex wave = shift > 0 ? bl_single_wave(cycles, late_cycles, time) : 1;
        for (size_t i = 0; i < entries; i++)
            *h++ = wave;
    }
}

/* Each entry is a Jakes process of its own. */
static void draw_moving(const bl_channel_model *model, const bl_kernels *kernels, bl_instants when,
                        double age_seconds, float complex *h)
{
    const size_t entries = bl_channel_entries(model);
    const double doppler = or_zero(model->doppler);
    for (size_t i = 0; i < entries; i++) {
        bl_sinusoids process;
        bl_jakes_init(&process, kernels, when.key, i, doppler * when.step_seconds,
                      doppler * age_seconds);
        bl_jakes_sample(&process, kernels, when.first, (size_t)when.count, entries, h + i);
    }
}

static bl_draw draw_of(bl_instants when, bl_purpose purpose)
{
    return (bl_draw){.key = when.key, .purpose = purpose, .frame = (uint64_t)when.first};
}

/* Each entry is a fresh CN(0, 1), unless a proposal biases the matrix. */
static void draw_fresh(const bl_channel_model *model, const bl_kernels *kernels,
                       const bl_proposal *proposal, bl_instants when, bl_path_matrices out)
{
    const size_t entries = bl_channel_entries(model);
    const bl_draw draw = draw_of(when, BL_DRAW_FADING);
    memset(out.now, 0, (size_t)when.count * entries * sizeof *out.now);
    bl_add_gaussian_matrices(kernels, draw, 1, when.count, entries, out.now);
    if (proposal)
        bl_proposal_apply(proposal, model->rx_antennas, model->tx_antennas, draw, when.count,
                          out.now, out.weights);
}

/* A fresh draw has no past, so one is made with the right correlation: rho H + sqrt(1 - rho^2) W.
 */
static void draw_fresh_past(const bl_channel_model *model, const bl_kernels *kernels,
                            bl_instants when, bl_path_matrices out)
{
    const size_t entries = bl_channel_entries(model);
    const double rho = bl_channel_correlation(model, out.age_seconds);
    for (size_t i = 0; i < (size_t)when.count * entries; i++)
        out.earlier[i] = (float)rho * out.now[i];
    bl_add_gaussian_matrices(kernels, draw_of(when, BL_DRAW_STALE_FADING), sqrt(1 - rho * rho),
                             when.count, entries, out.earlier);
}

static void draw_scattered(const bl_channel_model *model, const bl_kernels *kernels,
                           const bl_proposal *proposal, bl_instants when, bl_path_matrices out)
{
    if (when.step_seconds > 0) {
        draw_moving(model, kernels, when, 0, out.now);
        if (out.earlier)
            draw_moving(model, kernels, when, out.age_seconds, out.earlier);
    } else {
        draw_fresh(model, kernels, proposal, when, out);
        if (out.earlier)
            draw_fresh_past(model, kernels, when, out);
    }
    bl_correlate_antennas(model, when.count, out.now);
    if (out.earlier)
        bl_correlate_antennas(model, when.count, out.earlier);
}

void bl_fading_draw(const bl_channel_model *model, const bl_kernels *kernels,
                    bl_fading_source source, const bl_path *path, bl_instants when,
                    bl_path_matrices out)
{
    assert(when.count > 0 && when.count <= BL_LANES);
    assert(!model->recorded_subcarriers && !model->recorded_paths);
    assert(model->fading != BL_RECORDED || source.recording);
    assert(!source.proposal || (out.weights && !(when.step_seconds > 0)));

    /* A path that has not changed in that time is drawn once, and copied. */
    float complex *unchanged = NULL;
    if (!bl_channel_fades(model) || bl_channel_correlation(model, out.age_seconds) == 1) {
        unchanged = out.earlier;
        out.earlier = NULL;
    }

    when.key += (uint64_t)path->number;
    if (!bl_channel_fades(model)) {
        draw_fixed(model, source, when, out.now);
    } else if (bl_channel_has_arrays(model)) {
        bl_rays_draw(model, kernels, path, when, 0, out.now);
        if (out.earlier)
            bl_rays_draw(model, kernels, path, when, out.age_seconds, out.earlier);
    } else if (path->is_line_of_sight) {
        draw_line_of_sight(model, path, when, 0, out.now);
        if (out.earlier)
            draw_line_of_sight(model, path, when, out.age_seconds, out.earlier);
    } else {
        draw_scattered(model, kernels, source.proposal, when, out);
    }

    if (unchanged)
        memcpy(unchanged, out.now,
               (size_t)when.count * bl_channel_entries(model) * sizeof *out.now);
}
