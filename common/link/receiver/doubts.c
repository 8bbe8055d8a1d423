#include "link/receiver/doubts.h"

/* A frame that keeps finding new paths would hold up the other lanes. So after every so many
 * passes, all its bounded bits are doubted. The number changes the speed, and no count. */
enum { PASSES_BETWEEN_DOUBTING_ALL = 8 };

struct bl_doubts {
    const bl_kernels *kernels;
    const bl_format *format;
    size_t places, encoded_words;
    const uint32_t *sources;
    uint32_t *encoded, *marks;
};

bl_doubts *bl_doubts_create(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing,
                            const uint32_t *places)
{
    const size_t encoded_words = bl_format_code_sizes(framing->format).encoded;
    bl_doubts *d = BL_TAKE(arena, 1, bl_doubts);
    if (!d)
        return NULL;
    *d = (bl_doubts){.kernels = kernels,
                     .format = framing->format,
                     .places = framing->sizes.padded_bits,
                     .encoded_words = encoded_words,
                     .sources = bl_framing_sources(framing, places, 0, arena),
                     .encoded = BL_TAKE(arena, encoded_words, uint32_t),
                     .marks = BL_TAKE(arena, framing->sizes.padded_bits, uint32_t)};
    return arena->failed ? NULL : d;
}

const uint32_t *bl_doubts_find(bl_doubts *doubts, const uint32_t *decoded, bl_metrics metrics,
                               int pass)
{
    const bl_doubts d = *doubts;
    bl_codec_of(&d.format->code)->encode(&d.format->code, decoded, d.format->frame_bits, d.encoded);
    d.kernels->signs(metrics.llrs, d.places, d.marks);
    uint32_t doubtful_lanes = 0;
    for (size_t i = 0; i < d.places; i++) {
        const bool is_padding = d.sources[i] >= d.encoded_words;
        const uint32_t against = is_padding ? 0 : d.marks[i] ^ d.encoded[d.sources[i]];
        d.marks[i] = against & metrics.bounded[i];
        doubtful_lanes |= d.marks[i];
    }
    if (pass % PASSES_BETWEEN_DOUBTING_ALL == 0)
        for (size_t i = 0; i < d.places; i++)
            d.marks[i] = metrics.bounded[i] & doubtful_lanes;
    return doubtful_lanes ? d.marks : NULL;
}
