#include "link/chain/stages.h"

#include "base/error.h"
#include "link/medium/medium.h"
#include "link/medium/moving.h"
#include "link/medium/noise.h"
#include "link/medium/response.h"
#include "link/receiver/receiver.h"
#include "link/transmitter/transmitter.h"

#include <math.h>
#include <string.h>

struct bl_stages {
    const bl_kernels *kernels;
    bl_link link;
    bl_framing framing;
    int block; /* frames at a time */
    bl_transmitter *tx;
    bl_medium *medium;
    bl_response *response; /* applies the user's H, with OFDM */
    bl_receiver *rx;
    bl_moving_medium *moving; /* if the fading moves */
    float *soft;
    uint8_t version; /* these two are those of a slot */
    uint64_t slot;
    bl_signals signals;
    size_t estimate_entries; /* of one frame's H V */
    float complex *estimate;
    uint8_t *bytes;
    uint32_t *places; /* of the sent bits, in the order of time */
};

bl_stages *bl_stages_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    bl_stages *s = BL_TAKE(arena, 1, bl_stages);
    if (!s)
        return NULL;
    s->kernels = kernels;
    s->link = *link;
    s->link.detection.is_complete = true;
    if (bl_format_is_slot(&link->format))
        s->link.harq.transmissions = BL_REDUNDANCY_VERSIONS; /* so that it can send any of them */
    const bl_framing framing = s->framing = bl_link_framing(&s->link);
    const bl_frame_sizes sizes = framing.sizes;
    s->block = bl_link_block_frames(link);
    if (bl_link_moves(link)) {
        /* The user's frames follow each other for ever. One at a time, they need no reordering. */
        s->link.frame_seconds = (double)sizes.symbols * bl_framing_symbol_seconds(&framing);
        s->block = 1;
        s->moving = bl_moving_create(arena, kernels, &framing);
    }
    s->tx = bl_transmitter_create(arena, kernels, &framing);
    s->medium = bl_medium_create(arena, kernels, &framing);
    if (link->ofdm.size || s->moving)
        s->response = bl_response_create(arena, kernels, &framing);
    s->rx = bl_receiver_create(arena, kernels, &framing);
    s->soft = BL_TAKE(arena, (size_t)s->block * sizes.soft, float);
    s->signals = bl_signals_take(arena, &sizes, (size_t)s->block);
    s->estimate_entries =
        sizes.subcarriers * (size_t)(link->channel.rx_antennas * link->format.grouping.streams);
    s->estimate =
        BL_TAKE(arena, (size_t)s->block * framing.segments * s->estimate_entries, float complex);
    s->bytes = BL_TAKE(arena, (size_t)s->block * sizes.bytes, uint8_t);
    s->places = BL_TAKE(arena, sizes.padded_bits, uint32_t);
    if (arena->failed)
        return NULL;
    for (uint32_t bit = 0; bit < sizes.padded_bits; bit++)
        s->places[bit] = bl_framing_place(&framing, bit);
    return s;
}

void bl_stages_set_slot(bl_stages *stages, int version, uint64_t slot)
{
    stages->version = (uint8_t)version;
    stages->slot = slot;
}

/* Every frame of a call is the same slot. */
static bl_batch in_slot(const bl_stages *s, bl_batch block)
{
    if (bl_format_is_slot(&s->link.format))
        block.first_frame = s->slot;
    return block;
}

/* One frame's part of an array: the user has [frame][row][column], and a block [column][row][frame]
 * unless it has the same order. */
typedef struct {
    size_t rows, columns;
    bool is_same;
} shape;

static shape samples_of(const bl_stages *s, size_t count)
{
    return (shape){.rows = count / s->framing.sizes.samples, .columns = s->framing.sizes.samples};
}

static shape matrices_of(const bl_stages *s, size_t count)
{
    return (shape){.rows = 1, .columns = count, .is_same = !s->link.ofdm.size};
}

static void move(shape part, size_t frames, bool into_block, const float complex *from,
                 float complex *to)
{
    const size_t count = part.rows * part.columns;
    if (part.is_same) {
        memcpy(to, from, frames * count * sizeof *to);
        return;
    }
    for (size_t i = 0; i < count; i++) {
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

/* A block of the user's bits as a transmission. Its padding is the same at every SNR. */
static bl_transmission transmission_of(bl_stages *s, const uint8_t *bits, size_t done,
                                       bl_batch block)
{
    const size_t count = s->link.format.frame_bits;
    memset(s->bytes, 0, (size_t)block.frames * s->framing.sizes.bytes);
    for (size_t frame = 0; frame < (size_t)block.frames; frame++)
        for (size_t i = 0; i < count; i++)
            s->bytes[frame * s->framing.sizes.bytes + i / 8] |=
                (uint8_t)(bits[(done + frame) * count + i] << (7 - i % 8));
    bl_transmission transmission = bl_first_transmission(&s->link, block, s->bytes);
    transmission.payloads.key = bl_philox_key(s->link.seed, 0);
    transmission.air = in_slot(s, block);
    if (bl_format_is_slot(&s->link.format))
        transmission.versions = &s->version;
    return transmission;
}

void bl_stages_encode(bl_stages *stages, bl_batch batch, const uint8_t *bits, uint8_t *sent)
{
    bl_stages *s = stages;
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)s->block) {
        const bl_batch block = bl_batch_part(batch, done, s->block);
        const bl_transmission transmission = transmission_of(s, bits, done, block);
        bl_transmitter_list_bits(s->tx, &transmission, s->places,
                                 sent + done * s->framing.sizes.padded_bits);
    }
}

