/* The fading is slow beside the samples. So the processes are sampled only at the ends of segments,
 * and within one each gain is the cubic through the four nearest of those values. */
#include "air/fader.h"

#include "air/path_groups.h"
#include "base/error.h"
#include "channel/line_fading.h"

#include <assert.h>
#include <math.h>
#include <string.h>

/* The most radians that a wave turns in a segment. This keeps the cubic's error below -80 dB. */
static const double LONGEST_TURN = 0.25;
/* With less than this, a later and larger Doppler shift would race through the segments. */
static const double SHORTEST_TURN = 0.01;

enum {
    LONGEST_SEGMENT = 1 << 16,
    KNOTS = 4,
    FIRST_KNOT = -1, /* the first segment's cubic starts one knot before it */
};

/* Samples that lie in one segment, and between which the Doppler shift does not change. Sample n
 * of them is at start + n step, where the segment runs from 0 to 1. */
typedef struct {
    double start, step;
    size_t samples, done;
} stretch;

struct bl_fader {
    const bl_kernels *kernels;
    bl_fader_spec spec; /* its Doppler shift is the one at which the knots are drawn */
    bl_delay_line line;
    int nt, nr; /* as the samples go */
    size_t entries;
    size_t history, segment; /* samples */
    int64_t next_knot;
    stretch stretch;
    float complex *drawn;          /* [path][BL_LANES][entry]: knots, a block at a time */
    float complex *knots, *cubics; /* [knot][path][entry], and [path][entry][power] */
    bl_moving_paths *groups;
    size_t group_count;
    bl_waveforms in, out;
};

void bl_fader_delay_line(const bl_fader_spec *spec, bl_delay_line *line)
{
    bl_delay_line_for_stream(line, &spec->model, spec->sample_rate, spec->band);
}

/* Draws every path's matrices at the starts of BL_LANES segments, from this one on. */
static void draw_knots(bl_fader *f, int64_t segment)
{
    const bl_instants when = {.key = f->spec.key,
                              .first = segment,
                              .count = BL_LANES,
                              .step_seconds = (double)f->segment / f->spec.sample_rate};
    bl_line_draw(&f->spec.model, f->kernels, (bl_fading_source){.recording = f->spec.recording},
                 &f->line, when, (bl_path_matrices){.now = f->drawn});
}

static void copy_matrix(const bl_fader *f, const float complex *drawn, float complex *knot)
{
    for (int row = 0; row < f->nr; row++)
        for (int column = 0; column < f->nt; column++)
            *knot++ = drawn[f->spec.is_reversed ? column * f->nr + row : row * f->nt + column];
}

/* Shifts the knots along, and adds the next. */
static void add_knot(bl_fader *f)
{
    const size_t count = (size_t)f->line.count * f->entries;
    const size_t in_block = (size_t)(f->next_knot - FIRST_KNOT) % BL_LANES;
    float complex *newest = f->knots + (KNOTS - 1) * count;
    if (in_block == 0)
        draw_knots(f, f->next_knot);
    memmove(f->knots, f->knots + count, (KNOTS - 1) * count * sizeof *newest);
    for (size_t p = 0; p < (size_t)f->line.count; p++)
        copy_matrix(f, f->drawn + (p * BL_LANES + in_block) * f->entries, newest + p * f->entries);
    f->next_knot++;
}

/* Lagrange's cubic through the knots at -1, 0, 1 and 2. */
static void begin_segment(bl_fader *f)
{
    const size_t count = (size_t)f->line.count * f->entries;
    add_knot(f);
    for (size_t i = 0; i < count; i++) {
        const float complex start = f->knots[count + i], before = f->knots[i] - start,
                            end = f->knots[2 * count + i] - start,
                            after = f->knots[3 * count + i] - start;
        float complex *c = f->cubics + KNOTS * i;
        c[0] = start;
        c[1] = end - before / 3 - after / 6;
        c[2] = (before + end) / 2;
        c[3] = (after - before) / 6 - end / 2;
    }
}

static size_t segment_length(const bl_fader_spec *spec)
{
    /* Snapshots may turn by a radian from one to the next. */
    const double turn_in_a_second = bl_channel_is_timed(&spec->model)
                                        ? 1 / spec->model.snapshot_interval
                                        : 2 * M_PI * spec->model.doppler;
    const double turn_in_a_sample = turn_in_a_second / spec->sample_rate;
    size_t samples = LONGEST_SEGMENT;
    while (samples > 1 && turn_in_a_sample * (double)samples > LONGEST_TURN)
        samples /= 2;
    return samples;
}

