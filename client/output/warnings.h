/* Warnings on standard error. A process gives each one once. */
#pragma once

#include "options/config.h"

#include <jansson.h>

/* Logs what a user should know before the link is run. */
void bl_warn_about(const bl_config *config);

/* Logs the "warnings" of a curve that has a "label". */
void bl_warn_about_curve(const json_t *curve);

/* Tells of --receiver where the default is not the best. */
void bl_mention_receivers(const bl_link *link);
