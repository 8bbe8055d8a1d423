#include "fec/gold.h"

/* Each register holds its next 31 bits, the earliest lowest. The recurrences reach 3 bits ahead, so
 * up to 28 new bits follow at once. */
enum { LENGTH = 31, STEP = 25, SKIPPED = 1600 };
_Static_assert(SKIPPED % STEP == 0, "the sequence starts at a whole step");

static uint32_t advance(uint32_t bits, uint32_t feedback)
{
    return bits >> STEP | (feedback & ((1u << STEP) - 1)) << (LENGTH - STEP);
}

void bl_gold_sequence(uint32_t start, size_t count, uint8_t *bits)
{
    uint32_t first = 1, second = start;
    for (size_t time = 0; time < SKIPPED + count; time += STEP) {
        if (time >= SKIPPED) {
            const size_t done = time - SKIPPED, part = count - done < STEP ? count - done : STEP;
            for (size_t i = 0; i < part; i++)
                bits[done + i] = (first ^ second) >> i & 1;
        }
        first = advance(first, first ^ first >> 3);
        second = advance(second, second ^ second >> 1 ^ second >> 2 ^ second >> 3);
    }
}
