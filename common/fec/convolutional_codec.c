/* A terminated, punctured convolutional code with the Viterbi decoder. */
#include "base/text.h"
#include "fec/code.h"
#include "fec/viterbi.h"

static bl_code_sizes sizes(const bl_code *code, size_t bits)
{
    const bl_convolutional *c = &code->convolutional;
    const size_t steps = bl_convolutional_steps(c, bits);
    return (bl_code_sizes){.sent = bl_convolutional_kept_bits(c, steps),
                           .encoded = steps * (size_t)c->trellis.outputs,
                           .rate = c->period /
                                   (double)bl_convolutional_kept_bits(c, (size_t)c->period)};
}

static void encode(const bl_code *code, const uint32_t *bits, size_t count, uint32_t *words)
{
    bl_convolutional_encode(&code->convolutional, bits, count, words);
}

static void list_sent(const bl_code *code, size_t bits, int version, uint32_t *words)
{
    (void)version;
    const bl_convolutional *c = &code->convolutional;
    const size_t steps = bl_convolutional_steps(c, bits);
    for (size_t step = 0; step < steps; step++)
        for (int j = 0; j < c->trellis.outputs; j++)
            if (bl_convolutional_keeps(c, step, j))
                *words++ = (uint32_t)((size_t)j * steps + step);
}

static void *create_decoder(bl_arena *arena, const bl_kernels *kernels, const bl_code *code,
                            bl_code_frame frame)
{
    return bl_viterbi_create(arena, kernels, &code->convolutional, frame.bits, frame.places,
                             frame.length);
}

static void decode(void *decoder, const bl_reals *llrs, double nat, int frames, uint32_t *bits,
                   bl_decoder_effort *effort)
{
    (void)effort;
    bl_viterbi_decode(decoder, llrs, nat, frames, bits);
}

static bl_code_description describe(const bl_code *code)
{
    const bl_convolutional *c = &code->convolutional;
    const int sent = c->period ? (int)bl_convolutional_kept_bits(c, (size_t)c->period) : 1;
    int common = BL_MAX(c->period, 1); /* the period is 0 until the options have chosen a rate */
    while (c->period % common || sent % common)
        common--;
    bl_code_description d = {.rate = {c->period / common, sent / common}};
    for (int j = 0; j < c->trellis.outputs; j++) {
        bl_text_append(d.generators, sizeof d.generators, "%s%o", j ? "," : "",
                       c->trellis.generators[j]);
        for (int step = 0; step < c->period; step++)
            bl_text_append(d.pattern, sizeof d.pattern, "%s%d", j && !step ? ":" : "",
                           bl_convolutional_keeps(c, (size_t)step, j));
    }
    return d;
}

static bool spectrum(const bl_code *code, bl_spectrum *found)
{
    return bl_convolutional_spectrum(&code->convolutional, found);
}

static bool can_avoid(const bl_code *code, int streams, unsigned avoided)
{
    return bl_convolutional_can_avoid(&code->convolutional, streams, avoided);
}

const bl_codec bl_convolutional_codec = {.is_soft = true,
                                         .sizes = sizes,
                                         .encode = encode,
                                         .list_sent = list_sent,
                                         .create_decoder = create_decoder,
                                         .decode = decode,
                                         .describe = describe,
                                         .spectrum = spectrum,
                                         .can_avoid = can_avoid};
