/* Square QAM with Gray labels, HEX with nearly Gray labels, and BPSK, which is one row of HEX. */
#pragma once

#include "kernels/kernels.h"

typedef enum {
    BL_4QAM,
    BL_16QAM,
    BL_64QAM,
    BL_256QAM,
    BL_4HEX,
    BL_8HEX,
    BL_16HEX,
    BL_64HEX,
    BL_BPSK,
    BL_1024QAM,
    BL_MODULATIONS
} bl_modulation;

/* "4qam" and so on, with NULL after the last. */
extern const char *const bl_modulation_names[];

enum { BL_MAX_ROWS = 32 };

/* Both families are rows of evenly spaced points. In units of the two spacings, point k of row r
 * is at (rows[r].first + k, first_row + r). */
typedef struct {
    bl_modulation modulation;
    bl_alphabet alphabet;
    double step, row_step;
    int row_count;
    double first_row;
    struct {
        double first;
        int count;
        uint16_t labels[BL_MAX_ROWS];
    } rows[BL_MAX_ROWS];
} bl_constellation;

/* The bits in one symbol. */
int bl_modulation_bits(bl_modulation modulation);

/* Whether the constellation is a square QAM, whose two axes are independent. */
static inline bool bl_modulation_is_qam(bl_modulation modulation)
{
    return modulation <= BL_256QAM || modulation == BL_1024QAM;
}

/* Fills in the points and labels of a constellation, with unit mean energy. */
void bl_constellation_init(bl_constellation *constellation, bl_modulation modulation);
