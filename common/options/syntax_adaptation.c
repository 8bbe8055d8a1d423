/* The syntax of --adapt, and of the options that it changes. */
#include "options/syntax.h"

#include "options/values.h"

static const char *const names[] = {"none", "all", "mcs", NULL};

/* The bare flag is a switch that is on. */
bool bl_read_adaptation(bl_config *config, char *text, bl_error *error)
{
    bl_error ignored;
    bool is_on = false;
    int kind = BL_ADAPT_ALL;
    if (!bl_parse_switch(text, &is_on, &ignored) && !bl_parse_choice(text, names, &kind, error))
        return false;
    config->link.adaptation.kind = (bl_adaptation_kind)kind;
    return true;
}

json_t *bl_write_adaptation(const bl_config *config)
{
    return bl_link_adapts(&config->link) ? json_string(names[config->link.adaptation.kind]) : NULL;
}

json_t *bl_write_frame_bits(const bl_config *config)
{
    const bl_link *link = &config->link;
    const size_t least = link->adaptation.least_bits;
    return json_integer((json_int_t)(least ? least : link->format.frame_bits));
}
