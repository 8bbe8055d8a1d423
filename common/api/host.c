#include "api/host.h"

#include "api/lapack.h"
#include "options/reader.h"
#include "options/settings.h"
#include "options/table.h"

locale_t bl_enter_c_locale(void)
{
    const locale_t c = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return c ? uselocale(c) : (locale_t)0;
}

void bl_leave_c_locale(locale_t hosts)
{
    if (hosts)
        freelocale(uselocale(hosts));
}

int bl_api_set(bl_settings *settings, const char *name, const char *value, bl_error *error)
{
    const locale_t hosts = bl_enter_c_locale();
    const bool ok = bl_config_setting(settings, name, value, error);
    bl_leave_c_locale(hosts);
    return ok ? 0 : -1;
}

bool bl_api_configure(bl_config *config, const bl_settings *settings, bl_error *error)
{
    return (!bl_settings_find(settings, "precoder") || bl_load_lapack(error)) &&
           bl_config_from_settings(config, settings, error) &&
           bl_config_check_chain(config, error) &&
           ((!*config->channel_file && !*config->paths_file &&
             config->link.channel.fading != BL_RECORDED) ||
            bl_fail(error, "the library does not read a channel-file or paths")) &&
           (config->link.sampling == BL_DIRECT || bl_load_lapack(error));
}
