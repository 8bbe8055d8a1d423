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
    size_t bytes;                        /* of its information bits */
    size_t coded_bits, padded_bits;      /* the second fills whole codewords on every subcarrier */
    size_t codewords, uses;              /* of data, on all subcarriers together */
    size_t subcarriers;                  /* that are used; the flat link has one */
    size_t symbols;                      /* uses of each subcarrier, with the pilots */
    size_t samples;                      /* of one antenna, with the prefixes */
    size_t sent, received;               /* samples of all antennas */
    size_t channel, precoder, effective; /* entries of every H, V and H V that is handed over */
    size_t soft; /* floats in which the receiver combines the frame's attempts */
} bl_frame_sizes;

typedef struct {
    const bl_link *link;
    const bl_format *format;
    bl_frame_sizes sizes;
    bl_resource_map map;
    size_t codeword_bits, codeword_uses;
    size_t subcarrier_codewords; /* on each subcarrier */
    size_t chunk;                /* the codewords that a stage works on at a time */

    /* A segment is the codewords of a subcarrier for which the receiver takes one channel: all of
     * them, or one if the fading moves. H V has a matrix for each. */
    size_t segments, segment_codewords;

    /* The lanes hold one subcarrier of up to BL_LANES frames. But a wide frame goes through the
     * stages alone, and the lanes then hold BL_LANES of its subcarriers. Either is called a tile.
     */
    bool is_wide;
    size_t tiles; /* across the band */
    size_t rows;  /* of bits or of metrics in all tiles, each of BL_LANES lanes */
} bl_framing;

/* The link and the format must outlive the framing, and every stage that is made from it. */
bl_framing bl_framing_of(const bl_link *link, const bl_format *format);

/* The same framing, with subcarriers or with frames in the lanes, whatever would be quicker. The
 * first needs OFDM, and a code that can decode a frame alone. */
bl_framing bl_framing_with_lanes(bl_framing framing, bool holds_subcarriers);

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

/* The samples that a frame is on the air for, on average. */
double bl_link_air_samples(const bl_link *link);

/* The information bits of a frame over its air time, in bit/s/Hz. */
double bl_link_peak_throughput(const bl_link *link);

/* The mean time from one symbol to the next, on a link whose fading moves. */
double bl_framing_symbol_seconds(const bl_framing *framing);

/* The time of one of a segment's symbols, counting from the frame's start. Where the fading moves,
 * a segment has one for each use of a codeword. */
static inline size_t bl_framing_segment_time(const bl_framing *framing, size_t segment, size_t use)
{
    return bl_resource_map_find(&framing->map, BL_DATA, segment * framing->codeword_uses + use)
        .time;
}

/* The mean of those times. */
double bl_framing_segment_middle(const bl_framing *framing, size_t segment);

/* The correlation of the scattered paths between two times in a frame, so many symbols apart. */
double bl_framing_correlation(const bl_framing *framing, double symbols);

/* The values of all antennas that a stage keeps in hand, as bl_lanes. Two such arrays are 24 KiB,
 * which leaves room for their matrices in a first-level cache of 32 KiB. */
enum { BL_CACHED_VALUES = 48 };

/* The frames of a block that go through a stage together: all of them, or one if they are wide. */
typedef struct {
    int first, count;
    int block_frames; /* which lie side by side in the block's arrays */
} bl_portion;

/* The first portion of a block of so many frames. */
static inline bl_portion bl_first_portion(const bl_framing *framing, int block_frames)
{
    return (bl_portion){.count = framing->is_wide ? 1 : block_frames, .block_frames = block_frames};
}

/* A loop over the portions of a block, which declares `portion`. */
#define BL_FOR_PORTIONS(portion, framing, frames)                                                  \
    for (bl_portion portion = bl_first_portion(framing, frames); (portion).first < (frames);       \
         (portion).first += (portion).count)

/* The lanes that one of a portion's tiles fills. */
static inline int bl_framing_lanes(const bl_framing *framing, bl_portion portion, size_t tile)
{
    if (!framing->is_wide)
        return portion.count;
    return tile + 1 < framing->tiles ? BL_LANES
                                     : (int)(framing->sizes.subcarriers - tile * BL_LANES);
}

/* How many places there are for a frame's bits. A wide frame may leave some in its last tile empty.
 */
static inline size_t bl_framing_place_count(const bl_framing *framing)
{
    return framing->is_wide ? framing->rows * BL_LANES : framing->rows;
}

/* The metric at one place, among the rows of a portion. `frame` counts within the portion. */
static inline float *bl_framing_metric(const bl_framing *framing, bl_reals *rows, size_t place,
                                       int frame)
{
    return framing->is_wide ? &rows[place / BL_LANES].lane[place % BL_LANES]
                            : &rows[place].lane[frame];
}

/* Some symbols of one tile: all its pilots, or the data of up to a chunk of codewords. */
typedef struct {
    size_t tile;
    bl_content content;
    size_t first, count; /* among the symbols with that content */
} bl_symbols;

/* Codewords that a stage works on together. */
typedef struct {
    size_t codewords;
    size_t first_row; /* of their bits */
    bl_symbols symbols;
} bl_chunk;

/* The chunk that follows the first `done` codewords of a tile. It stays within a segment. */
static inline bl_chunk bl_framing_chunk(const bl_framing *framing, size_t tile, size_t done)
{
    const size_t left = framing->segment_codewords - done % framing->segment_codewords;
    const size_t codewords = left < framing->chunk ? left : framing->chunk;
    return (bl_chunk){.codewords = codewords,
                      .first_row =
                          (tile * framing->subcarrier_codewords + done) * framing->codeword_bits,
                      .symbols = {.tile = tile,
                                  .content = BL_DATA,
                                  .first = done * framing->codeword_uses,
                                  .count = codewords * framing->codeword_uses}};
}

/* The training symbols that the frame carries. Returns NULL if the arena is out of memory. */
const bl_pilots *bl_framing_pilots(const bl_framing *framing, bl_arena *arena);

/* The rows count through one tile's codewords, and then through the next one's. A bit's place is
 * its row, or in a wide frame BL_LANES times that plus its lane. In time, codeword c is on
 * subcarrier c mod U. This gives the place of the bit with that number in time. */
uint32_t bl_framing_place(const bl_framing *framing, uint32_t bit);

/* Makes the table of the place at which each coded bit, and then each padding bit, is sent. Returns
 * NULL if the arena is out of memory. */
const uint32_t *bl_framing_places(const bl_framing *framing, bl_arena *arena);

/* Makes the table of the word that is sent at each place: one of the encoder's, or one of the
 * padding's, which follow them. It takes the table of places. Returns NULL if the arena is out of
 * memory. */
const uint32_t *bl_framing_sources(const bl_framing *framing, const uint32_t *places, int version,
                                   bl_arena *arena);

/* Makes a slot's table of the places at which the mapper takes the opposite of the coded bit, as 1
 * or 0. That is NR's scrambling, and one more change for every bit, since NR's QAM labels are the
 * opposites of ours. It takes the table of places. Returns NULL if the arena is out of memory. */
const uint8_t *bl_framing_flips(const bl_framing *framing, const uint32_t *places, bl_arena *arena);