/* Goes on from where the fading is, by this much of a segment with each sample. */
static void begin_stretch(bl_fader *f, double step)
{
    double start = f->stretch.start + (double)f->stretch.done * f->stretch.step;
    while (start >= 1) {
        begin_segment(f);
        start -= 1;
    }
    const double samples = step > 0 ? ceil((1 - start) / step) : INFINITY;
    f->stretch =
        (stretch){.start = start, .step = step, .samples = (size_t)fmin(samples, LONGEST_SEGMENT)};
}

void bl_fader_set_doppler(bl_fader *fader, double doppler)
{
    begin_stretch(fader, doppler / fader->spec.model.doppler / (double)fader->segment);
}

static void start_fading(bl_fader *f)
{
    bl_channel_model *model = &f->spec.model;
    const double doppler = model->doppler > 0 ? model->doppler : 0;
    const double doppler_for_a_radian = f->spec.sample_rate / LONGEST_SEGMENT / (2 * M_PI);
    const bool fades = bl_channel_fades(model);
    if (fades && doppler < SHORTEST_TURN * doppler_for_a_radian)
        model->doppler = LONGEST_TURN / 2 * doppler_for_a_radian;
    f->segment = segment_length(&f->spec);
    f->next_knot = FIRST_KNOT;
    for (int i = 0; i < KNOTS - 1; i++)
        add_knot(f);
    begin_segment(f);
    if (fades)
        bl_fader_set_doppler(f, doppler);
    else
        begin_stretch(f, 1 / (double)f->segment);
}

bl_fader *bl_fader_create(bl_arena *arena, const bl_kernels *kernels, const bl_fader_spec *spec)
{
    const bl_channel_model *model = &spec->model;
    bl_fader *f = BL_TAKE(arena, 1, bl_fader);
    if (!f)
        return NULL;
    f->kernels = kernels;
    f->spec = *spec;
    f->nt = spec->is_reversed ? model->rx_antennas : model->tx_antennas;
    f->nr = spec->is_reversed ? model->tx_antennas : model->rx_antennas;
    f->entries = bl_channel_entries(model);
    bl_fader_delay_line(spec, &f->line);
    const size_t paths = (size_t)f->line.count;
    for (const bl_tapped_path *p = f->line.paths; p < f->line.paths + paths; p++)
        f->history = BL_MAX(f->history, (size_t)(p->first + p->length - 1));
    f->drawn = BL_TAKE(arena, paths * BL_LANES * f->entries, float complex);
    f->knots = BL_TAKE(arena, KNOTS * paths * f->entries, float complex);
    f->cubics = BL_TAKE(arena, KNOTS * paths * f->entries, float complex);
    f->groups = bl_path_groups_take(arena, &f->line, &f->group_count);
    f->in = bl_waveforms_take(arena, f->nt, f->history);
    f->out = bl_waveforms_take(arena, f->nr, 0);
    if (arena->failed)
        return NULL;
    start_fading(f);
    return f;
}

int bl_fader_lateness(const bl_fader *fader)
{
    return fader->line.lateness;
}

bl_waveforms bl_fader_input(const bl_fader *fader)
{
    return fader->in;
}

/* For samples of the chunk that lie in the present stretch. */
static void add_paths(bl_fader *f, size_t first, size_t samples)
{
    const bl_waveforms in = bl_waveforms_from(f->in, first), out = bl_waveforms_from(f->out, first);
    bl_waveforms_clear(out, f->nr, samples);
    const float complex *cubics = f->cubics;
    for (size_t g = 0; g < f->group_count; g++) {
        bl_moving_paths paths = f->groups[g];
        paths.rows = f->nr;
        paths.columns = f->nt;
        paths.cubics = cubics;
        paths.start = (float)f->stretch.start;
        paths.position = (float)f->stretch.done;
        paths.step = (float)f->stretch.step;
        f->kernels->add_paths(&paths, in, samples, out);
        cubics += (size_t)paths.count * f->entries * KNOTS;
    }
}

bl_waveforms bl_fader_apply(bl_fader *fader, size_t samples)
{
    bl_fader *f = fader;
    assert(samples <= BL_CHUNK);
    for (size_t first = 0; first < samples;) {
        if (f->stretch.done == f->stretch.samples)
            begin_stretch(f, f->stretch.step);
        const size_t part = BL_MIN(samples - first, f->stretch.samples - f->stretch.done);
        add_paths(f, first, part);
        first += part;
        f->stretch.done += part;
    }
    for (int part = 0; part < 2 * f->nt; part++) {
        float *past = bl_waveform_part(f->in, part) - f->history;
        memmove(past, past + samples, f->history * sizeof *past);
    }
    return f->out;
}
