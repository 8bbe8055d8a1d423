/* The condition for full diversity: the strongest subchannel must see every symbol error. */
#pragma once

#include "modem/constellation.h"

typedef struct {
    double least;  /* min |row . (x - x')|^2 over x != x'; exactly 0 where the condition fails */
    bool is_exact; /* else only the smaller differences were tried, and `least` is an upper bound */
} bl_weight;

/* `budget` bounds the time and the memory, in list entries. False if out of memory. */
bool bl_least_weight(const double complex *row, int size, const bl_constellation *constellation,
                     size_t budget, bl_weight *weight);
