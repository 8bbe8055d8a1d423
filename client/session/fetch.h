/* What `results` and `stop` both do: ask about a run, and present the answer. */
#pragma once

#include "net/envelope.h"
#include "options/arguments.h"

/* Sends a fetch or a stop for the runs that the arguments name, and presents their results. Returns
 * the exit status. */
int bl_fetch_and_present(Beamlink__Envelope__BodyCase verb, const bl_arguments *arguments,
                         bl_error *error);
