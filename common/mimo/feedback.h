/* The standards' ways of sending V back in a few bits. */
#pragma once

#include "kernels/kernels.h"

typedef enum { BL_NO_CODEBOOK, BL_NR_CODEBOOK } bl_codebook;

/* All zero is exact. */
typedef struct {
    int psi_bits, phi_bits; /* of 802.11's Givens angles */
    bl_codebook codebook;
    int group; /* neighbouring subcarriers that share the V of their middle one; 0 is 1 */
} bl_feedback;

/* The bits for one V, or 0 if it is exact. */
int bl_feedback_bits(const bl_feedback *feedback, int antennas, int streams);

/* Replaces V (antennas x streams, by rows) by what its rounded Givens angles give back. That also
 * turns each column so that its last entry is real. */
void bl_givens_round(double complex *v, int antennas, int streams, int psi_bits, int phi_bits);

/* Does what bl_givens_round does to the V in each lane, but much faster. */
void bl_givens_round_lanes(const bl_kernels *kernels, const bl_feedback *feedback, int antennas,
                           int streams, int frames, bl_lanes *v);

/* The entries of the NR codebook, or 0 if it has none for this size. */
int bl_codebook_size(int antennas, int streams);

/* Writes one entry of the NR codebook, antennas x streams, with columns of unit length. */
void bl_codebook_entry(int antennas, int streams, int index, float complex *v);

/* All the entries of the NR codebook for this size, of which there may be none. */
bl_precoders bl_codebook_list(int antennas, int streams);

/* Writes in each lane the entry with the greatest sum of log(1 + SINR) after MMSE. H is rows x
 * antennas. */
void bl_codebook_choose(const bl_kernels *kernels, const bl_precoders *codebook, const bl_lanes *h,
                        int rows, double noise, int frames, bl_lanes *v);
