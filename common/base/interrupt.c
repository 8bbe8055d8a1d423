#include "base/interrupt.h"

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>

static atomic_bool signalled;
_Thread_local atomic_bool *bl_interrupt_flag = &signalled;

static void on_signal(int number)
{
    (void)number;
    signalled = true;
}

void bl_catch_interrupts(void)
{
    const struct sigaction action = {.sa_handler = on_signal};
    if (bl_interrupt_flag != &signalled)
        return;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}
