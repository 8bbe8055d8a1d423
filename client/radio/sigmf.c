#include "radio/sigmf.h"

#include "base/file.h"
#include "input/files.h"
#include "output/curve_set.h"

#include <stdlib.h>
#include <string.h>

bool bl_sigmf_name(const char *name, const char *kind, char path[PATH_MAX])
{
    if (!bl_has_extension(name, "sigmf-data") && !bl_has_extension(name, "sigmf-meta"))
        return false;
    snprintf(path, PATH_MAX, "%.*s%s", (int)(strlen(name) - strlen("data")), name, kind);
    return true;
}

static bool check(const json_t *meta, bl_error *error)
{
    const json_t *global = json_object_get(meta, "global"),
                 *captures = json_object_get(meta, "captures");
    const char *type = bl_string(global, "core:datatype");
    bool has_more =
        json_object_get(global, "core:dataset") || bl_number(global, "core:trailing_bytes") > 0;
    for (size_t i = 0; i < json_array_size(captures); i++)
        has_more |= bl_number(json_array_get(captures, i), "core:header_bytes") > 0;
    if (strcmp(type, "cf32_le") != 0 && strcmp(type, "cf32") != 0)
        return bl_fail(error, "its core:datatype is '%.20s'; convert it to cf32_le", type);
    if (bl_number(global, "core:num_channels") > 1)
        return bl_fail(error, "it has %g channels; give a recording for each antenna",
                       bl_number(global, "core:num_channels"));
    return !has_more ||
           bl_fail(error, "its samples are inside a file of another kind; extract them");
}

json_t *bl_sigmf_load(const char *name, bl_error *error)
{
    char path[PATH_MAX] = "";
    bl_sigmf_name(name, "meta", path);
    char *text = bl_file_read_text(path, error);
    json_t *meta = text ? bl_json_parse(text, error) : NULL;
    free(text);
    if (meta && check(meta, error))
        return meta;
    json_decref(meta);
    return NULL;
}

json_t *bl_sigmf_describe(double sample_rate, const char *description)
{
    return json_pack("{s{ss ss so* ss ss s[{ss ss sb}]} s[{si}] s[]}", "global", "core:datatype",
                     "cf32_le", "core:version", "1.0.0", "core:sample_rate", json_real(sample_rate),
                     "core:recorder", "Beamlink " BL_VERSION, "core:description", description,
                     "core:extensions", "name", "beamlink", "version", "1.1.0", "optional", true,
                     "captures", "core:sample_start", 0, "annotations");
}
