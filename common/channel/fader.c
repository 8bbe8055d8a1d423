/* The fading is slow beside the samples. So the processes are sampled only at the ends of segments,
 * and within one each gain is the cubic through the four nearest of those values. */
#include "channel/fader.h"

#include "base/error.h"
#include "channel/line_fading.h"

#include <math.h>
#include <string.h>

/* The most radians that a wave turns in a segment. This keeps the cubic's error below -80 dB. */
static const double LONGEST_TURN = 0.25;

enum {
    CHUNK = 512, /* samples at a time, which stay in the first-level cache */
    LONGEST_SEGMENT = 1 << 16,
    KNOTS = 4,
    FIRST_KNOT = -1, /* the first segment's cubic starts one knot before it */
    ALIGNMENT = 16,  /* floats in the widest vector */
};

struct bl_fader {
    const bl_kernels *kernels;
    bl_fader_spec spec;
    bl_delay_line line;
    size_t nt, nr, entries;
    size_t history, segment; /* samples */
    uint64_t key, done;
    double energy;                       /* of the outputs so far, without the noise */
    float complex *drawn;                /* [path][BL_LANES][entry]: knots, a block at a time */
    float complex *knots, *cubics;       /* [knot][path][entry], and [path][entry][power] */
    float (*weights)[BL_MOST_PATH_TAPS]; /* with the path's amplitude */
    bl_waveforms in, out;
    bl_lanes *noise;
};

void bl_fader_delay_line(const bl_fader_spec *spec, bl_delay_line *line)
{
    bl_delay_line_for_stream(line, &spec->model, spec->sample_rate, spec->band);
}

/* Draws every path's matrices at the starts of BL_LANES segments, from this one on. */
static void draw_knots(bl_fader *f, int64_t segment)
{
    const bl_instants when = {.key = f->key,
                              .first = segment,
                              .count = BL_LANES,
                              .step_seconds = (double)f->segment / f->spec.sample_rate};
    bl_line_draw(&f->spec.model, f->kernels, (bl_fading_source){.recording = f->spec.recording},
                 &f->line, when, (bl_path_matrices){.now = f->drawn});
}

/* Shifts the knots along, and adds the one at the start of this segment. */
static void add_knot(bl_fader *f, int64_t segment)
{
    const size_t count = (size_t)f->line.count * f->entries;
    const size_t in_block = (size_t)(segment - FIRST_KNOT) % BL_LANES;
    float complex *newest = f->knots + (KNOTS - 1) * count;
    if (in_block == 0)
        draw_knots(f, segment);
    memmove(f->knots, f->knots + count, (KNOTS - 1) * count * sizeof *newest);
    for (size_t p = 0; p < (size_t)f->line.count; p++)
        memcpy(newest + p * f->entries, f->drawn + (p * BL_LANES + in_block) * f->entries,
               f->entries * sizeof *newest);
}

