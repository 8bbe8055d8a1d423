/* Ctrl-C and SIGTERM, for the commands that have something to save or to end first. */
#pragma once

#include <stdatomic.h>

/* Makes SIGINT and SIGTERM set bl_interrupted, and blocking calls fail with EINTR. It does nothing
 * in a thread that has a flag of its own. */
void bl_catch_interrupts(void);

/* The calling thread's flag, which also serves as a stage's cancel flag. The signals set it, unless
 * the thread has pointed this at a flag of its own, as each run from Python does. */
extern _Thread_local atomic_bool *bl_interrupt_flag;
#define bl_interrupted (*bl_interrupt_flag)
