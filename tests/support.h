/* What the Check tests share. Each test file is a program of its own. */
#pragma once

#include "base/error.h"
#include "link/framing.h"
#include "options/reader.h"
#include "options/table.h"

#include <check.h>

/* Seeded, and the same in every run. */
double uniform(void);
int below(int limit);
double complex gaussian(void);
void reseed(int seed);

const bl_kernels *best_kernels(void);

/* From "name=value name=value". The second fails the test if the options are refused. */
bool try_config(bl_config *config, const char *options, bl_error *error);
bl_config config_of(const char *format, ...) BL_PRINTF(1);

/* Each file defines this. */
void add_tests(TCase *tests);
