#include "network/quantities.h"

#include "base/text.h"
#include "options/values.h"

#include <math.h>

/* Levels in this range leave room in a float for any sample that is accepted. */
static const double LEAST_DB = -300, MOST_DB = 150;
static const double LONGEST_DELAY_SECONDS = 1;

typedef struct {
    bl_flag flag;
    const char *unit;
} quantity_row;

static const quantity_row rows[BL_QUANTITIES] = {
    [BL_GAIN] = {.flag = {.name = "gain",
                          .value = "DB",
                          .help = "of the link, on top of its fading (default 0)"},
                 .unit = "dB"},
    [BL_DELAY] = {.flag = {.name = "delay",
                           .value = "SECONDS",
                           .help = "of all its paths, such as 5us or 270ms"},
                  .unit = "s"},
    [BL_FREQUENCY_SHIFT] = {.flag = {.name = "frequency-shift",
                                     .value = "HZ",
                                     .help = "moves the whole signal in frequency"},
                            .unit = "Hz"},
    [BL_DOPPLER] = {.flag = {.name = "doppler",
                             .value = "HZ",
                             .help = "the fading's largest Doppler shift (default 0, for one draw "
                                     "of the channel that never changes)"},
                    .unit = "Hz"},
    [BL_NOISE_POWER] = {.flag = {.name = "noise-power",
                                 .value = "DB",
                                 .help = "at each receive antenna, over the whole sample rate; 0 "
                                         "dB is a variance of 1 (default: off)"},
                        .unit = "dB"},
};
const bl_flag_table bl_quantity_flags = BL_FLAG_TABLE("What can change while it runs", rows);

const char *bl_quantity_name(bl_quantity quantity)
{
    return rows[quantity].flag.name;
}

const char *bl_quantity_unit(bl_quantity quantity)
{
    return rows[quantity].unit;
}

bool bl_quantity_parse(bl_quantity quantity, const char *text, double sample_rate, double *value,
                       bl_error *error)
{
    const char *unit = rows[quantity].unit;
    if (quantity == BL_DELAY)
        return bl_parse_real(text, unit, 0, LONGEST_DELAY_SECONDS, value, error);
    if (quantity == BL_FREQUENCY_SHIFT)
        return bl_parse_real(text, unit, -sample_rate / 2, sample_rate / 2, value, error);
    if (quantity == BL_DOPPLER)
        return bl_parse_real(text, unit, 0, sample_rate / 4, value, error);
    if (quantity == BL_NOISE_POWER &&
        bl_text_is_one_of(text, (const char *const[]){"off", "none", NULL})) {
        *value = -INFINITY;
        return true;
    }
    return bl_parse_real(text, unit, LEAST_DB, MOST_DB, value, error);
}

bool bl_quantity_check_link(bl_quantity quantity, const bl_air_link *link, bl_error *error)
{
    return quantity != BL_DOPPLER || bl_channel_fades(&link->channel.model) ||
           bl_fail(error,
                   "a Doppler shift needs a channel that fades, and not awgn or a file of paths");
}
