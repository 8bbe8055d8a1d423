/* beamlink, the control client */
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "command.h"
#include "help.h"
#include "run/blas_threads.h"

#include <errno.h>
#include <signal.h>
#include <string.h>

const bl_command *const bl_commands[] = {&bl_run_command,
                                         &bl_inspect_command,
                                         &bl_plot_command,
                                         &bl_merge_command,
                                         &bl_reproduce_command,
                                         &bl_conformance_command,
                                         &bl_send_command,
                                         &bl_fade_command,
                                         &bl_steer_command,
                                         &bl_tunnel_command,
                                         &bl_up_command,
                                         &bl_status_command,
                                         &bl_watch_command,
                                         &bl_stop_command,
                                         &bl_results_command,
                                         &bl_dashboard_command,
                                         &bl_keygen_command,
                                         &bl_completion_command,
                                         NULL};

static void print_overview(FILE *out)
{
    fprintf(out,
            "Usage: beamlink COMMAND [OPTION...]\n\n"
            "Measures the error rates of beamformed MIMO links, in this process or on daemons.\n\n"
            "Commands:\n");
    for (const bl_command *const *command = bl_commands; *command; command++)
        fprintf(out, "  %-11s %s\n", (*command)->name, (*command)->summary);
    fprintf(
        out,
        "\nStart with `beamlink run`. `beamlink COMMAND --help` has options and examples.\n"
        "Exit status: 0 done, 1 failed while running, 2 bad usage or input, 130 interrupted.\n");
}

static const bl_command *find_command(const char *name)
{
    const bl_command *nearest = &bl_run_command;
    for (const bl_command *const *command = bl_commands; *command; command++)
        if (bl_text_distance(name, (*command)->name) < bl_text_distance(name, nearest->name))
            nearest = *command;
    if (bl_text_same_word(name, nearest->name))
        return nearest;
    bl_log("unknown command '%s'; the nearest is '%s', and `beamlink --help` lists them", name,
           nearest->name);
    return NULL;
}

static bool check_operands(const bl_command *command, const bl_arguments *arguments,
                           bl_error *error)
{
    const int most = command->most_operands;
    if (most >= 0 && arguments->operand_count > most)
        return bl_fail(error, "unexpected '%s'; see `beamlink %s --help`",
                       arguments->operands[most], command->name);
    return arguments->operand_count >= command->least_operands ||
           bl_fail(error, "usage: beamlink %s [OPTION...] %s", command->name, command->operands);
}

static int execute(const bl_command *command, int argc, char **argv, bool wants_help)
{
    bl_arguments arguments;
    bl_error error = {.text = ""};
    int status = BL_DONE;
    const bool parsed = bl_arguments_parse(&arguments, argc, argv, command->tables, &error);
    if (wants_help && arguments.operand_count) /* as in `beamlink help run ofdm` */
        arguments.help_topic = arguments.operands[0];
    if (wants_help || arguments.wants_help)
        status = bl_help_print(command, arguments.help_topic, &error) ? BL_DONE : BL_BAD_INPUT;
    else if (arguments.wants_version)
        puts("beamlink " BL_VERSION);
    else if (parsed && check_operands(command, &arguments, &error))
        status = command->run(&arguments, &error);
    else
        status = BL_BAD_INPUT;
    if (status != BL_DONE && *error.text)
        bl_log("%s", error.text);
    bl_settings_free(&arguments.settings);
    return status;
}

static int dispatch(int argc, char **argv)
{
    const char *first = argc > 1 ? argv[1] : "--help";
    const bool wants_help = bl_text_same_word(first, "help") || strcmp(first, "-h") == 0;
    if (wants_help && (argc < 3 || strcmp(argv[2], "all") == 0)) {
        print_overview(argc > 1 ? stdout : stderr);
        return argc > 1 ? BL_DONE : BL_BAD_INPUT;
    }
    if (bl_text_same_word(first, "version"))
        return puts("beamlink " BL_VERSION) < 0;
    const bl_command *command = find_command(argv[1 + wants_help]);
    const int skipped = 2 + wants_help;
    return command ? execute(command, argc - skipped, argv + skipped, wants_help) : BL_BAD_INPUT;
}

BL_HIDE_CORES_WHILE_LOADING;

int main(int argc, char **argv)
{
    signal(SIGXFSZ, SIG_IGN); /* so that a write past a quota fails, and can be reported */
    bl_show_cores();
    bl_memory_share_heap();
    const int status = dispatch(argc, argv);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    bl_log("cannot write to standard output: %s", strerror(errno));
    return status == BL_DONE ? BL_FAILED : status;
}
