/* The condition for full diversity: the strongest subchannel must see every symbol error. */
#pragma once

#include "modem/constellation.h"

typedef struct {
    double least;  /* min |row . (x - x')|^2 over x != x'; exactly 0 where the condition fails */
    bool is_exact; /* else only the smaller differences were tried, and `least` is an upper bound */
} bl_weight;

/* Finds the least weight that the generator's row gives to a difference of symbol vectors. `budget`
 * bounds the time and the memory, in list entries. Returns false if out of memory. */
bool bl_least_weight(const double complex *row, int size, const bl_constellation *constellation,
                     size_t budget, bl_weight *weight);
