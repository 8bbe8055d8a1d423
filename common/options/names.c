#include "options/names.h"

#include <stddef.h>

const char *const bl_scheme_names[] = {"pc",        "fp",           "pp",       "pp-pc", "plain",
                                       "open-loop", "multiplexing", "alamouti", NULL};
const char *const bl_method_names[] = {"auto", "sphere", "exhaustive", "zf", "ep", NULL};
const char *const bl_fading_names[] = {"rayleigh", "rician", "awgn", "file", NULL};
const char *const bl_channel_order_names[] = {"auto", "frames-first", "frames-last", NULL};
const char *const bl_estimator_names[] = {"ls", "wiener", "known", NULL};
