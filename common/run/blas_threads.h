/* OpenBLAS starts a thread for each core as it loads, and each maps 128 MiB. Under a limit on the
 * address space, as clusters set, they try that for ever. Our matrices are too small to need them.
 * It counts the cores that the loading thread may use, so for that moment it is shown only one. */
#pragma once

/* Lets the process see only one core, so that OpenBLAS starts no threads. */
void bl_hide_cores(void);

/* Gives the process its cores back, after bl_hide_cores. */
void bl_show_cores(void);

/* For a program's main file, which must then start with bl_show_cores. The loader calls this
 * before it starts any library. */
#define BL_HIDE_CORES_WHILE_LOADING                                                                \
    __attribute__((used, section(".preinit_array"))) static void (*const bl_preinit)(void) =       \
        bl_hide_cores
