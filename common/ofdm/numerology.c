#include "ofdm/numerology.h"

#include <stddef.h>

const char *const bl_ofdm_names[] = {"wifi20", "wifi40", "wifi80", "wifi160", "nr5",
                                     "nr10",   "nr20",   "nr40",   "nr100",   NULL};

/* Wi-Fi has the data subcarriers of 802.11n and ac. NR has the normal prefix, and the resource
 * blocks that a channel of so many MHz holds at that spacing. */
const bl_ofdm bl_ofdm_presets[] = {
    {64, 52, 16, 312.5e3},    {128, 108, 32, 312.5e3}, {256, 234, 64, 312.5e3},
    {512, 468, 128, 312.5e3}, {512, 300, 36, 15e3},    {1024, 624, 72, 15e3},
    {1024, 612, 72, 30e3},    {2048, 1272, 144, 30e3}, {4096, 3276, 288, 30e3}};

int bl_ofdm_preset(const bl_ofdm *ofdm)
{
    for (int i = 0; bl_ofdm_names[i]; i++) {
        const bl_ofdm *p = &bl_ofdm_presets[i];
        if (p->size == ofdm->size && p->used == ofdm->used && p->prefix == ofdm->prefix &&
            p->spacing == ofdm->spacing)
            return i;
    }
    return -1;
}
