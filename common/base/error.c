#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void bl_error_set(bl_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
}

void bl_error_prefix(bl_error *error, const char *format, ...)
{
    const bl_error cause = *error;
    char context[200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    bl_error_set(error, "%s: %s", context, cause.text);
}
