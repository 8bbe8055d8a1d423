#include "command.h"
#include "net/socket.h"
#include "output/present.h"
#include "session/fetch.h"

static int execute(bl_arguments *arguments, bl_error *error)
{
    return bl_fetch_and_present(BL_BODY(FETCH), arguments, error);
}

const bl_command bl_results_command = {
    .name = "results",
    .operands = "ID",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Fetch a run's result from the daemons",
    .details = "A run that is still going gives its counts so far.",
    .examples = "  beamlink results 3fa1c2d90b77 --output curve.json --plot curve.svg\n",
    .tables = {&bl_presentation_flags, &bl_route_flags},
    .run = execute};
