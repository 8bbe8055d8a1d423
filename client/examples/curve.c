/* Measures a short curve with the installed library. In the installed copy of this directory:
 *   export PKG_CONFIG_PATH="$PWD/../../../lib/pkgconfig"
 *   cc curve.c $(pkg-config --cflags --libs beamlink) -o "${TMPDIR:-/tmp}/curve"
 *   "${TMPDIR:-/tmp}/curve" */
#include <beamlink/beamlink.h>

#include <stdio.h>

int main(void)
{
    beamlink_run *run = beamlink_run_create();
    if (!run)
        return 1;
    const int failed = beamlink_run_set(run, "mod", "qpsk") ||
                       beamlink_run_set(run, "snr", "6:3:15") || beamlink_run_execute(run, 0);
    if (failed)
        fprintf(stderr, "%s\n", beamlink_run_error(run));
    for (int point = 0; point < beamlink_run_points(run); point++)
        printf("%g dB: BER %.3e\n", beamlink_run_value(run, point, "snr_db"),
               beamlink_run_value(run, point, "ber"));
    beamlink_run_destroy(run);
    return failed;
}
