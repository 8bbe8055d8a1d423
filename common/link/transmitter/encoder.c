/* Bits are sliced, so encoding BL_LANES frames costs no more than encoding one. Wide frames are
 * therefore encoded that many at a time too, and each then picks its own bits from the words. */
#include "link/transmitter/encoder.h"

#include "link/payload.h"

#include <assert.h>

struct bl_encoder {
    const bl_kernels *kernels;
    const bl_framing *framing;
    size_t encoded, padding; /* words of a frame */
    uint32_t *bits;
    uint32_t *words; /* the code's, then random ones for the padding */
    /* Puncturing, padding and interleaving, as one table for each redundancy version. */
    const uint32_t *sources[BL_REDUNDANCY_VERSIONS];

    /* For wide frames. */
    uint32_t *placed;           /* the words, each at its place */
    int version;                /* of those, or -1 if they are out of date */
    const uint8_t *flips;       /* of a slot */
    bl_neighbours held;         /* in those words, and the lane of the frame in hand */
    uint32_t *picked, *in_turn; /* a chunk's rows, and the numbers 0, 1, 2, ... */
};

bl_encoder *bl_encoder_create(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing)
{
    bl_encoder *e = BL_TAKE(arena, 1, bl_encoder);
    const uint32_t *places = bl_framing_places(framing, arena);
    if (arena->failed)
        return NULL;
    *e = (bl_encoder){.kernels = kernels,
                      .framing = framing,
                      .encoded = bl_format_code_sizes(framing->format).encoded,
                      .padding = framing->sizes.padded_bits - framing->sizes.coded_bits};
    const bool is_slot = bl_format_is_slot(framing->format);
    const int versions = is_slot && bl_link_has_harq(framing->link) ? BL_REDUNDANCY_VERSIONS : 1;
    for (int version = 0; version < versions; version++)
        e->sources[version] = bl_framing_sources(framing, places, version, arena);
    if (is_slot)
        e->flips = bl_framing_flips(framing, places, arena);
    e->bits = BL_TAKE(arena, bl_payload_room(framing->format->frame_bits), uint32_t);
    e->words = BL_TAKE(arena, e->encoded + bl_payload_room(e->padding), uint32_t);
    if (framing->is_wide) {
        const size_t rows = framing->chunk * framing->codeword_bits;
        e->placed = BL_TAKE(arena, bl_framing_place_count(framing), uint32_t);
        e->picked = BL_TAKE(arena, rows, uint32_t);
        e->in_turn = BL_TAKE(arena, rows, uint32_t);
        if (arena->failed)
            return NULL;
        for (uint32_t i = 0; i < rows; i++)
            e->in_turn[i] = i;
    }
    return arena->failed ? NULL : e;
}

static void encode(bl_encoder *e, const bl_transmission *block)
{
    const bl_format *format = block->format;
    if (block->payloads.bytes)
        bl_bits_from_bytes(block->payloads.bytes, format->frame_bits, block->air.frames, e->bits);
    else
        bl_payload_random_bits(e->kernels, block, BL_DRAW_BITS, format->frame_bits, e->bits);
    bl_codec_of(&format->code)->encode(&format->code, e->bits, format->frame_bits, e->words);
    bl_payload_random_bits(e->kernels, block, BL_DRAW_PADDING, e->padding, e->words + e->encoded);
    e->version = -1;
}

static void place_words(bl_encoder *e, int version)
{
    const size_t places = bl_framing_place_count(e->framing);
    const uint32_t *sources = e->sources[version];
    assert(sources);
    for (size_t place = 0; place < places; place++)
        e->placed[place] = e->words[sources[place]];
    if (e->flips)
        for (size_t place = 0; place < places; place++)
            e->placed[place] ^= -(uint32_t)e->flips[place];
    e->version = version;
}

void bl_encoder_start(bl_encoder *encoder, const bl_transmission *block, bl_portion portion)
{
    assert(block->format == encoder->framing->format);
    if (encoder->framing->is_wide && !block->payloads.bytes) {
        if (bl_neighbours_move_to(&encoder->held, block, portion.first))
            encode(encoder, &encoder->held.all);
    } else {
        if (portion.first == 0)
            encode(encoder, block);
        encoder->held = (bl_neighbours){.lane = portion.first};
    }
    const int version = bl_transmission_version(block, portion.first);
    if (encoder->placed && encoder->version != version)
        place_words(encoder, version);
}

bl_bit_rows bl_encoder_chunk(bl_encoder *encoder, const bl_chunk *chunk)
{
    const bl_encoder *e = encoder;
    if (!e->placed)
        return (bl_bit_rows){.words = e->words, .sources = e->sources[0] + chunk->first_row};
    e->kernels->pick_lane(e->placed + chunk->first_row * BL_LANES,
                          chunk->codewords * e->framing->codeword_bits, e->held.lane, e->picked);
    return (bl_bit_rows){.words = e->picked, .sources = e->in_turn};
}

bool bl_encoder_bit(const bl_encoder *encoder, size_t place, int frame)
{
    const bl_encoder *e = encoder;
    const uint32_t word = e->placed ? e->placed[place] : e->words[e->sources[0][place]];
    return word >> (e->held.lane + frame) & 1;
}
