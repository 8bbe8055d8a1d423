/* The arrays of a CDL channel, and its motion. */
#include "options/rules.h"

#include "base/log.h"
#include "base/text.h"
#include "options/conflicts.h"
#include "options/table.h"
#include "options/values.h"

#include <math.h>

static bool read_speed(const bl_setting *speed, double *metres_a_second, bl_error *error)
{
    const double fastest = 1e4, kilometres_an_hour = 1 / 3.6;
    double number;
    if (bl_text_number(speed->value, NULL, &number) && number > 0)
        bl_log_once("note: --speed %s is taken as m/s; write %skm/h for kilometres an hour",
                    speed->value, speed->value);
    if (bl_parse_real(speed->value, "m/s", 0, fastest, metres_a_second, error))
        return true;
    if (bl_parse_real(speed->value, "km/h", 0, fastest / kilometres_an_hour, &number, error)) {
        *metres_a_second = number * kilometres_an_hour;
        return true;
    }
    bl_error_set(error, "expected a speed such as 30km/h or 8.3m/s, up to %g m/s", fastest);
    return bl_setting_blame(speed, error);
}

bool bl_prepare_speed(bl_settings *settings, bl_error *error)
{
    const double speed_of_light = 299792458;
    const bl_setting *speed = bl_settings_find(settings, "speed"),
                     *carrier = bl_settings_find(settings, "carrier"),
                     *doppler = bl_settings_find(settings, "doppler");
    double metres_a_second = 0, hertz = 0;
    if (!speed && carrier && !doppler) {
        bl_error_set(error, "this needs --speed");
        return bl_setting_blame(carrier, error);
    }
    if (!speed || (doppler && doppler->layer > speed->layer))
        return true;
    if (!carrier || (doppler && doppler->layer == speed->layer)) {
        bl_error_set(error, carrier ? "give either this or --doppler, not both"
                                    : "this needs --carrier, such as 3.5GHz");
        return bl_setting_blame(speed, error);
    }
    if (!bl_parse_real(carrier->value, "Hz", 1e6, 1e12, &hertz, error)) {
        bl_text_append(error->text, sizeof error->text, ", such as 3.5GHz");
        return bl_setting_blame(carrier, error);
    }
    if (!read_speed(speed, &metres_a_second, error))
        return false;
    char shift[32];
    snprintf(shift, sizeof shift, "%.6g", metres_a_second * hertz / speed_of_light);
    const int layer = speed->layer;
    bl_settings_drop(settings, "speed");
    return bl_settings_put(settings, &bl_option_named("doppler")->flag, shift,
                           "the Doppler shift of --speed", layer, error);
}

/* An array sets its side's antennas, unless those are stated no earlier than it is. */
static bool resolve_side(bl_antenna_array *array, int *antennas, const char *name,
                         const bl_settings *settings, bl_error *error)
{
    const bl_setting *given = bl_settings_find(settings, name),
                     *stated = bl_settings_find(settings, "antennas");
    if (!given) {
        array->rows = array->polarisations = 1;
        array->columns = *antennas;
    }
    if (!(array->spacing[0] > 0))
        array->spacing[0] = array->spacing[1] = BL_DEFAULT_ANTENNA_SPACING;
    const int count = bl_array_places(array) * array->polarisations;
    if (count != *antennas && given && stated && stated->layer >= given->layer) {
        bl_error_set(error, "this has %d antennas, but --antennas gives that side %d", count,
                     *antennas);
        return bl_setting_blame(given, error);
    }
    *antennas = count;
    return true;
}

bool bl_resolve_arrays(bl_channel_model *channel, const bl_settings *settings, bl_error *error)
{
    if (!bl_settings_find(settings, "profile") || !bl_channel_has_arrays(channel))
        return true;
    if (!bl_settings_find(settings, "motion-direction"))
        channel->motion = (bl_direction_angles){.zenith = BL_LEVEL_ZENITH};
    return resolve_side(&channel->arrays[BL_TRANSMITTER], &channel->tx_antennas, "tx-array",
                        settings, error) &&
           resolve_side(&channel->arrays[BL_RECEIVER], &channel->rx_antennas, "rx-array", settings,
                        error);
}
