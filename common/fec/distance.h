/* What the error events of a punctured code look like. An error event is a path that leaves
 * state 0 at any step of the puncturing period, and ends on its first return there. */
#pragma once

#include "fec/convolutional.h"

enum { BL_SPECTRUM_TERMS = 5 };

typedef struct {
    int free_distance;
    double paths[BL_SPECTRUM_TERMS];       /* at distances free_distance, free_distance + 1, ... */
    double information[BL_SPECTRUM_TERMS]; /* their total information weight */
} bl_spectrum;

/* Whether some input with endlessly many ones is sent with only finitely many. */
bool bl_convolutional_is_catastrophic(const bl_convolutional *code);

/* Finds the free distance and the first terms of the distance spectrum. The code must not be
 * catastrophic. Returns false if out of memory. */
bool bl_convolutional_spectrum(const bl_convolutional *code, bl_spectrum *spectrum);

/* With the sent bits dealt to `streams` streams in turn, whether some error event has no one on
 * the streams whose bits are set in `avoided`. */
bool bl_convolutional_can_avoid(const bl_convolutional *code, int streams, unsigned avoided);
