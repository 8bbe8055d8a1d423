#include "link/adaptation/outer_loop.h"

#include <math.h>

/* At an end of the table the outcomes cannot balance, and the margin would grow for ever. No
 * prediction is too gloomy by more than the first, nor too hopeful by more than the second. */
static const double LEAST_MARGIN_DB = -6, MOST_MARGIN_DB = 30;

/* The error of the fed-back H over H itself, in amplitude, from 0 to 1. */
static double feedback_error(const bl_link *link)
{
    const double correlation = bl_link_feedback_correlation(link);
    const double of_rounding = link->csi.bits ? 3 * pow(4, -link->csi.bits) : 0;
    return sqrt(fmin(1 - correlation * correlation + of_rounding, 1));
}

/* The sum of the two steps. Good predictions need only a small one, which wastes least. With poor
 * ones the loop must follow the fading itself, by 10 dB and more. */
static double step_db(const bl_link *link)
{
    const double with_exact_feedback = 0.2, with_useless_feedback = 3;
    return with_exact_feedback +
           feedback_error(link) * (with_useless_feedback - with_exact_feedback);
}

double bl_next_margin_db(const bl_link *link, double margin_db, bool has_failed)
{
    const double change = step_db(link) * (has_failed - link->adaptation.bler);
    return fmin(fmax(margin_db + change, LEAST_MARGIN_DB), MOST_MARGIN_DB);
}
