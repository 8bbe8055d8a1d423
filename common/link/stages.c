#include "link/stages.h"

#include "base/error.h"
#include "link/medium.h"
#include "link/receiver.h"
#include "link/transmitter.h"

#include <math.h>
#include <string.h>

struct bl_stages {
    const bl_kernels *kernels;
    bl_link link, replayed; /* the second applies the H that it is given */
    bl_frame_sizes sizes;
    int block;
    bl_transmitter *tx;
    bl_medium *fading, *medium;
    bl_receiver *rx;
    bl_signals signals;
    size_t estimate_entries; /* of one frame's H V */
    float complex *estimate;
    uint8_t *bytes;
    uint32_t *words, *places;
};

bl_stages *bl_stages_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    const bl_frame_sizes sizes = bl_link_sizes(link);
    const int block = BL_MIN(BL_LANES, bl_link_batch_frames(link, BL_MAX_BATCH_BYTES));
    bl_stages *s = BL_TAKE(arena, 1, bl_stages);
    if (!s)
        return NULL;
    *s = (bl_stages){
        .kernels = kernels, .link = *link, .replayed = *link, .sizes = sizes, .block = block};
    s->link.detection.is_complete = true;
    s->replayed.channel.recorded_subcarriers = link->ofdm.used;
    s->tx = bl_transmitter_create(arena, kernels, &s->link);
    if (s->tx)
        bl_transmitter_fix_padding(s->tx);
    s->fading = bl_medium_create(arena, kernels, &s->link);
    s->medium = bl_medium_create(arena, kernels, &s->replayed);
    s->rx = bl_receiver_create(arena, kernels, &s->link);
    s->signals = bl_signals_take(arena, link, (size_t)block);
    s->estimate_entries =
        sizes.subcarriers * (size_t)(link->channel.rx_antennas * link->grouping.streams);
    s->estimate = BL_TAKE(arena, (size_t)block * s->estimate_entries, float complex);
    s->bytes = BL_TAKE(arena, (size_t)block * sizes.bytes, uint8_t);
    s->words = BL_TAKE(arena, sizes.padded_bits, uint32_t);
    s->places = BL_TAKE(arena, sizes.padded_bits, uint32_t);
    for (uint32_t bit = 0; s->places && bit < sizes.padded_bits; bit++)
        s->places[bit] = bl_link_place(&sizes, bit);
    return arena->failed ? NULL : s;
}

/* One frame's part of an array: the user has [frame][row][column], and a block [column][row][frame]
 * unless it has the same order. */
typedef struct {
    size_t rows, columns;
    bool is_same;
} shape;

static shape samples_of(const bl_stages *s, size_t count)
{
    return (shape){.rows = count / s->sizes.samples, .columns = s->sizes.samples};
}

static shape matrices_of(const bl_stages *s, size_t count)
{
    return (shape){.rows = 1, .columns = count, .is_same = !s->link.ofdm.size};
}

static void move(shape part, size_t frames, bool into_block, const float complex *from,
                 float complex *to)
{
    const size_t count = part.rows * part.columns;
    if (part.is_same)
        memcpy(to, from, frames * count * sizeof *to);
    for (size_t i = 0; i < count && !part.is_same; i++) {
        const size_t first = (i % part.columns * part.rows + i / part.columns) * frames;
        for (size_t frame = 0; frame < frames; frame++)
            to[into_block ? first + frame : frame * count + i] =
                from[into_block ? frame * count + i : first + frame];
    }
}

static void load(shape part, const float complex *array, size_t done, bl_batch block,
                 float complex *to)
{
    move(part, (size_t)block.frames, true, array + done * part.rows * part.columns, to);
}

static void store(shape part, const float complex *from, size_t done, bl_batch block,
                  float complex *array)
{
    move(part, (size_t)block.frames, false, from, array + done * part.rows * part.columns);
}

static const uint8_t *pack_bits(bl_stages *s, const uint8_t *bits, size_t done, bl_batch block)
{
    const size_t count = s->link.frame_bits;
    memset(s->bytes, 0, (size_t)block.frames * s->sizes.bytes);
    for (size_t frame = 0; frame < (size_t)block.frames; frame++)
        for (size_t i = 0; i < count; i++)
            s->bytes[frame * s->sizes.bytes + i / 8] |=
                (uint8_t)(bits[(done + frame) * count + i] << (7 - i % 8));
    return s->bytes;
}

void bl_stages_encode(bl_stages *stages, bl_batch batch, const uint8_t *bits, uint8_t *sent)
{
    bl_stages *s = stages;
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)s->block) {
        const bl_batch block = bl_batch_part(batch, done, s->block);
        bl_transmitter_list_bits(s->tx, block, pack_bits(s, bits, done, block), s->words);
        for (int frame = 0; frame < block.frames; frame++)
            for (size_t i = 0; i < s->sizes.padded_bits; i++)
                *sent++ = s->words[s->places[i]] >> frame & 1;
    }
}

