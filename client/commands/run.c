#include "session/run.h"
#include "command.h"

static int execute(bl_arguments *arguments, bl_error *error)
{
    bl_run_request request = {.scenario = arguments->operand_count ? arguments->operands[0] : NULL,
                              .flags = &arguments->settings};
    return bl_run(&request, error);
}

const bl_command bl_run_command = {
    .name = "run",
    .operands = "[SCENARIO.ini]",
    .least_operands = 0,
    .most_operands = 1,
    .summary = "Measure a BER curve",
    .details =
        "It runs in this process, or on the daemons with --connect. The same options and seed give "
        "the\n"
        "same counts either way. A scenario's keys are these options' names, and flags override "
        "them.",
    .examples =
        "  beamlink run\n"
        "  beamlink run --scheme fp --antennas 4x4 --mod qpsk --rate 4/5 --snr 4:2:12 --plot "
        "fp.svg\n"
        "  beamlink run --sweep csi-bits=1:6 --sweep scheme=pc,fp --snr 21 --plot bits.svg\n"
        "  beamlink run --sweep scheme=pc,fp,plain --mod qpsk --target-ber 1e-4\n",
    .tables = {BL_RUN_FLAG_TABLES},
    .first_options = {"scheme", "antennas", "mod", "code", "rate", "snr", "frames", "precision",
                      "target-ber", "sweep", "output", "plot"},
    .run = execute};
