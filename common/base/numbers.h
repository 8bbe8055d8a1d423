/* Small pieces of arithmetic on whole numbers. */
#pragma once

#include <stdint.h>

/* The largest number that divides both. If one of them is 0, it is the other. */
static inline uint64_t bl_greatest_common_divisor(uint64_t a, uint64_t b)
{
    while (b) {
        const uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}
