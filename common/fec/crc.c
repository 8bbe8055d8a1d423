#include "fec/crc.h"

const bl_crc bl_crc_16 = {.length = 16, .polynomial = 0x1021};
const bl_crc bl_crc_24a = {.length = 24, .polynomial = 0x864CFB};
const bl_crc bl_crc_24b = {.length = 24, .polynomial = 0x800063};

/* A long division. Each bit of the quotient is that of the data, plus the earlier ones that the
 * polynomial's terms reach. */
void bl_crc_append(bl_crc crc, uint32_t *words, size_t count)
{
    enum { RING = 32 }; /* a power of two that holds the longest check */
    size_t lags[RING];
    int terms = 0;
    for (int power = 0; power < crc.length; power++)
        if (crc.polynomial >> power & 1)
            lags[terms++] = (size_t)(crc.length - power);

    uint32_t quotient[RING] = {0};
    for (size_t i = 0; i < count + (size_t)crc.length; i++) {
        uint32_t sum = 0;
        for (int term = 0; term < terms; term++)
            sum ^= quotient[(i - lags[term]) % RING];
        quotient[i % RING] = i < count ? words[i] ^ sum : 0;
        if (i >= count)
            words[i] = sum;
    }
}

bool bl_crc_holds(bl_crc crc, const uint32_t *words, size_t count)
{
    const uint32_t polynomial = crc.polynomial << (32 - crc.length);
    uint32_t remainder = 0; /* in the highest bits */
    for (size_t i = 0; i < count; i++)
        remainder = remainder << 1 ^ (-((remainder >> 31 ^ words[i]) & 1) & polynomial);
    return remainder == 0;
}
