#include "output/sigmf_meta.h"

#include "base/file.h"

#include <string.h>

bool bl_sigmf_name(const char *name, const char *kind, char path[PATH_MAX])
{
    if (!bl_has_extension(name, "sigmf-data") && !bl_has_extension(name, "sigmf-meta"))
        return false;
    snprintf(path, PATH_MAX, "%.*s%s", (int)(strlen(name) - strlen("data")), name, kind);
    return true;
}

json_t *bl_sigmf_describe(const char *datatype, double sample_rate, const char *description)
{
    return json_pack("{s{ss ss so* ss ss s[{ss ss sb}]} s[{si}] s[]}", "global", "core:datatype",
                     datatype, "core:version", "1.0.0", "core:sample_rate", json_real(sample_rate),
                     "core:recorder", "Beamlink " BL_VERSION, "core:description", description,
                     "core:extensions", "name", "beamlink", "version", "1.1.0", "optional", true,
                     "captures", "core:sample_start", 0, "annotations");
}