/* Lagrange's cubic through the knots at -1, 0, 1 and 2. */
static void begin_segment(bl_fader *f)
{
    const size_t count = (size_t)f->line.count * f->entries;
    add_knot(f, (int64_t)(f->done / f->segment) + 2);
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

static void prepare_paths(bl_fader *f)
{
    f->segment = segment_length(&f->spec);
    for (size_t p = 0; p < (size_t)f->line.count; p++) {
        const bl_tapped_path *path = &f->line.paths[p];
        for (int i = 0; i < path->length; i++)
            f->weights[p][i] = (float)(sqrt(path->path.power) * path->weights[i]);
    }
    for (int segment = FIRST_KNOT; segment < FIRST_KNOT + KNOTS - 1; segment++)
        add_knot(f, segment);
}

static bl_waveforms take_waveforms(bl_arena *arena, size_t antennas, size_t before)
{
    const size_t stride = before + CHUNK + BL_PATH_TILE;
    float *values = BL_TAKE(arena, 2 * antennas * stride, float);
    return (bl_waveforms){.first = values ? values + before : NULL, .stride = stride};
}

bl_fader *bl_fader_create(bl_arena *arena, const bl_kernels *kernels, const bl_fader_spec *spec)
{
    const size_t nt = (size_t)spec->model.tx_antennas, nr = (size_t)spec->model.rx_antennas;
    bl_fader *f = BL_TAKE(arena, 1, bl_fader);
    if (!f)
        return NULL;
    *f = (bl_fader){.kernels = kernels,
                    .spec = *spec,
                    .nt = nt,
                    .nr = nr,
                    .entries = nt * nr,
                    .key = bl_philox_key(spec->seed, 0)};
    bl_fader_delay_line(spec, &f->line);
    const size_t paths = (size_t)f->line.count;
    for (const bl_tapped_path *p = f->line.paths; p < f->line.paths + paths; p++)
        f->history = BL_MAX(f->history, (size_t)(p->first + p->length - 1));
    f->history = (f->history + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    f->drawn = BL_TAKE(arena, paths * BL_LANES * f->entries, float complex);
    f->knots = BL_TAKE(arena, KNOTS * paths * f->entries, float complex);
    f->cubics = BL_TAKE(arena, KNOTS * paths * f->entries, float complex);
    f->weights = bl_arena_take(arena, paths, sizeof *f->weights);
    f->in = take_waveforms(arena, nt, f->history);
    f->out = take_waveforms(arena, nr, 0);
    f->noise = BL_TAKE(arena, nr, bl_lanes);
    if (arena->failed)
        return NULL;
    prepare_paths(f);
    return f;
}

/* For samples of the chunk that lie in one segment. */
static void add_paths(bl_fader *f, size_t first, size_t samples)
{
    const bl_waveforms in = {.first = f->in.first + first, .stride = f->in.stride},
                       out = {.first = f->out.first + first, .stride = f->out.stride};
    for (size_t part = 0; part < 2 * f->nr; part++)
        memset(out.first + part * out.stride, 0, samples * sizeof(float));
    for (size_t p = 0; p < (size_t)f->line.count; p++) {
        const bl_moving_path path = {.rows = (int)f->nr,
                                     .columns = (int)f->nt,
                                     .delay = f->line.paths[p].first,
                                     .taps = f->line.paths[p].length,
                                     .weights = f->weights[p],
                                     .cubics = f->cubics + p * f->entries * KNOTS,
                                     .position = (float)(f->done % f->segment),
                                     .step = 1 / (float)f->segment};
        f->kernels->add_path(&path, in, samples, out);
    }
}

static void split(const float complex *restrict in, size_t samples, float *restrict re,
                  float *restrict im)
{
    for (size_t n = 0; n < samples; n++) {
        re[n] = crealf(in[n]);
        im[n] = cimagf(in[n]);
    }
}

/* The noise has consecutive samples in its lanes, in the place of frames. */
static void write_with_noise(bl_fader *f, uint64_t number, size_t samples,
                             float complex *const *out, size_t offset)
{
    const float deviation = (float)sqrt(f->spec.noise_variance);
    for (size_t first = 0; first < samples; first += BL_LANES) {
        memset(f->noise, 0, f->nr * sizeof *f->noise);
        if (deviation > 0)
            f->kernels->add_gaussians(
                (bl_draw){.key = f->key, .purpose = BL_DRAW_NOISE, .frame = number + first}, 0,
                f->nr, deviation, BL_LANES, f->noise);
        for (size_t a = 0; a < f->nr; a++) {
            const float *re = f->out.first + 2 * a * f->out.stride + first,
                        *im = re + f->out.stride;
            float *restrict to = (float *)(out[a] + offset + first);
            for (size_t n = 0; n < BL_MIN(samples - first, BL_LANES); n++) {
                to[2 * n] = re[n] + f->noise[a].re.lane[n];
                to[2 * n + 1] = im[n] + f->noise[a].im.lane[n];
            }
        }
    }
}

static double energy_of(const float *parts, size_t count)
{
    enum { WAYS = 16 }; /* sums side by side, which the compiler can vectorise */
    float sums[WAYS] = {0};
    const size_t whole = count - count % WAYS;
    for (size_t n = 0; n < whole; n += WAYS)
        for (size_t k = 0; k < WAYS; k++)
            sums[k] += parts[n + k] * parts[n + k];
    double energy = 0;
    for (size_t k = 0; k < WAYS; k++)
        energy += sums[k];
    for (size_t n = whole; n < count; n++)
        energy += parts[n] * parts[n];
    return energy;
}

double bl_fader_received_energy(const bl_fader *fader)
{
    return fader->energy / (double)fader->nr;
}

void bl_fader_apply(bl_fader *fader, const float complex *const *in, size_t samples,
                    float complex *const *out)
{
    bl_fader *f = fader;
    for (size_t offset = 0; offset < samples; offset += CHUNK) {
        const size_t count = BL_MIN(samples - offset, CHUNK);
        for (size_t a = 0; a < f->nt; a++)
            split(in[a] + offset, count, f->in.first + 2 * a * f->in.stride,
                  f->in.first + (2 * a + 1) * f->in.stride);
        for (size_t first = 0; first < count;) {
            const size_t part = BL_MIN(count - first, f->segment - f->done % f->segment);
            if (f->done % f->segment == 0)
                begin_segment(f);
            add_paths(f, first, part);
            first += part;
            f->done += part;
        }
        for (size_t part = 0; part < 2 * f->nr; part++)
            f->energy += energy_of(f->out.first + part * f->out.stride, count);
        write_with_noise(f, f->done - count, count, out, offset);
        for (size_t part = 0; part < 2 * f->nt; part++) {
            float *past = f->in.first + part * f->in.stride - f->history;
            memmove(past, past + count, f->history * sizeof *past);
        }
    }
}
