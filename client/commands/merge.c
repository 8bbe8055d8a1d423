#include "command.h"
#include "input/result_file.h"
#include "output/present.h"

#include <stdlib.h>

/* Joins curve `index` of every file. */
static bool merge_curve(bl_curves *merged, const bl_curves *files, const bl_arguments *arguments,
                        int index, bl_error *error)
{
    const int count = arguments->operand_count;
    bl_result *shards = calloc((size_t)count, sizeof *shards),
              *whole = bl_curves_add(merged, error);
    bool ok = (shards && whole) || bl_fail(error, "out of memory");
    for (int i = 0; i < count; i++) {
        if (!ok)
            break;
        ok =
            files[i].count == files[0].count ||
            bl_fail(error, "%s does not match %s: it has %d curves, not %d", arguments->operands[i],
                    arguments->operands[0], files[i].count, files[0].count);
        if (ok)
            shards[i] = files[i].items[index];
    }
    ok = ok && bl_result_merge(whole, shards, arguments->operands, count, error);
    free(shards);
    return ok;
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    bl_curves merged = {0}, *files = calloc((size_t)arguments->operand_count, sizeof *files);
    bl_presentation presentation;
    bool ok = (files || bl_fail(error, "out of memory")) &&
              bl_presentation_from_settings(&presentation, &arguments->settings, error);
    for (int i = 0; i < arguments->operand_count; i++) {
        if (!ok)
            break;
        ok = bl_result_file_load(&files[i], arguments->operands[i], error);
    }
    const int curves = ok ? files[0].count : 0;
    for (int index = 0; index < curves; index++) {
        if (!ok)
            break;
        ok = merge_curve(&merged, files, arguments, index, error);
    }
    const int status = !ok                                         ? BL_BAD_INPUT
                       : bl_present(&presentation, &merged, error) ? BL_DONE
                                                                   : BL_FAILED;
    if (files)
        for (int i = 0; i < arguments->operand_count; i++)
            bl_curves_free(&files[i]);
    free(files);
    bl_curves_free(&merged);
    return status;
}

const bl_command bl_merge_command = {
    .name = "merge",
    .operands = "FILE...",
    .least_operands = 1,
    .most_operands = -1,
    .summary = "Join the shards of a run",
    .details = "The counts are those of the same run without --shard. It "
               "refuses shards that overlap, differ or\n"
               "are unfinished, and names those that are missing.",
    .examples = "  beamlink run --frames 1e5 --shard 0/2 --output part0.json\n"
                "  beamlink run --frames 1e5 --shard 1/2 --output part1.json\n"
                "  beamlink merge part0.json part1.json --output whole.json\n",
    .tables = {&bl_presentation_flags},
    .run = execute};
