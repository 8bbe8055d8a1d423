#include "network/network_file.h"

#include "base/log.h"
#include "input/scenario.h"
#include "network/channel_options.h"
#include "network/quantities.h"
#include "network/setup.h"
#include "network/single_link.h"
#include "network/target.h"

#include <string.h>

static const bl_flag_table *const section_tables[] = {
    &bl_port_flags,  &bl_radio_flags,   &bl_quantity_flags, &bl_trace_flags,
    &bl_fader_flags, &bl_two_way_flags, &bl_snr_flags,      NULL};

typedef struct {
    bl_network *network;
    const char *path;
    bl_scenario scenario;
    const bl_settings *flags;
    uint64_t seed;
    int radios_read, listeners_read;
} loader;

/* A section as it is being read. */
typedef struct {
    bl_steering_target target;
    const bl_settings *own;
    bl_settings settings; /* with the shared ones and the flags */
} section;

static bool check_whole(const bl_settings *whole, bl_error *error)
{
    static const struct {
        const char *name, *advice;
    } misplaced[] = {
        {.name = "input", .advice = "it goes in a [radio NAME] section"},
        {.name = "output", .advice = "it goes in a [radio NAME] section"},
        {.name = "trace", .advice = "it goes in the section of a radio or a link"},
        {.name = "snr",
         .advice = "in a scenario, the SNR follows from a link's gain and a radio's noise-power"},
        {.name = "signal-power", .advice = "in a scenario, each radio has its own power"},
    };
    for (size_t i = 0; i < BL_COUNT(misplaced); i++) {
        const bl_setting *setting = bl_settings_find(whole, misplaced[i].name);
        if (setting)
            return bl_fail(error, "%s: %s", setting->origin, misplaced[i].advice);
    }
    return true;
}

static bool check_keys(const section *s, bl_error *error)
{
    const bl_flag_table *const of_a_radio[] = {&bl_port_flags, &bl_radio_flags, NULL};
    const bool is_link = s->target.is_link;
    for (const bl_setting *key = s->own->items; key < s->own->items + s->own->count; key++) {
        const char *name = key->flag->name;
        if (strcmp(name, "name") == 0 || strcmp(name, "trace") == 0)
            continue;
        if (strcmp(name, "snr") == 0 || strcmp(name, "signal-power") == 0)
            return check_whole(&(bl_settings){.items = {*key}, .count = 1}, error);
        const bool is_of_radio =
            strcmp(name, "noise-power") == 0 || bl_flag_find(of_a_radio, name, "", error);
        if (is_of_radio == is_link)
            return bl_fail(error, "%s belongs to a %s", key->origin, is_link ? "radio" : "link");
    }
    return true;
}

static bool add_radio(loader *l, const section *s, bl_error *error)
{
    const char *name = s->target.names[0];
    if (bl_network_find_radio(l->network, name, error) >= 0)
        return bl_fail(error, "there are two radios of that name");
    if (!bl_settings_find(s->own, "input") && !bl_settings_find(s->own, "output"))
        return bl_fail(error, "a radio needs an input, an output, or both");
    if (!bl_network_add_radio(l->network, name, &s->settings, l->path, error))
        return false;
    const bl_antennas *outputs = &l->network->radios[l->network->air.radio_count - 1].outputs;
    for (int a = 0; a < outputs->count; a++)
        outputs->ports[a].may_lose_reader = true;
    return true;
}

/* Each radio that listens, and each direction of a link, takes the next key of the seed. So
 * sections at the file's end change nothing before them, and one link alone gives what the flags
 * give. */
static bool read_levels(loader *l, const section *s, bl_error *error)
{
    const int radio = l->radios_read++;
    const uint64_t key = bl_philox_key(l->seed, l->listeners_read);
    l->listeners_read += l->network->air.radios[radio].rx_antennas > 0;
    return bl_network_read_levels(l->network, radio, &s->settings, l->path, key, error);
}

static bool can_reach(const bl_air *air, int from, int to)
{
    return air->radios[from].tx_antennas > 0 && air->radios[to].rx_antennas > 0;
}

static bool add_direction(const loader *l, const section *s, bl_link_ends ends, bl_error *error)
{
    const bl_air *air = &l->network->air;
    for (const bl_air_link *link = air->links; link < air->links + air->link_count; link++)
        if (link->from == ends.from && link->to == ends.to)
            return bl_fail(error, "an earlier link already leads from %s to %s",
                           l->network->radios[ends.from].name, l->network->radios[ends.to].name);
    return bl_network_add_link(l->network, ends, &s->settings, l->path, error);
}

