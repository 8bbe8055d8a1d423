/* A channel code, as the transmitter and the receiver see it. All bits are sliced: a word holds one
 * bit of each of 32 frames. */
#pragma once

#include "base/arena.h"
#include "fec/distance.h"
#include "fec/transport.h"

/* An LLR beyond this means that the bit is known. Larger ones would drown the others in a sum. */
#define BL_CERTAIN_LLR 1e5f

typedef enum { BL_NO_CODE, BL_CONVOLUTIONAL, BL_LDPC } bl_code_family;

/* All zero is no code. */
typedef struct {
    bl_code_family family;
    bl_convolutional convolutional;
    bl_ldpc ldpc;
    bl_transport transport; /* where the LDPC code is that of an NR slot */
} bl_code;

/* For a frame of some number of information bits. */
typedef struct {
    size_t sent;    /* coded bits, after any puncturing */
    size_t encoded; /* words that the encoder writes, before it */
    double rate;    /* without a convolutional code's tail */
    size_t blocks;  /* whose iterations are counted; 0 if the decoder does not iterate */
    /* The floats in which the decoder combines a frame's redundancy versions. At 0 the code has
     * only one version, and the receiver adds up its LLRs. */
    size_t soft;
} bl_code_sizes;

/* A frame's LLRs, in the order in which its bits were sent. */
typedef struct {
    size_t bits;            /* information bits */
    const uint32_t *places; /* where each coded bit is among the LLRs */
    size_t length;          /* of the LLRs, padding included. One more follows, which is zero. */
    bool is_alone;          /* frames go to decode_alone */
} bl_code_frame;

/* One frame whose LLRs lie one after another. */
typedef struct {
    const float *llrs;
    double nat;
    int version;
    float *soft; /* what its earlier versions left, or zeros; it is added to. May be NULL. */
} bl_lone_frame;

typedef struct {
    const atomic_bool *cancel;
    uint32_t iterations[BL_LANES]; /* added to */
} bl_decoder_effort;

typedef struct {
    char generators[32], pattern[BL_MAX_GENERATORS * (BL_MAX_PERIOD + 1)]; /* as options; or "" */
    int rate[2];                                                           /* in lowest terms */
} bl_code_description;

typedef struct {
    /* Decoding weighs many LLRs against each other. Without that, only their signs matter, and
     * nothing would gain from interleaving. */
    bool is_soft;
    /* Above 0, the decoder takes LLRs at their word, up to so many nats. At 0 it finds the
     * likeliest codeword whatever their scale, and its metrics may be refined afterwards. */
    double llr_limit;

    bl_code_sizes (*sizes)(const bl_code *code, size_t bits);

    void (*encode)(const bl_code *code, const uint32_t *bits, size_t count, uint32_t *words);
    /* Which of those words each sent bit of a redundancy version is. */
    void (*list_sent)(const bl_code *code, size_t bits, int version, uint32_t *words);

    /* NULL if out of memory. */
    void *(*create_decoder)(bl_arena *arena, const bl_kernels *kernels, const bl_code *code,
                            bl_code_frame frame);
    /* Positive means 0. `nat` is what a true LLR of 1 measures in these LLRs' scale. It is NULL if
     * frames are always alone. */
    void (*decode)(void *decoder, const bl_reals *llrs, double nat, int frames, uint32_t *bits,
                   bl_decoder_effort *effort);
    /* The same for one frame alone. It writes bit 0 of each word, and
     * counts in lane 0. It is NULL if that would take as long as BL_LANES frames do. */
    void (*decode_alone)(void *decoder, const bl_lone_frame *frame, uint32_t *bits,
                         bl_decoder_effort *effort);

    bl_code_description (*describe)(const bl_code *code);

    /* The rest are NULL where the code has nothing to tell. The first is false if out of memory. */
    bool (*spectrum)(const bl_code *code, bl_spectrum *spectrum);
    /* With the sent bits dealt to `streams` streams in turn, whether two codewords can differ only
     * off the streams whose bits are set in `avoided`. */
    bool (*can_avoid)(const bl_code *code, int streams, unsigned avoided);
    /* Whether a frame with no noise always comes back. */
    bool (*is_decodable)(const bl_code *code, size_t bits);
} bl_codec;

extern const bl_codec bl_no_codec, bl_convolutional_codec, bl_ldpc_codec, bl_transport_codec;

/* The functions of the code's family. */
static inline const bl_codec *bl_codec_of(const bl_code *code)
{
    static const bl_codec *const codecs[] = {&bl_no_codec, &bl_convolutional_codec, &bl_ldpc_codec};
    return code->transport.coded_bits ? &bl_transport_codec : codecs[code->family];
}

/* Whether the decoder weighs many LLRs against each other, and does not just take their signs. */
static inline bool bl_code_is_soft(const bl_code *code)
{
    return bl_codec_of(code)->is_soft;
}

/* Whether the decoder relies on the scale of its LLRs, and so on the right noise variance. */
static inline bool bl_code_needs_true_llrs(const bl_code *code)
{
    return bl_codec_of(code)->llr_limit > 0;
}

/* Whether a frame of so many information bits always comes back when there is no noise. */
static inline bool bl_code_is_decodable(const bl_code *code, size_t bits)
{
    return !bl_codec_of(code)->is_decodable || bl_codec_of(code)->is_decodable(code, bits);
}
