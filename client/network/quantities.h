/* The quantities that can be changed while `fade` runs, as options, trace columns and commands name
 * them. */
#pragma once

#include "air/air.h"
#include "options/settings.h"

/* Its flags are in the order of bl_quantity. */
extern const bl_flag_table bl_quantity_flags;

/* The quantity's option, without dashes. */
const char *bl_quantity_name(bl_quantity quantity);

/* The unit of a number that has none. */
const char *bl_quantity_unit(bl_quantity quantity);

/* Reads a value, which must suit this sample rate. A noise power may be `off`. */
bool bl_quantity_parse(bl_quantity quantity, const char *text, double sample_rate, double *value,
                       bl_error *error);

/* Refuses a Doppler shift for a link whose channel does not fade. */
bool bl_quantity_check_link(bl_quantity quantity, const bl_air_link *link, bl_error *error);
