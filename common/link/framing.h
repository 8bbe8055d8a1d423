/* How a link carries the frames of one format: their sizes, and the place of every bit.
 *
 * The stages exchange plain arrays, which are also what crosses the wire:
 *   samples   blocks of 32 frames (the last may have fewer), each [time][antenna][frame];
 *   matrices  [frame][row][column], or with OFDM blocks of [subcarrier][row][column][frame];
 *   bytes     [frame][byte], first bit highest, each frame filled up with zeros. */
#pragma once

#include "link/link.h"
#include "ofdm/pilots.h"

/* The sizes of one frame. */
typedef struct {
    size_t bytes;                   /* of its information bits */
    size_t coded_bits, padded_bits; /* the second fills whole codewords on every subcarrier */
    size_t codewords, uses;         /* of data, on all subcarriers together */
    size_t subcarriers;             /* that are used; the flat link has one */
    size_t symbols;                 /* uses of each subcarrier, with the pilots */
    size_t samples;                 /* of one antenna, with the prefixes: the frame's air time */
    size_t sent, received;          /* samples of all antennas */
    size_t channel, precoder, effective; /* entries of every H, V and H V that is handed over */
} bl_frame_sizes;

typedef struct {
    const bl_link *link;
    const bl_format *format;
    bl_frame_sizes sizes;
    bl_resource_map map;
    size_t codeword_bits, codeword_uses;
    size_t subcarrier_codewords; /* on each subcarrier */
    size_t chunk;                /* the codewords that a stage works on at a time */
} bl_framing;

/* The link and the format must outlive the framing, and every stage that is made from it. */
bl_framing bl_framing_of(const bl_link *link, const bl_format *format);

/* The framing of the link's own format. */
static inline bl_framing bl_link_framing(const bl_link *link)
{
    return bl_framing_of(link, &link->format);
}

/* The sizes of a frame in the link's own format. */
static inline bl_frame_sizes bl_link_sizes(const bl_link *link)
{
    return bl_link_framing(link).sizes;
}

/* The values of all antennas that a stage keeps in hand, as bl_lanes. Two such arrays are 24 KiB,
 * which leaves room for their matrices in a first-level cache of 32 KiB. */
enum { BL_CACHED_VALUES = 48 };

/* Some symbols of one subcarrier: all its pilots, or the data of up to a chunk of codewords. */
typedef struct {
    size_t subcarrier;
    bl_content content;
    size_t first, count; /* among the symbols with that content */
} bl_symbols;

/* Codewords that a stage works on together. */
typedef struct {
    size_t codewords;
    size_t first_place; /* of their bits */
    bl_symbols symbols;
} bl_chunk;

/* The chunk that follows the first `done` codewords of a subcarrier. */
static inline bl_chunk bl_framing_chunk(const bl_framing *framing, size_t subcarrier, size_t done)
{
    const size_t left = framing->subcarrier_codewords - done;
    const size_t codewords = left < framing->chunk ? left : framing->chunk;
    return (bl_chunk){
        .codewords = codewords,
        .first_place = (subcarrier * framing->subcarrier_codewords + done) * framing->codeword_bits,
        .symbols = {.subcarrier = subcarrier,
                    .content = BL_DATA,
                    .first = done * framing->codeword_uses,
                    .count = codewords * framing->codeword_uses}};
}

/* The training symbols that the frame carries. */
bl_pilots bl_framing_pilots(const bl_framing *framing);

/* A bit's place counts through one subcarrier's codewords, and then through the next one's. In time,
 * codeword c is on subcarrier c mod U. This gives the place of the bit with that number in time. */
uint32_t bl_framing_place(const bl_framing *framing, uint32_t bit);

/* Makes the table of the place at which each coded bit, and then each padding bit, is sent. Returns
 * NULL if the arena is out of memory. */
const uint32_t *bl_framing_places(const bl_framing *framing, bl_arena *arena);

/* Makes the table of the word that is sent at each place: one of the encoder's, or one of the
 * padding's, which follow them. It takes the table of places. Returns NULL if the arena is out of
 * memory. */
const uint32_t *bl_framing_sources(const bl_framing *framing, const uint32_t *places, bl_arena *arena);
