#include "link/receiver/chase.h"

#include "base/error.h"

void bl_combine_attempts(const bl_framing *framing, int frames, double nat, bl_reals *metrics,
                         float *soft)
{
    const size_t places = bl_framing_place_count(framing);
    const double scale = 1 / nat;
    for (int frame = 0; frame < frames; frame++, soft += places)
        for (size_t place = 0; place < places; place++) {
            float *metric = bl_framing_metric(framing, metrics, place, frame);
            soft[place] += (float)BL_MAX(BL_MIN(scale * *metric, BL_CERTAIN_LLR), -BL_CERTAIN_LLR);
            *metric = soft[place];
        }
}
