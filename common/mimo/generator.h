/* The unitary matrices that spread symbols over subchannels. All are stored by rows, and row 0
 * rides the strongest subchannel. */
#pragma once

#include "modem/constellation.h"

/* Whether a perfect code of this dimension exists. */
bool bl_perfect_exists(int size);

/* Fills G, and returns g, the factor on the entries that wrap around the codeword. */
double complex bl_perfect_generator(int size, double complex *generator);

/* The first so many constellations have an optimized precoder. */
enum { BL_OPTIMIZED_MODULATIONS = BL_64HEX + 1 };

/* Writes the Vandermonde precoder of a size from 1 to 8, by rows. */
void bl_vandermonde_precoder(int size, double complex *theta);

/* Writes the precoder that was optimized for this constellation, of a size from 1 to 8, by rows.
 * Link adaptation may ask for a constellation that has none, and gets Vandermonde's. */
void bl_optimized_precoder(int size, bl_modulation modulation, double complex *theta);

/* The largest entry of M M^H - I. */
double bl_unitarity_error(int size, const double complex *matrix);

/* Whether R is real in the QR of Lambda G for every Lambda: whether each row has one phase. */
bool bl_generator_is_real(int size, const double complex *generator);
