#include "ofdm/numerology.h"

#include <stddef.h>

const char *const bl_ofdm_names[] = {"wifi20", "wifi40", "wifi80", "wifi160", "nr5",
                                     "nr10",   "nr20",   "nr40",   "nr100",   NULL};

/* Wi-Fi has the data subcarriers of 802.11n and ac. NR has the normal prefix, and the resource
 * blocks that a channel of so many MHz holds at that spacing. */
const bl_ofdm bl_ofdm_presets[] = {
    {.size = 64, .used = 52, .prefix = 16, .spacing = 312.5e3},
    {.size = 128, .used = 108, .prefix = 32, .spacing = 312.5e3},
    {.size = 256, .used = 234, .prefix = 64, .spacing = 312.5e3},
    {.size = 512, .used = 468, .prefix = 128, .spacing = 312.5e3},
    {.size = 512, .used = 300, .prefix = 36, .spacing = 15e3},
    {.size = 1024, .used = 624, .prefix = 72, .spacing = 15e3},
    {.size = 1024, .used = 612, .prefix = 72, .spacing = 30e3},
    {.size = 2048, .used = 1272, .prefix = 144, .spacing = 30e3},
    {.size = 4096, .used = 3276, .prefix = 288, .spacing = 30e3},
};

int bl_ofdm_preset(const bl_ofdm *ofdm)
{
    for (int i = 0; bl_ofdm_names[i]; i++) {
        const bl_ofdm *p = &bl_ofdm_presets[i];
        if (p->size == ofdm->size && p->used == ofdm->used && p->prefix == ofdm->prefix &&
            p->spacing == ofdm->spacing && !ofdm->uses_centre)
            return i;
    }
    return -1;
}
