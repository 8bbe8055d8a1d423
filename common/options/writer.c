#include "options/writer.h"

#include "options/matrix.h"
#include "options/table.h"

#include <string.h>

json_t *bl_config_to_json(const bl_config *config)
{
    json_t *object = json_object();
    for (size_t i = 0; bl_option_at(i); i++) {
        char key[32];
        snprintf(key, sizeof key, "%s", bl_option_at(i)->flag.name);
        for (char *dash = strchr(key, '-'); dash; dash = strchr(dash, '-'))
            *dash = '_';
        json_object_set_new(object, key, bl_option_value(bl_option_at(i), config));
    }
    return object;
}

bool bl_config_same_link(const bl_config *ours, const bl_config *theirs, bl_error *error)
{
    for (size_t i = 0; i < bl_link_flags.count; i++) {
        char first[BL_MATRIX_TEXT], second[BL_MATRIX_TEXT];
        bl_option_to_text(bl_option_at(i), ours, first, sizeof first);
        bl_option_to_text(bl_option_at(i), theirs, second, sizeof second);
        if (strcmp(first, second) != 0)
            return bl_fail(error, "its %s is %.60s, not %.60s", bl_option_at(i)->flag.name, second,
                           first);
    }
    return true;
}
