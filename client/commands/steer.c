#include "base/text.h"
#include "command.h"
#include "network/quantities.h"
#include "network/steering.h"
#include "output/present.h"
#include "session/remote.h"

static const bl_flag flags[] = {
    {.name = "control",
     .value = "HOST[:PORT]",
     .help = "where the fade listens (default 127.0.0.1:7790)"},
    {.name = "key",
     .value = "FILE",
     .help = "our key from `beamlink keygen`, for a fade with --keys"},
};
static const bl_flag_table table = BL_FLAG_TABLE("Reaching the fade", flags);

static bool read_route(bl_route *route, const bl_settings *settings, bl_error *error)
{
    const char *address = bl_settings_text(settings, "control"),
               *key = bl_settings_text(settings, "key");
    if (!bl_address_parse(&route->address, address ? address : "", BL_DEFAULT_CONTROL_PORT, error))
        return bl_fail_in(error, "--control '%s'", address);
    if (bl_address_is_any(&route->address) || !route->address.port)
        return bl_fail(error,
                       "--control '%s': that is an address to listen on; give the one that the "
                       "fade has logged",
                       address);
    route->has_key = key;
    return !key || bl_key_load(&route->key, key, error);
}

/* The fade checks the command, since only it knows its radios and its sample rate. */
static json_t *ask(bl_remote *fade, const bl_arguments *arguments, bl_error *error)
{
    const bl_flag_table *const of_a_command[] = {&bl_quantity_flags, &bl_over_flags, NULL};
    Beamlink__Setting items[BL_QUANTITIES + 1], *pointers[BL_QUANTITIES + 1];
    Beamlink__Steer steer = BEAMLINK__STEER__INIT;
    char target[200] = "";
    for (int i = 0; i < arguments->operand_count; i++)
        bl_text_append(target, sizeof target, "%s%s", i ? " " : "", arguments->operands[i]);
    steer.target = target;
    steer.settings = pointers;
    for (int i = 0; i < arguments->settings.count; i++) {
        const bl_setting *setting = &arguments->settings.items[i];
        if (!bl_flag_find(of_a_command, setting->flag->name, "", error))
            continue;
        Beamlink__Setting *item = &items[steer.n_settings];
        beamlink__setting__init(item);
        item->name = (char *)setting->flag->name;
        item->value = setting->value;
        pointers[steer.n_settings++] = item;
    }
    bl_message *answer =
        bl_remote_ask(fade, BL_ENVELOPE(0, STEER, steer, &steer), BL_BODY(NETWORK), error);
    json_t *report = answer ? bl_json_parse(answer->envelope->network->json, error) : NULL;
    bl_message_free(answer);
    return report;
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    bl_print_format format;
    bl_route route = {0};
    bl_remote fade = {0};
    if (!bl_report_format_from_settings(&arguments->settings, &format, error) ||
        !read_route(&route, &arguments->settings, error))
        return BL_BAD_INPUT;
    json_t *report =
        bl_remote_open_fade(&fade, &route, error) ? ask(&fade, arguments, error) : NULL;
    const int status = report ? BL_DONE : bl_remote_status(&fade);
    bl_remote_close(&fade);
    if (report && format == BL_JSON)
        bl_print_record(json_incref(report), BL_JSON, stdout);
    else if (report)
        bl_network_report_write(report, stdout);
    json_decref(report);
    return status;
}

const bl_command bl_steer_command = {
    .name = "steer",
    .operands = "[radio NAME | link NAME NAME | link NAME to NAME]",
    .least_operands = 0,
    .most_operands = 4,
    .summary = "Change a link or a radio of a running fade",
    .details = "The change takes the place of any trace of that quantity. Without a radio or a "
               "link, it only reports.\n"
               "A fade without a scenario has the radios input and output.",
    .examples = "  beamlink steer link base phone --gain -40dB --over 5s\n"
                "  beamlink steer radio phone --noise-power -20dB\n",
    .tables = {&bl_quantity_flags, &bl_over_flags, &bl_report_flags, &table},
    .run = execute};
