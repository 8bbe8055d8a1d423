/* Ctrl-C and SIGTERM, for the commands that have something to save or to end first. */
#pragma once

#include <stdatomic.h>

/* Blocking calls then fail with EINTR. */
void bl_catch_interrupts(void);

/* Also serves as a stage's cancel flag. */
extern atomic_bool bl_interrupted;
