/* What a scenario's section or a command is about: "radio NAME", "link NAME NAME" for both ways, or
 * "link NAME to NAME" for one. */
#pragma once

#include "base/error.h"

enum { BL_LONGEST_RADIO_NAME = 32 };

typedef struct {
    bool is_link, is_one_way;
    char names[2][BL_LONGEST_RADIO_NAME + 1];
} bl_steering_target;

/* Reads those words. It does not check that such radios exist. */
bool bl_steering_target_parse(bl_steering_target *target, const char *text, bl_error *error);
