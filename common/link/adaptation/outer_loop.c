#include "link/adaptation/outer_loop.h"

#include "link/drops.h"

#include <math.h>

/* The sum of the two steps. It starts large, so that the loop can find the 10 dB or so that useless
 * feedback needs, and shrinks while the loop settles. A small one wastes less, and a large one
 * follows a change sooner. Base stations use 0.1 to 1 dB. */
static const double FIRST_STEP_DB = 5, SETTLED_STEP_DB = 0.4;

/* At an end of the table the outcomes cannot balance, and the margin would grow for ever. No
 * prediction is too gloomy by more than the first, nor too hopeful by more than the second. */
static const double LEAST_MARGIN_DB = -6, MOST_MARGIN_DB = 30;

void bl_outer_loop_learn(bl_outer_loop *loop, const bl_link *link, bool has_failed)
{
    const double left =
        fmax(1 - (double)loop->outcomes++ / (double)bl_link_settling_frames(link), 0);
    const double step = SETTLED_STEP_DB + left * (FIRST_STEP_DB - SETTLED_STEP_DB);
    const double margin = loop->margin_db + step * (has_failed - link->adaptation.bler);
    loop->margin_db = fmin(fmax(margin, LEAST_MARGIN_DB), MOST_MARGIN_DB);
}
