/* The syntax of the arrays of a CDL channel, and of what describes a file of paths. */
#include "options/syntax.h"

#include "base/text.h"
#include "options/values.h"

#include <string.h>

static const char *const element_names[] = {"isotropic", "sector", NULL};

static bool read_array(bl_antenna_array *array, char *text, bl_error *error)
{
    uint64_t sizes[3] = {0, 0, 1};
    size_t count = 0;
    bl_error ignored;
    bool are_numbers = true;
    while (text && count < BL_COUNT(sizes))
        are_numbers &= bl_parse_count(bl_text_trim(strsep(&text, "xX*")), 1, BL_MAX_ANTENNAS,
                                      &sizes[count++], &ignored);
    if (text || !are_numbers || count < 2 || sizes[2] > 2 ||
        sizes[0] * sizes[1] * sizes[2] > BL_MAX_ANTENNAS)
        return bl_fail(error,
                       "expected ROWSxCOLUMNS, or ROWSxCOLUMNSx2 for cross-polarised pairs, with "
                       "up to %d antennas",
                       BL_MAX_ANTENNAS);
    array->rows = (int)sizes[0];
    array->columns = (int)sizes[1];
    array->polarisations = (int)sizes[2];
    return true;
}

/* One row of single elements goes without saying. */
static json_t *write_array(const bl_antenna_array *array)
{
    if (array->polarisations == 2)
        return json_sprintf("%dx%dx2", array->rows, array->columns);
    return array->rows > 1 ? json_sprintf("%dx%d", array->rows, array->columns) : NULL;
}

/* Reads one number or two, and returns how many. */
static int read_one_or_two(char *text, const char *unit, double least, double most,
                           double values[2], bl_error *error)
{
    char *items[2];
    const int count = bl_split_list(text, items, 2, error);
    if (count == 0)
        bl_error_set(error, "expected one number or two");
    for (int i = 0; i < count; i++)
        if (!bl_parse_real(items[i], unit, least, most, &values[i], error))
            return 0;
    return BL_MAX(count, 0);
}

static json_t *write_one_or_two(double first, double second, bool has_second)
{
    char texts[2][32];
    bl_text_from_number(first, texts[0]);
    bl_text_from_number(second, texts[1]);
    return json_sprintf("%s%s%s", texts[0], has_second ? "," : "", has_second ? texts[1] : "");
}

static bool read_spacing(bl_antenna_array *array, char *text, bl_error *error)
{
    const int count = read_one_or_two(text, "wavelengths", 0.01, 100, array->spacing, error);
    if (count == 1)
        array->spacing[1] = array->spacing[0];
    return count > 0;
}

static json_t *write_spacing(const bl_antenna_array *array)
{
    const double *spacing = array->spacing;
    const bool is_usual =
        !array->rows || (spacing[0] == BL_DEFAULT_ANTENNA_SPACING && spacing[1] == spacing[0]);
    return is_usual ? NULL : write_one_or_two(spacing[0], spacing[1], spacing[1] != spacing[0]);
}

static bool read_element(bl_antenna_array *array, const char *text, bl_error *error)
{
    int index = 0;
    const bool ok = bl_parse_choice(text, element_names, &index, error);
    array->element = (bl_element_pattern)index;
    return ok;
}

static json_t *write_element(const bl_antenna_array *array)
{
    return array->element == BL_ISOTROPIC ? NULL : json_string(element_names[array->element]);
}

/* Defines the two functions of one side's option. */
#define OPTION_OF_SIDE(prefix, side, name)                                                         \
    bool bl_read_##prefix##_##name(bl_config *config, char *text, bl_error *error)                 \
    {                                                                                              \
        return read_##name(&config->link.channel.arrays[side], text, error);                       \
    }                                                                                              \
    json_t *bl_write_##prefix##_##name(const bl_config *config)                                    \
    {                                                                                              \
        return write_##name(&config->link.channel.arrays[side]);                                   \
    }

OPTION_OF_SIDE(tx, BL_TRANSMITTER, array)
OPTION_OF_SIDE(rx, BL_RECEIVER, array)
OPTION_OF_SIDE(tx, BL_TRANSMITTER, spacing)
OPTION_OF_SIDE(rx, BL_RECEIVER, spacing)
OPTION_OF_SIDE(tx, BL_TRANSMITTER, element)
OPTION_OF_SIDE(rx, BL_RECEIVER, element)

bool bl_read_heading(bl_config *config, char *text, bl_error *error)
{
    double angles[2] = {0, BL_LEVEL_ZENITH};
    const bool ok = read_one_or_two(text, "deg", -360, 360, angles, error) > 0;
    config->link.channel.motion = (bl_direction_angles){.azimuth = angles[0], .zenith = angles[1]};
    return ok;
}

json_t *bl_write_heading(const bl_config *config)
{
    const bl_channel_model *model = &config->link.channel;
    const bool is_level = model->motion.zenith == BL_LEVEL_ZENITH;
    if (!bl_channel_has_arrays(model) || (is_level && model->motion.azimuth == 0))
        return NULL;
    return write_one_or_two(model->motion.azimuth, model->motion.zenith, !is_level);
}

bool bl_read_path_layout(bl_config *config, char *text, bl_error *error)
{
    uint64_t pair[2];
    if (!bl_parse_pair(text, ":", 1, BL_MAX_RECORDED_PATHS, pair, error))
        return bl_fail(error,
                       "expected the paths of a snapshot and the delays of each, as PATHS:DELAYS");
    config->link.channel.recorded_paths = (int)pair[0];
    config->link.channel.recorded_delays = (int)pair[1];
    return true;
}

json_t *bl_write_path_layout(const bl_config *config)
{
    const bl_channel_model *model = &config->link.channel;
    return model->recorded_paths
               ? json_sprintf("%d:%d", model->recorded_paths, model->recorded_delays)
               : NULL;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): all readers have one type */
bool bl_read_nothing(bl_config *config, char *text, bl_error *error)
{
    (void)config;
    (void)text;
    (void)error;
    return true;
}
