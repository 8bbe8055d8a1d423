/* A chart in plain characters. */
#pragma once

#include "output/chart.h"

void bl_terminal_write(const bl_chart *chart, FILE *out);
