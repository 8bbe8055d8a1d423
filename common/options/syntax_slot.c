/* The syntax of the options that came with NR's slot. */
#include "options/syntax.h"

#include "base/text.h"
#include "options/names.h"
#include "options/values.h"

#include <math.h>

static const char *const motion_names[] = {"block", "moving", NULL};

bool bl_read_motion(bl_config *config, char *text, bl_error *error)
{
    int index;
    if (bl_text_is_one_of(text, bl_fading_names))
        return bl_fail(error, "expected block or moving; the channel's model is --channel %s",
                       text);
    if (!bl_parse_choice(text, motion_names, &index, error))
        return false;
    config->link.motion = (bl_motion)index;
    return true;
}

/* Block fading is written only where it is not the default. */
json_t *bl_write_motion(const bl_config *config)
{
    const bl_link *link = &config->link;
    const bool would_move = !isnan(link->channel.doppler) && bl_link_moves_by_default(link);
    return bl_link_moves(link) || would_move ? json_string(motion_names[link->motion]) : NULL;
}

bool bl_read_estimator_delays(bl_config *config, char *text, bl_error *error)
{
    const double longest = 0.1; /* seconds, which only an acoustic link comes near */
    double *delays = config->link.estimation.delays;
    char *items[2];
    if (bl_split_list(text, items, 2, error) == 2 &&
        bl_parse_real(items[0], "s", -longest, longest, &delays[0], error) &&
        bl_parse_real(items[1], "s", -longest, longest, &delays[1], error) && delays[0] < delays[1])
        return true;
    return bl_fail(error,
                   "expected the first and the last delay, each with its unit, such as -250ns,5us");
}

json_t *bl_write_estimator_delays(const bl_config *config)
{
    const bl_estimation *estimation = &config->link.estimation;
    if (estimation->kind != BL_WIENER || !(estimation->delays[0] < estimation->delays[1]))
        return NULL;
    char first[32], last[32];
    bl_text_from_number(estimation->delays[0], first);
    bl_text_from_number(estimation->delays[1], last);
    return json_sprintf("%s,%s", first, last);
}

json_t *bl_write_mcs(const bl_config *config)
{
    const bl_format *format = &config->link.format;
    return bl_format_is_slot(format) && !bl_link_adapts(&config->link)
               ? json_integer(format->slot.mcs)
               : NULL;
}

json_t *bl_write_rnti(const bl_config *config)
{
    const bl_format *format = &config->link.format;
    return bl_format_is_slot(format) ? json_integer(format->slot.rnti) : NULL;
}

json_t *bl_write_pilots(const bl_config *config)
{
    const bl_format *format = &config->link.format;
    return format->pilots && !bl_format_is_slot(format) ? json_integer(format->pilots) : NULL;
}

json_t *bl_write_estimator(const bl_config *config)
{
    const bl_link *link = &config->link;
    const bool is_default =
        link->estimation.kind == BL_LEAST_SQUARES && !bl_format_is_slot(&link->format);
    return is_default ? NULL : json_string(bl_estimator_names[link->estimation.kind]);
}