void bl_stages_transmit(bl_stages *stages, bl_batch batch, const uint8_t *bits,
                        const float complex *h, float complex *x, float complex *v)
{
    bl_stages *s = stages;
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)s->block) {
        const bl_batch block = bl_batch_part(batch, done, s->block);
        load(matrices_of(s, s->sizes.channel), h, done, block, s->signals.feedback);
        bl_transmitter_send(s->tx, block, s->signals.feedback, pack_bits(s, bits, done, block),
                            s->signals.precoders, s->signals.sent);
        store(samples_of(s, s->sizes.sent), s->signals.sent, done, block, x);
        store(matrices_of(s, s->sizes.precoder), s->signals.precoders, done, block, v);
    }
}

void bl_stages_fade(bl_stages *stages, bl_batch batch, float complex *h)
{
    bl_stages *s = stages;
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)s->block) {
        const bl_batch block = bl_batch_part(batch, done, s->block);
        bl_medium_draw(s->fading, (bl_fading_source){0}, block, &s->signals);
        store(matrices_of(s, s->sizes.channel), s->signals.h, done, block, h);
    }
}

void bl_stages_propagate(bl_stages *stages, bl_batch batch, const float complex *x,
                         const float complex *h, float complex *y)
{
    bl_stages *s = stages;
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)s->block) {
        const bl_batch block = bl_batch_part(batch, done, s->block);
        load(samples_of(s, s->sizes.sent), x, done, block, s->signals.sent);
        load(matrices_of(s, s->sizes.channel), h, done, block, s->signals.h);
        bl_medium_carry(s->medium, (bl_fading_source){0}, block, &s->signals);
        store(samples_of(s, s->sizes.received), s->signals.received, done, block, y);
    }
}

void bl_stages_add_noise(bl_stages *stages, bl_batch batch, float complex *y)
{
    enum { CHUNK = 64 };
    bl_stages *s = stages;
    const float deviation = (float)sqrt(bl_link_noise(&s->link, batch.snr_db));
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)s->block) {
        const bl_batch block = bl_batch_part(batch, done, s->block);
        const size_t frames = (size_t)block.frames;
        load(samples_of(s, s->sizes.received), y, done, block, s->signals.received);
        for (size_t first = 0; first < s->sizes.received; first += CHUNK) {
            const size_t count = BL_MIN(CHUNK, s->sizes.received - first);
            float complex *samples = s->signals.received + first * frames;
            bl_lanes values[CHUNK];
            s->kernels->unpack(samples, count, block.frames, frames, values);
            s->kernels->add_gaussians(bl_batch_draw(&s->link, block, BL_DRAW_NOISE), first, count,
                                      deviation, block.frames, values);
            s->kernels->pack(values, count, block.frames, frames, samples);
        }
        store(samples_of(s, s->sizes.received), s->signals.received, done, block, y);
    }
}

void bl_stages_detect(bl_stages *stages, bl_batch batch, const float complex *y,
                      const float complex *hv, float *llrs)
{
    bl_stages *s = stages;
    const bl_reals *metrics = bl_receiver_metrics(s->rx);
    const double most = 1e30;
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)s->block) {
        const bl_batch block = bl_batch_part(batch, done, s->block);
        load(samples_of(s, s->sizes.received), y, done, block, s->signals.received);
        if (hv)
            load(matrices_of(s, s->estimate_entries), hv, done, block, s->estimate);
        const double scale =
            1 / bl_receiver_demodulate(s->rx, block, hv ? s->estimate : NULL, s->signals.received);
        for (int frame = 0; frame < block.frames; frame++)
            for (size_t i = 0; i < s->sizes.padded_bits; i++) {
                const double llr = scale * metrics[s->places[i]].lane[frame];
                *llrs++ = (float)BL_MAX(BL_MIN(llr, most), -most);
            }
    }
}

void bl_stages_decode(bl_stages *stages, bl_batch batch, const float *llrs, uint8_t *bits)
{
    bl_stages *s = stages;
    bl_reals *metrics = bl_receiver_metrics(s->rx);
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)s->block) {
        const bl_batch block = bl_batch_part(batch, done, s->block);
        for (int frame = 0; frame < block.frames; frame++)
            for (size_t i = 0; i < s->sizes.padded_bits; i++, llrs++)
                metrics[s->places[i]].lane[frame] =
                    BL_MAX(BL_MIN(*llrs, BL_CERTAIN_LLR), -BL_CERTAIN_LLR);
        bl_receiver_decode_llrs(s->rx, block.frames, s->bytes);
        for (size_t frame = 0; frame < (size_t)block.frames; frame++)
            for (size_t i = 0; i < s->link.frame_bits; i++)
                *bits++ = s->bytes[frame * s->sizes.bytes + i / 8] >> (7 - i % 8) & 1;
    }
}

void bl_link_dispersion(const bl_link *link, float complex *dispersion)
{
    bl_layout layout;
    bl_layout_init(&layout, &link->grouping, link->modulation);
    const int symbols = layout.slots * layout.streams;
    memset(dispersion, 0, (size_t)symbols * (size_t)symbols * sizeof *dispersion);
    for (const bl_group *g = layout.groups; g < layout.groups + layout.group_count; g++)
        for (int v = 0; v < g->vectors; v++)
            for (int i = 0; i < g->size * g->size; i++)
                dispersion[g->cells[v][i / g->size] * symbols + g->symbols[v][i % g->size]] =
                    (float complex)(g->phases[v][i / g->size] * g->generator[i]);
}
