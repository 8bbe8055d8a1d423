#include "fec/convolutional.h"

#include <assert.h>
#include <string.h>

size_t bl_convolutional_kept_bits(const bl_convolutional *code, size_t steps)
{
    const size_t period = (size_t)code->period;
    const uint32_t last_period = (1u << steps % period) - 1;
    size_t kept = 0;
    for (int j = 0; j < code->trellis.outputs; j++)
        kept += steps / period * (size_t)__builtin_popcount(code->kept[j]) +
                (size_t)__builtin_popcount(code->kept[j] & last_period);
    return kept;
}

const char *bl_convolutional_tabled_pattern(const bl_trellis *trellis, int k)
{
    enum { RATES = 8 };
    static const struct {
        bl_trellis trellis;
        const char *patterns[RATES];
    } table[] = {
        {{.constraint = 7, .outputs = 2, .generators = {0133, 0171}},
         {NULL, "1:1", "11:10", "110:101", "1111:1000", "11010:10101", NULL, "1111010:1000101"}},
        {{.constraint = 3, .outputs = 2, .generators = {05, 07}},
         {NULL, "1:1", "10:11", "101:110", "1011:1100"}},
        {{.constraint = 7, .outputs = 2, .generators = {0171, 0133}},
         {NULL, "1:1", "10:11", "101:110", "1000:1111", "10101:11010", NULL, "1000101:1111010"}},
        {{.constraint = 3, .outputs = 2, .generators = {07, 05}},
         {NULL, "1:1", "11:10", "110:101", "1100:1011"}},
    };
    for (size_t i = 0; i < sizeof table / sizeof *table; i++)
        if (k >= 0 && k < RATES && memcmp(trellis, &table[i].trellis, sizeof *trellis) == 0)
            return table[i].patterns[k];
    return NULL;
}

void bl_convolutional_set_rate(bl_convolutional *code, int k)
{
    const char *pattern = bl_convolutional_tabled_pattern(&code->trellis, k);
    assert(pattern);
    code->period = k;
    for (int output = 0; output < code->trellis.outputs; output++) {
        code->kept[output] = 0;
        for (int step = 0; step < k; step++)
            code->kept[output] |= (uint32_t)(pattern[output * (k + 1) + step] - '0') << step;
    }
}

static void add_words(uint32_t *restrict sum, const uint32_t *restrict words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sum[i] ^= words[i];
}

void bl_convolutional_encode(const bl_convolutional *code, const uint32_t *bits, size_t count,
                             uint32_t *mother)
{
    const bl_trellis *trellis = &code->trellis;
    const size_t steps = bl_convolutional_steps(code, count);
    for (int j = 0; j < trellis->outputs; j++, mother += steps) {
        memset(mother, 0, steps * sizeof *mother);
        for (int delay = 0; delay < trellis->constraint; delay++)
            if (trellis->generators[j] >> (trellis->constraint - 1 - delay) & 1)
                add_words(mother + delay, bits, count);
    }
}
