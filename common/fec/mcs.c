#include "fec/mcs.h"

#include <assert.h>
#include <math.h>

/* Tables 5.1.3.1-1 to -3. */
static const bl_mcs tables[BL_MCS_TABLES][BL_MOST_MCS] = {
    {{2, 120}, {2, 157}, {2, 193}, {2, 251}, {2, 308}, {2, 379}, {2, 449}, {2, 526},
     {2, 602}, {2, 679}, {4, 340}, {4, 378}, {4, 434}, {4, 490}, {4, 553}, {4, 616},
     {4, 658}, {6, 438}, {6, 466}, {6, 517}, {6, 567}, {6, 616}, {6, 666}, {6, 719},
     {6, 772}, {6, 822}, {6, 873}, {6, 910}, {6, 948}},
    {{2, 120}, {2, 193}, {2, 308}, {2, 449}, {2, 602}, {4, 378},   {4, 434},
     {4, 490}, {4, 553}, {4, 616}, {4, 658}, {6, 466}, {6, 517},   {6, 567},
     {6, 616}, {6, 666}, {6, 719}, {6, 772}, {6, 822}, {6, 873},   {8, 682.5},
     {8, 711}, {8, 754}, {8, 797}, {8, 841}, {8, 885}, {8, 916.5}, {8, 948}},
    {{2, 30},  {2, 40},  {2, 50},  {2, 64},  {2, 78},  {2, 99},  {2, 120}, {2, 157},
     {2, 193}, {2, 251}, {2, 308}, {2, 379}, {2, 449}, {2, 526}, {2, 602}, {4, 340},
     {4, 378}, {4, 434}, {4, 490}, {4, 553}, {4, 616}, {6, 438}, {6, 466}, {6, 517},
     {6, 567}, {6, 616}, {6, 666}, {6, 719}, {6, 772}}};

/* Table 5.1.3.2-1. */
static const short short_sizes[] = {
    24,   32,   40,   48,   56,   64,   72,   80,   88,   96,   104,  112,  120,  128,  136,  144,
    152,  160,  168,  176,  184,  192,  208,  224,  240,  256,  272,  288,  304,  320,  336,  352,
    368,  384,  408,  432,  456,  480,  504,  528,  552,  576,  608,  640,  672,  704,  736,  768,
    808,  848,  888,  928,  984,  1032, 1064, 1128, 1160, 1192, 1224, 1256, 1288, 1320, 1352, 1416,
    1480, 1544, 1608, 1672, 1736, 1800, 1864, 1928, 2024, 2088, 2152, 2216, 2280, 2408, 2472, 2536,
    2600, 2664, 2728, 2792, 2856, 2976, 3104, 3240, 3368, 3496, 3624, 3752, 3824};

int bl_mcs_count(int table)
{
    assert(table >= 1 && table <= BL_MCS_TABLES);
    return tables[table - 1][BL_MOST_MCS - 1].symbol_bits ? BL_MOST_MCS : BL_MOST_MCS - 1;
}

bl_mcs bl_mcs_at(int table, int index)
{
    assert(index >= 0 && index < bl_mcs_count(table));
    return tables[table - 1][index];
}

/* Clause 5.1.3.2, whose numbers these are. */
size_t bl_transport_block_bits(bl_mcs mcs, int layers, int elements, int resource_blocks)
{
    const double rate = mcs.rate / 1024;
    const double wanted = fmin(elements, 156) * resource_blocks * rate * mcs.symbol_bits * layers;
    if (wanted <= 3824) {
        const double step = ldexp(1, (int)fmax(3, ilogb(wanted) - 6));
        const short *size = short_sizes;
        while (*size < step * floor(wanted / step))
            size++;
        return (size_t)*size;
    }
    const double step = ldexp(1, ilogb(wanted - 24) - 5);
    const double rounded = fmax(3840, step * floor((wanted - 24) / step + 0.5));
    const double blocks = rate <= 0.25     ? ceil((rounded + 24) / 3816)
                          : rounded > 8424 ? ceil((rounded + 24) / 8424)
                                           : 1;
    return (size_t)(8 * blocks * ceil((rounded + 24) / (8 * blocks)) - 24);
}

bl_wifi_mcs bl_wifi_mcs_at(int index)
{
    static const bl_wifi_mcs schemes[BL_WIFI_MCS_COUNT] = {
        {1, {1, 2}}, {2, {1, 2}}, {2, {3, 4}}, {4, {1, 2}}, {4, {3, 4}},  {6, {2, 3}},
        {6, {3, 4}}, {6, {5, 6}}, {8, {3, 4}}, {8, {5, 6}}, {10, {3, 4}}, {10, {5, 6}}};
    assert(index >= 0 && index < BL_WIFI_MCS_COUNT);
    return schemes[index];
}
