/* A format is what a transmitter may choose anew for each transmission: its streams,
 * constellations, powers, code and pilots. The antennas, the channel and the receiver's methods
 * belong to the link. */
#pragma once

#include "fec/code.h"
#include "mimo/layout.h"
#include "mimo/power.h"
#include "ofdm/resource_map.h"

/* The choices of NR's shared channel. All zero is a frame of our own. */
typedef struct {
    int resource_blocks;
    int mcs, mcs_table;
    int dmrs_symbols;
    int rnti; /* which chooses the scrambling */
} bl_slot;

/* One of the formats that link adaptation chooses among. */
typedef struct {
    int streams, mcs;
} bl_choice;

typedef struct {
    bl_choice choice; /* all zero unless the link adapts */
    bl_slot slot;
    bl_grouping grouping;
    bl_power power;
    bl_code code;
    size_t frame_bits;   /* information bits */
    size_t data_symbols; /* that padding fills the frame up to, or 0 for as few as will do */
    uint64_t interleaver_seed;
    int pilots; /* symbols; without any, the receiver is told H V */
} bl_format;

/* Whether a frame is one of NR's slots. */
static inline bool bl_format_is_slot(const bl_format *format)
{
    return format->slot.resource_blocks > 0;
}

/* The most iterations of an LDPC decoder, unless the user says. Flooding needs about twice as many
 * as a layered schedule. So does HARQ in a slot, which works where many blocks are only just
 * decodable. */
static inline int bl_format_default_iterations(const bl_format *format)
{
    return format->code.ldpc.algorithm == BL_SUM_PRODUCT || bl_format_is_slot(format) ? 50 : 25;
}

/* Fills in the constellation, the code, the frame's bits and the pilots, as the slot's choices and
 * the streams decide them. The decoder's options stay as they are. */
void bl_format_fill_slot(bl_format *format);

/* What the code makes of one frame's information bits. */
bl_code_sizes bl_format_code_sizes(const bl_format *format);

/* The coded bits that one space-time codeword carries. */
size_t bl_format_codeword_bits(const bl_format *format);

/* The coded bits in one use of the channel. */
double bl_format_use_bits(const bl_format *format);

/* The information bits in one use of the channel, at the code's rate. It leaves out the pilots, the
 * prefixes and the padding. */
double bl_format_efficiency(const bl_format *format);

/* N0 at this SNR. Each stream has unit energy, and the SNR is their total over N0. */
double bl_format_noise(const bl_format *format, double snr_db);

/* Places the format's pilots among so many data symbols. */
bl_resource_map bl_format_resource_map(const bl_format *format, size_t data_symbols);

/* Writes one stream's points by the labels that its sent bits have, which in a slot are NR's.
 * Returns the bits of a label. */
int bl_format_points(const bl_format *format, int stream, float complex points[BL_MAX_POINTS]);

/* Which bit of our own label a bit of NR's is. NR takes a symbol's bits for the two axes in turn,
 * and our labels have one axis after the other. Each bit also has the opposite value. */
static inline uint32_t bl_nr_bit_in_our_label(uint32_t bit, uint32_t symbol_bits)
{
    return bit / 2 + bit % 2 * (symbol_bits / 2);
}
