#include "air/control.h"

#include <math.h>

/* On a slope, a value is held for this long, but for no more than so many samples. A gain that
 * falls by 100 dB a second is then within 0.005 dB of its line. */
static const double HELD_SECONDS = 1e-4;
enum { MOST_HELD_SAMPLES = 256 };

/* A row this close to a sample's time counts from that sample, whichever way it was rounded. */
static const double SLACK_SAMPLES = 1e-3;

bool bl_control_update(bl_control *control, uint64_t sample, double sample_rate)
{
    if (control->trace.count == 0) {
        control->due = UINT64_MAX;
        return false;
    }
    bool is_level;
    const double seconds = ((double)sample + SLACK_SAMPLES) / sample_rate;
    const double next_row = bl_trace_next_row(&control->trace, seconds, &is_level);
    double held = ceil(next_row * sample_rate - SLACK_SAMPLES) - (double)sample;
    if (!is_level)
        held = fmin(held, fmin(floor(HELD_SECONDS * sample_rate), MOST_HELD_SAMPLES));
    held = fmin(fmax(held, 1), 0x1p52);

    const double before = control->value;
    const double until_middle = is_level ? 0 : (held - 1) / 2 / sample_rate;
    control->value = bl_trace_at(&control->trace, seconds + until_middle);
    control->due = sample + (uint64_t)held;
    return control->value != before;
}

bool bl_control_steer(bl_control *control, double value, double seconds, uint64_t sample,
                      double sample_rate)
{
    const double now = (double)sample / sample_rate;
    const bool slopes = seconds > 0 && isfinite(control->value) && isfinite(value);
    control->trace.count = 0;
    control->due = sample;
    return (!slopes || bl_trace_add(&control->trace, now, control->value)) &&
           bl_trace_add(&control->trace, slopes ? now + seconds : now, value);
}

double bl_control_largest(const bl_control *control)
{
    double largest = control->value;
    for (size_t i = 0; i < control->trace.count; i++)
        largest = fmax(largest, control->trace.rows[i].value);
    return largest;
}