void bl_stages_grid(bl_stages *stages, bl_batch batch, const uint8_t *bits, float complex *grid)
{
    bl_stages *s = stages;
    const size_t count = (size_t)s->link.format.grouping.streams * s->framing.sizes.symbols *
                         s->framing.sizes.subcarriers;
    for (size_t done = 0; done < (size_t)batch.frames; done++) {
        const bl_transmission slot = transmission_of(s, bits, done, bl_batch_part(batch, done, 1));
        bl_transmitter_write_grid(s->tx, &slot, grid + done * count);
    }
}

void bl_stages_transmit(bl_stages *stages, bl_batch batch, const uint8_t *bits,
                        const float complex *h, float complex *x, float complex *v)
{
    bl_stages *s = stages;
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)s->block) {
        const bl_batch block = bl_batch_part(batch, done, s->block);
        load(matrices_of(s, s->framing.sizes.channel), h, done, block, s->signals.feedback);
        const bl_transmission transmission = transmission_of(s, bits, done, block);
        bl_transmitter_send(s->tx, &transmission, s->signals.feedback, s->signals.precoders,
                            s->signals.sent);
        store(samples_of(s, s->framing.sizes.sent), s->signals.sent, done, block, x);
        store(matrices_of(s, s->framing.sizes.precoder), s->signals.precoders, done, block, v);
    }
}

void bl_stages_fade(bl_stages *stages, bl_batch batch, float complex *h)
{
    bl_stages *s = stages;
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)s->block) {
        const bl_batch block = bl_batch_part(batch, done, s->block);
        if (s->moving) {
            bl_moving_write_channels(
                s->moving, block, h + done * s->framing.sizes.symbols * s->framing.sizes.channel);
            continue;
        }
        bl_medium_draw(s->medium, (bl_fading_source){0}, block, &s->signals);
        store(matrices_of(s, s->framing.sizes.channel), s->signals.h, done, block, h);
    }
}

/* `h` has one frame's matrices for each symbol. */
static void propagate_moving(bl_stages *s, const float complex *h)
{
    bl_response_begin(s->response, bl_first_portion(&s->framing, 1), &s->signals);
    for (size_t time = 0; time < s->framing.sizes.symbols; time++)
        bl_response_apply_symbol(
            s->response, (bl_response_source){.matrices = h + time * s->framing.sizes.channel},
            time);
    bl_response_end(s->response);
}

void bl_stages_propagate(bl_stages *stages, bl_batch batch, const float complex *x,
                         const float complex *h, float complex *y)
{
    bl_stages *s = stages;
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)s->block) {
        const bl_batch block = bl_batch_part(batch, done, s->block);
        load(samples_of(s, s->framing.sizes.sent), x, done, block, s->signals.sent);
        if (!s->moving)
            load(matrices_of(s, s->framing.sizes.channel), h, done, block, s->signals.h);
        if (s->moving)
            propagate_moving(s, h + done * s->framing.sizes.symbols * s->framing.sizes.channel);
        else if (s->response)
            bl_response_apply(s->response, NULL, bl_first_portion(&s->framing, block.frames),
                              &s->signals);
        else
            bl_medium_carry(s->medium, (bl_fading_source){0}, block, &s->signals);
        store(samples_of(s, s->framing.sizes.received), s->signals.received, done, block, y);
    }
}

void bl_stages_add_noise(bl_stages *stages, bl_batch batch, float complex *y)
{
    bl_stages *s = stages;
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)s->block) {
        const bl_batch block = bl_batch_part(batch, done, s->block);
        load(samples_of(s, s->framing.sizes.received), y, done, block, s->signals.received);
        bl_noise_add(&s->framing, s->kernels, block, s->signals.received);
        store(samples_of(s, s->framing.sizes.received), s->signals.received, done, block, y);
    }
}