static bool add_link(loader *l, const section *s, bl_error *error)
{
    const bl_air *air = &l->network->air;
    const int first = bl_network_find_radio(l->network, s->target.names[0], error);
    const int second =
        first < 0 ? -1 : bl_network_find_radio(l->network, s->target.names[1], error);
    uint64_t seed = l->seed;
    const bool has_seed = bl_settings_find(s->own, "seed");
    bool is_reciprocal = false;
    if (second < 0 || (has_seed && !bl_network_read_seed(s->own, &seed, error)) ||
        !bl_settings_switch(&s->settings, "reciprocal", &is_reciprocal, error))
        return false;
    if (first == second && !s->target.is_one_way)
        return bl_fail(error, "a radio that hears itself needs [link NAME to NAME]");

    const bool goes = can_reach(air, first, second);
    const bool returns = !s->target.is_one_way && can_reach(air, second, first);
    const bl_air_radio *a = &air->radios[first], *b = &air->radios[second];
    if (!goes && !returns)
        return bl_fail(error, "it needs a radio with an input, and one with an output to hear it");
    if (is_reciprocal && goes && returns &&
        (a->tx_antennas != a->rx_antennas || b->tx_antennas != b->rx_antennas))
        return bl_fail(error, "a reciprocal link needs radios with as many inputs as outputs");

    const int number = has_seed ? 0 : air->link_count;
    const bl_link_ends there = {.from = first, .to = second, .key = bl_philox_key(seed, number)};
    const bl_link_ends back = {.from = second,
                               .to = first,
                               .is_way_back = true,
                               .key = bl_philox_key(seed, number + (goes && !is_reciprocal))};
    return (!goes || add_direction(l, s, there, error)) &&
           (!returns || add_direction(l, s, back, error));
}

static bool read_sections(loader *l, bool of_links,
                          bool (*read)(loader *, const section *, bl_error *), bl_error *error)
{
    for (int i = 0; i < l->scenario.count; i++) {
        section s = {.own = l->scenario.sections[i]};
        const char *title = bl_settings_text(s.own, "name");
        bool ok = bl_steering_target_parse(&s.target, title, error);
        if (ok && s.target.is_link == of_links)
            ok = check_keys(&s, error) &&
                 bl_settings_overlay(&s.settings, &l->scenario.shared, error) &&
                 bl_settings_overlay(&s.settings, s.own, error) &&
                 bl_settings_overlay(&s.settings, l->flags, error) && read(l, &s, error);
        bl_settings_free(&s.settings);
        if (!ok)
            return bl_fail_in(error, "[%s]", title);
    }
    return true;
}

static bool check_links(const bl_network *network, const char *path, bl_error *error)
{
    const bl_air *air = &network->air;
    for (int r = 0; r < air->radio_count; r++) {
        bool has_link = false;
        for (const bl_air_link *link = air->links; link < air->links + air->link_count; link++)
            has_link |= link->from == r || link->to == r;
        if (!has_link && air->link_count)
            bl_log("warning: radio %s has no link", network->radios[r].name);
    }
    return air->link_count || bl_fail(error, "%s has no [link NAME NAME] section", path);
}

bool bl_network_load(bl_network *network, const char *path, const bl_flag_table *const *tables,
                     const bl_settings *flags, bl_settings *whole, bl_error *error)
{
    loader l = {.network = network,
                .path = path,
                .scenario.section_tables = section_tables,
                .flags = flags};
    const bool ok = bl_scenario_load(&l.scenario, path, tables, error) &&
                    bl_settings_overlay(whole, &l.scenario.shared, error) &&
                    bl_settings_overlay(whole, flags, error) && check_whole(whole, error) &&
                    bl_network_read_seed(whole, &l.seed, error) &&
                    bl_network_reserve(network, 2 * (size_t)l.scenario.count, error) &&
                    read_sections(&l, false, add_radio, error) &&
                    bl_network_read_clock(network, whole, error) &&
                    (network->knows_rate || bl_fail(error, "%s needs a sample-rate", path)) &&
                    read_sections(&l, false, read_levels, error) &&
                    read_sections(&l, true, add_link, error) && check_links(network, path, error) &&
                    bl_network_read_longest_delay(network, whole, error);
    bl_scenario_free(&l.scenario);
    return ok;
}
