/* What the library's functions do to be good guests in another program. */
#pragma once

#include "base/error.h"
#include "options/config.h"
#include "options/settings.h"

#include <locale.h>

/* Makes this thread read and write numbers with a decimal point, whatever the host's locale. Our
 * own threads handle no text. Returns the host's locale, for bl_leave_c_locale. */
locale_t bl_enter_c_locale(void);

/* Gives this thread back the locale that bl_enter_c_locale returned. */
void bl_leave_c_locale(locale_t hosts);

/* Puts a run's option among the settings, in the C locale. Returns 0, or -1 with the error set. */
int bl_api_set(bl_settings *settings, const char *name, const char *value, bl_error *error);

/* Reads a configuration that names no files, and loads LAPACK if its link needs that. */
bool bl_api_configure(bl_config *config, const bl_settings *settings, bl_error *error);
