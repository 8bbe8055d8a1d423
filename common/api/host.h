/* What the library's functions do to be good guests in another program. */
#pragma once

#include "base/error.h"
#include "options/config.h"
#include "options/settings.h"

#include <locale.h>

/* Numbers are read and written with a decimal point, whatever the host's locale. Only the calling
 * thread is switched, and our own threads handle no text. */
locale_t bl_enter_c_locale(void);
void bl_leave_c_locale(locale_t hosts);

/* bl_config_setting, in that locale. Returns 0 or -1. */
int bl_api_set(bl_settings *settings, const char *name, const char *value, bl_error *error);

/* bl_config_from_settings, without files, and with LAPACK loaded if the link needs it. */
bool bl_api_configure(bl_config *config, const bl_settings *settings, bl_error *error);
