/* A format is what a transmitter may choose anew for each transmission: its streams,
 * constellations, powers, code and pilots. The antennas, the channel and the receiver's methods
 * belong to the link. */
#pragma once

#include "fec/code.h"
#include "mimo/layout.h"
#include "mimo/power.h"
#include "ofdm/resource_map.h"

typedef struct {
    bl_grouping grouping;
    bl_power power;
    bl_code code;
    size_t frame_bits; /* information bits */
    uint64_t interleaver_seed;
    int pilots; /* symbols; without any, the receiver is told H V */
} bl_format;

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
