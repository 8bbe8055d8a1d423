#include "arrays/array_choice.h"

#include "base/text.h"

#include <stdio.h>
#include <string.h>

bool bl_array_holds_matrices(const bl_array *header)
{
    int long_axes = 0;
    for (int axis = 0; axis < header->axes; axis++)
        long_axes += header->shape[axis] > 1;
    return header->count && (long_axes > 1 || header->axes > 2);
}

bool bl_array_choice_offer(bl_array_choice *choice, const char *name, const bl_array *header)
{
    const bool candidate = header && bl_array_holds_matrices(header);
    char *list = candidate ? choice->candidates : choice->others;
    bl_text_append(list, sizeof choice->others, "%s%.64s %s", *list ? ", " : "", name,
                   header ? bl_array_shape(header).text : "(no array of numbers)");
    if (choice->wanted ? !header || strcmp(name, choice->wanted) != 0 : !candidate)
        return false;
    choice->matches++;
    choice->header = *header;
    snprintf(choice->name, sizeof choice->name, "%s", name);
    return true;
}

bool bl_array_choice_settle(const bl_array_choice *choice, bl_error *error)
{
    const bl_array_choice *c = choice;
    const char *joint = *c->candidates && *c->others ? ", " : "";
    if (c->matches == 1)
        return bl_array_check_size(&c->header, c->most_values, error);
    if (c->matches)
        return bl_fail(error,
                       "it holds several arrays: %s. Choose one after a colon, as FILE:%.64s",
                       c->candidates, c->name);
    if (!*c->candidates && !*c->others)
        return bl_fail(error, "it holds no array");
    if (c->wanted)
        return bl_fail(error, "it has no array of numbers named '%.64s', only %s%s%s", c->wanted,
                       c->candidates, joint, c->others);
    return bl_fail(error, "it holds no matrices, only %s. Save the values as one array of numbers",
                   c->others);
}
