#include "network/target.h"

#include "base/text.h"

#include <stdio.h>
#include <string.h>

bool bl_steering_target_parse(bl_steering_target *target, const char *text, bl_error *error)
{
    enum { MOST_WORDS = 4 };
    char copy[200], *rest;
    const char *words[MOST_WORDS + 1] = {"", "", "", ""};
    int count = 0;
    snprintf(copy, sizeof copy, "%s", text);
    const char *word = strtok_r(copy, " \t", &rest);
    while (word && count <= MOST_WORDS) {
        words[count++] = word;
        word = strtok_r(NULL, " \t", &rest);
    }
    *target = (bl_steering_target){
        .is_link = strcasecmp(words[0], "link") == 0,
        .is_one_way = count == MOST_WORDS &&
                      (strcasecmp(words[2], "to") == 0 || strcmp(words[2], "->") == 0)};
    const bool is_radio = strcasecmp(words[0], "radio") == 0 && count == 2;
    if (!is_radio && !(target->is_link && (count == 3 || target->is_one_way)))
        return bl_fail(
            error, "expected 'radio NAME', 'link NAME NAME' for both ways, or 'link NAME to NAME' "
                   "for one, where a name is one word");
    const char *names[] = {words[1], words[is_radio ? 1 : target->is_one_way ? 3 : 2]};
    for (size_t i = 0; i < BL_COUNT(names); i++) {
        if (strlen(names[i]) > BL_LONGEST_RADIO_NAME || !bl_text_is_printable(names[i]))
            return bl_fail(error, "a radio's name is printable text of up to %d bytes",
                           BL_LONGEST_RADIO_NAME);
        snprintf(target->names[i], sizeof target->names[i], "%s", names[i]);
    }
    return true;
}
