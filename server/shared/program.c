#include "shared/program.h"

#include "base/log.h"
#include "run/blas_threads.h"
#include "run/embedded.h"

static const bl_flag shared_flags[] = {
    {.name = "threads", .value = "N", .help = "threads for signal processing (default: all cores)"},
};

BL_HIDE_CORES_WHILE_LOADING;

int bl_program_main(const bl_program *program, int argc, char **argv)
{
    bl_show_cores();
    const bl_flag_table shared = BL_FLAG_TABLE(NULL, shared_flags);
    const bl_flag_table *const tables[] = {program->flags, &shared, NULL};
    bl_arguments arguments;
    bl_error error;
    int status = BL_BAD_INPUT, threads = bl_core_count();
    const bl_kernels *kernels = bl_start_kernels(&error);
    const bool parsed =
        bl_arguments_parse(&arguments, argc - 1, argv + 1, tables, &error) && kernels &&
        (!arguments.operand_count || bl_fail(&error, "unexpected '%s'", arguments.operands[0])) &&
        bl_settings_int(&arguments.settings, "threads", 1, BL_MAX_THREADS, &threads, &error);
    if (arguments.wants_help) {
        printf("Usage: %s [OPTION...]\n\n%s\n", program->name, program->summary);
        bl_flags_print(stdout, tables);
        status = BL_DONE;
    } else if (arguments.wants_version) {
        printf("%s %s\n", program->name, BL_VERSION);
        status = BL_DONE;
    } else if (parsed) {
        status = program->serve(program->context, &arguments.settings, kernels, threads, &error);
    }
    if (status != BL_DONE)
        bl_log("%s", error.text);
    bl_settings_free(&arguments.settings);
    return status;
}
