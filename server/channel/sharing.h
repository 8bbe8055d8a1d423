/* Shares the link among the runs: which of them gets the next batch, and how large. */
#pragma once

#include "channel/steps.h"

/* Starts as many transfers as the workers' credit and the memory allow. */
void bl_sharing_start_transfers(bl_dispatch *dispatch);
