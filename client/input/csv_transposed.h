/* A result's table that has its SNRs along the first row, as MATLAB's [snr; ber] is saved. */
#pragma once

/* The same table with a column for each row, for the caller to free. NULL unless the first row can
 * only be SNRs, and the others can be error rates. Each row may start with its heading. */
char *bl_csv_transposed(const char *text);