/* Takes the mean of one frame's H V over each codeword. */
static void load_segments(const bl_stages *s, const float complex *hv)
{
    const size_t count = s->estimate_entries, uses = s->framing.codeword_uses;
    memset(s->estimate, 0, s->framing.segments * count * sizeof *s->estimate);
    for (size_t segment = 0; segment < s->framing.segments; segment++)
        for (size_t use = 0; use < uses; use++) {
            const float complex *symbol =
                hv + bl_framing_segment_time(&s->framing, segment, use) * count;
            for (size_t i = 0; i < count; i++)
                s->estimate[segment * count + i] += symbol[i] / (float)uses;
        }
}

/* NR's labels are the opposites of the mapper's. */
static float sign_of_labels(const bl_stages *s)
{
    return bl_format_is_slot(&s->link.format) ? -1 : 1;
}

void bl_stages_detect(bl_stages *stages, bl_batch batch, const float complex *y,
                      const float complex *hv, float *llrs)
{
    bl_stages *s = stages;
    const bl_reception reception = {.samples = s->signals.received,
                                    .effective = hv ? s->estimate : NULL};
    const double most = 1e30; /* which a float holds, with room for sums */
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)s->block) {
        const bl_batch block = bl_batch_part(batch, done, s->block);
        load(samples_of(s, s->framing.sizes.received), y, done, block, s->signals.received);
        if (hv && s->moving)
            load_segments(s, hv + done * s->framing.sizes.symbols * s->estimate_entries);
        else if (hv)
            load(matrices_of(s, s->estimate_entries), hv, done, block, s->estimate);
        double nat;
        bl_reals *metrics = bl_receiver_detect(s->rx, in_slot(s, block), reception, &nat);
        const double scale = sign_of_labels(s) / nat;
        for (int frame = 0; frame < block.frames; frame++)
            for (size_t i = 0; i < s->framing.sizes.padded_bits; i++) {
                const double llr =
                    scale * *bl_framing_metric(&s->framing, metrics, s->places[i], frame);
                *llrs++ = (float)BL_MAX(BL_MIN(llr, most), -most);
            }
    }
}

/* The LLRs of one frame are `stride` after those of the last. */
static void load_llrs(const bl_stages *s, const float *llrs, size_t stride, int frames)
{
    bl_reals *metrics = bl_receiver_metrics(s->rx);
    memset(metrics, 0, s->framing.rows * sizeof *metrics);
    for (int frame = 0; frame < frames; frame++, llrs += stride)
        for (size_t i = 0; i < s->framing.sizes.padded_bits; i++)
            *bl_framing_metric(&s->framing, metrics, s->places[i], frame) =
                sign_of_labels(s) * BL_MAX(BL_MIN(llrs[i], BL_CERTAIN_LLR), -BL_CERTAIN_LLR);
}

void bl_stages_decode(bl_stages *stages, bl_batch batch, int attempts, const int *versions,
                      const float *llrs, uint8_t *bits)
{
    bl_stages *s = stages;
    const size_t sent = s->framing.sizes.padded_bits, stride = (size_t)attempts * sent;
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)s->block) {
        const bl_batch block = bl_batch_part(batch, done, s->block);
        float *soft =
            attempts > 1
                ? memset(s->soft, 0, (size_t)block.frames * s->framing.sizes.soft * sizeof *soft)
                : NULL;
        for (int attempt = 0; attempt < attempts; attempt++) {
            load_llrs(s, llrs + done * stride + (size_t)attempt * sent, stride, block.frames);
            bl_receiver_decode(s->rx, block.frames, versions ? versions[attempt] : s->version, soft,
                               s->bytes);
        }
        for (size_t frame = 0; frame < (size_t)block.frames; frame++)
            for (size_t i = 0; i < s->link.format.frame_bits; i++)
                *bits++ = s->bytes[frame * s->framing.sizes.bytes + i / 8] >> (7 - i % 8) & 1;
    }
}

void bl_format_dispersion(const bl_format *format, float complex *dispersion)
{
    static const float complex alamouti[4][4] = {
        {1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 0, -1}, {0, 0, 1, 0}};
    if (format->grouping.scheme == BL_ALAMOUTI) {
        memcpy(dispersion, alamouti, sizeof alamouti);
        return;
    }
    bl_layout layout;
    bl_layout_init(&layout, &format->grouping);
    const int symbols = layout.uses * layout.streams;
    memset(dispersion, 0, (size_t)symbols * (size_t)symbols * sizeof *dispersion);
    for (const bl_group *g = layout.groups; g < layout.groups + layout.group_count; g++)
        for (int v = 0; v < g->vectors; v++)
            for (int i = 0; i < g->size * g->size; i++)
                dispersion[g->cells[v][i / g->size] * symbols + g->symbols[v][i % g->size]] =
                    (float complex)(g->phases[v][i / g->size] * g->generator[i]);
}
