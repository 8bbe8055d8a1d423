#include "session/interrupt.h"

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>

atomic_bool bl_interrupted;

static void on_signal(int number)
{
    (void)number;
    bl_interrupted = true;
}

void bl_catch_interrupts(void)
{
    const struct sigaction action = {.sa_handler = on_signal};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}
