#include "command.h"
#include "net/socket.h"
#include "output/present.h"
#include "session/fetch.h"

static int execute(bl_arguments *arguments, bl_error *error)
{
    return bl_fetch_and_present(BL_BODY(FETCH), arguments, error);
}

const bl_command bl_results_command = {
    "results",
    "ID",
    1,
    1,
    "Fetch a run's result from the daemons",
    "A run that is still going gives its counts so far.",
    "  beamlink results 3fa1c2d90b77 --output curve.json --plot curve.svg\n",
    {&bl_presentation_flags, &bl_route_flags},
    execute};
