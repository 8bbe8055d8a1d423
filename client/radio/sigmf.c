#include "radio/sigmf.h"

#include "base/log.h"
#include "base/text.h"
#include "kernels/kernels.h"
#include "output/sigmf_meta.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Some programs write their numbers as text. NaN if the member is missing. */
static bool read_number(const json_t *object, const char *key, double *value, bl_error *error)
{
    const json_t *member = json_object_get(object, key);
    *value = bl_number(object, key);
    return !member || json_is_null(member) || json_is_number(member) ||
           (json_is_string(member) && bl_text_number(json_string_value(member), "Hz", value)) ||
           bl_fail(error, "its %s is not a number", key);
}

static bool has_only_samples(const json_t *meta)
{
    const json_t *global = json_object_get(meta, "global"),
                 *captures = json_object_get(meta, "captures");
    bool has_more =
        json_object_get(global, "core:dataset") || bl_number(global, "core:trailing_bytes") > 0;
    for (size_t i = 0; i < json_array_size(captures); i++)
        has_more |= bl_number(json_array_get(captures, i), "core:header_bytes") > 0;
    return !has_more;
}

static bool describe_port(bl_radio_port *port, const json_t *meta, bl_error *error)
{
    const json_t *global = json_object_get(meta, "global"),
                 *capture = json_array_get(json_object_get(meta, "captures"), 0);
    const char *type = bl_string(global, "core:datatype");
    bl_sample_format format;
    double channels;
    if (!bl_sample_format_parse(&format, type))
        return bl_fail(error,
                       "its core:datatype is '%.20s', and complex samples are needed, such as "
                       "cf32_le or ci16_le",
                       type);
    if (port->format.bits && !bl_same_sample_format(format, port->format))
        bl_log("note: %s is read as its metadata says, %s, whatever --input-format says",
               port->name, type);
    port->format = format;
    if (!read_number(global, "core:num_channels", &channels, error) ||
        !read_number(global, "core:sample_rate", &port->sample_rate, error) ||
        !read_number(capture, "core:frequency", &port->frequency, error))
        return false;
    if (channels < 1 || channels > BL_MAX_ANTENNAS || channels > floor(channels))
        return bl_fail(error, "its core:num_channels is %g; expected 1 to %d", channels,
                       BL_MAX_ANTENNAS);
    port->channels = isnan(channels) ? 1 : (int)channels;
    return has_only_samples(meta) ||
           bl_fail(error, "its samples are inside a file of another kind; extract them");
}

bool bl_sigmf_parse(bl_radio_port *port, const char *text, bl_error *error)
{
    json_t *meta = bl_json_parse(text, error);
    const bool ok = meta && describe_port(port, meta, error);
    json_decref(meta);
    return ok;
}

bool bl_sigmf_load(bl_radio_port *port, bl_error *error)
{
    char path[PATH_MAX] = "";
    bl_sigmf_name(port->name, "meta", path);
    char *text = bl_file_read_text(path, error);
    const bool ok = text && bl_sigmf_parse(port, text, error);
    free(text);
    return ok;
}
