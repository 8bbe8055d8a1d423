/* No code: each bit is sent once, and decided by its LLR's sign. */
#include "fec/code.h"

#include <string.h>

static bl_code_sizes sizes(const bl_code *code, size_t bits)
{
    (void)code;
    return (bl_code_sizes){.sent = bits, .encoded = bits, .rate = 1};
}

static void encode(const bl_code *code, const uint32_t *bits, size_t count, uint32_t *words)
{
    (void)code;
    memcpy(words, bits, count * sizeof *bits);
}

static void list_sent(const bl_code *code, size_t bits, int version, uint32_t *words)
{
    (void)version;
    (void)code;
    for (size_t i = 0; i < bits; i++)
        words[i] = (uint32_t)i;
}

typedef struct {
    const bl_kernels *kernels;
    bl_code_frame frame;
    uint32_t *signs; /* NULL if the bits are sent in their own order */
} slicer;

static void *create_decoder(bl_arena *arena, const bl_kernels *kernels, const bl_code *code,
                            bl_code_frame frame)
{
    (void)code;
    slicer *s = BL_TAKE(arena, 1, slicer);
    size_t in_order = 0;
    while (in_order < frame.bits && frame.places[in_order] == in_order)
        in_order++;
    if (s)
        *s = (slicer){.kernels = kernels,
                      .frame = frame,
                      .signs =
                          in_order < frame.bits ? BL_TAKE(arena, frame.length, uint32_t) : NULL};
    return arena->failed ? NULL : s;
}

static void decode(void *decoder, const bl_reals *llrs, double nat, int frames, uint32_t *bits,
                   bl_decoder_effort *effort)
{
    (void)nat, (void)frames, (void)effort;
    const slicer *s = decoder;
    if (!s->signs) {
        s->kernels->signs(llrs, s->frame.bits, bits);
        return;
    }
    s->kernels->signs(llrs, s->frame.length, s->signs);
    for (size_t i = 0; i < s->frame.bits; i++)
        bits[i] = s->signs[s->frame.places[i]];
}

static void decode_alone(void *decoder, const bl_lone_frame *frame, uint32_t *bits,
                         bl_decoder_effort *effort)
{
    (void)effort;
    const slicer *s = decoder;
    for (size_t i = 0; i < s->frame.bits; i++)
        bits[i] = frame->llrs[s->frame.places[i]] < 0;
}

static bl_code_description describe(const bl_code *code)
{
    (void)code;
    return (bl_code_description){.generators = "none", .pattern = "", .rate = {1, 1}};
}

static bool can_avoid(const bl_code *code, int streams, unsigned avoided)
{
    (void)code;
    return avoided != (1u << streams) - 1;
}

const bl_codec bl_no_codec = {.sizes = sizes,
                              .encode = encode,
                              .list_sent = list_sent,
                              .create_decoder = create_decoder,
                              .decode = decode,
                              .decode_alone = decode_alone,
                              .describe = describe,
                              .can_avoid = can_avoid};
