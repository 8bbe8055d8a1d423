#include "command.h"
#include "net/socket.h"
#include "output/present.h"
#include "session/fetch.h"

static int execute(bl_arguments *arguments, bl_error *error)
{
    return bl_fetch_and_present(BL_BODY(STOP), arguments, error);
}

const bl_command bl_stop_command = {
    .name = "stop",
    .operands = "ID",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Stop a run on the daemons",
    .details =
        "It gives the counts so far, which `beamlink run --resume` can continue from their file.",
    .examples = "  beamlink stop 3fa1c2d90b77 --output partial.json\n",
    .tables = {&bl_presentation_flags, &bl_route_flags},
    .run = execute};
