/* A chart in plain characters. */
#pragma once

#include "output/chart.h"

/* Draws the chart with characters. */
void bl_terminal_write(const bl_chart *chart, FILE *out);
