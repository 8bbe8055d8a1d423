#include "help.h"

#include "base/text.h"

#include <string.h>

static const struct {
    const char *name, *title;
} topics[BL_TOPICS] = {
    [BL_NO_TOPIC] = {.name = "other", .title = "Output, threads, daemons and the rest"},
    [BL_TOPIC_LINK] = {.name = "link", .title = "Schemes, antennas and constellations"},
    [BL_TOPIC_CODE] = {.name = "code", .title = "Channel codes and frames"},
    [BL_TOPIC_RECEIVER] = {.name = "receiver", .title = "Detectors, pilots and estimators"},
    [BL_TOPIC_FEEDBACK] = {.name = "feedback", .title = "Late and coarse feedback"},
    [BL_TOPIC_OFDM] = {.name = "ofdm", .title = "OFDM symbols"},
    [BL_TOPIC_SLOT] = {.name = "slot", .title = "The 5G slot"},
    [BL_TOPIC_HARQ] = {.name = "harq", .title = "HARQ and link adaptation"},
    [BL_TOPIC_CHANNEL] = {.name = "channel", .title = "Fading, multipath and correlation"},
    [BL_TOPIC_MOTION] = {.name = "motion", .title = "Fading that moves in time"},
    [BL_TOPIC_ARRAYS] = {.name = "arrays", .title = "Antenna arrays"},
    [BL_TOPIC_FILES] = {.name = "files", .title = "Channels and paths from a file"},
    [BL_TOPIC_CURVES] = {.name = "curves", .title = "SNRs, targets and sweeps"},
    [BL_TOPIC_STOPPING] = {.name = "stopping",
                           .title = "Which frames are sent, and when a point stops"},
};

const char *bl_help_topic_name(bl_help_topic topic)
{
    return topics[topic].name;
}

static bool has_topic(const bl_command *command, bl_help_topic topic)
{
    for (const bl_flag_table *const *table = command->tables; *table; table++)
        for (size_t i = 0; i < (*table)->count; i++)
            if (bl_flag_at(*table, i)->topic == topic && bl_flag_at(*table, i)->help)
                return true;
    return false;
}

static void print_topic(const bl_command *command, bl_help_topic topic)
{
    if (topic == BL_NO_TOPIC) {
        bl_flags_print(stdout, command->tables);
        return;
    }
    if (has_topic(command, topic))
        printf("\n%s:\n", topics[topic].title);
    for (const bl_flag_table *const *table = command->tables; *table; table++)
        for (size_t i = 0; i < (*table)->count; i++)
            if (bl_flag_at(*table, i)->topic == topic && bl_flag_at(*table, i)->help)
                bl_flag_print(stdout, bl_flag_at(*table, i));
}

/* Returns false if the command has no such option for users. */
static bool print_option(const bl_command *command, const char *name)
{
    bl_error unknown;
    const bl_flag *flag = bl_flag_find(command->tables, name, "", &unknown);
    if (flag && flag->help)
        bl_flag_print(stdout, flag);
    return flag && flag->help;
}

static void print_first_options(const bl_command *command)
{
    printf("\nOptions to start with:\n");
    for (const char *const *name = command->first_options; *name; name++)
        print_option(command, *name);
    printf("\nMore options, with --help TOPIC, or all of them with --help all:\n");
    for (bl_help_topic i = 1; i <= BL_TOPICS; i++) {
        const bl_help_topic topic = i % BL_TOPICS; /* those without a topic come last */
        if (has_topic(command, topic))
            printf("  %-10s %s\n", topics[topic].name, topics[topic].title);
    }
}

static void print_page(const bl_command *command, bool wants_all)
{
    printf("Usage: beamlink %s [OPTION...] %s\n\n%s.\n%s\n", command->name, command->operands,
           command->summary, command->details);
    if (wants_all || !command->first_options[0]) {
        for (bl_help_topic topic = BL_NO_TOPIC + 1; topic < BL_TOPICS; topic++)
            print_topic(command, topic);
        print_topic(command, BL_NO_TOPIC);
    } else {
        print_first_options(command);
    }
    printf("\nExamples:\n%s", command->examples);
}

bool bl_help_print(const bl_command *command, const char *topic, bl_error *error)
{
    if (!topic || bl_text_same_word(topic, "all")) {
        print_page(command, topic != NULL);
        return true;
    }
    char known[256] = "all";
    for (bl_help_topic each = 0; each < BL_TOPICS; each++) {
        if (!command->first_options[0] || !has_topic(command, each))
            continue;
        if (bl_text_same_word(topic, topics[each].name)) {
            print_topic(command, each);
            return true;
        }
        snprintf(known + strlen(known), sizeof known - strlen(known), ", %s", topics[each].name);
    }
    return print_option(command, topic) ||
           bl_fail(error, "there is no help on '%s'; give an option's name, or one of: %s", topic,
                   known);
}
