/* The names of the values of those options that messages quote. Each list is in the order of its
 * enum, and ends with NULL. */
#pragma once

extern const char *const bl_scheme_names[];
extern const char *const bl_method_names[];
extern const char *const bl_estimator_names[];
extern const char *const bl_fading_names[];
extern const char *const bl_channel_order_names[];
