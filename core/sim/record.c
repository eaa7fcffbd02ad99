#include "sim/twin.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void sim_record_add(sim_record *record, sim_remark_kind kind, const char *format, ...)
{
    sim_remark remark = {.kind = kind, .count = 1};
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(remark.message, sizeof remark.message, format, arguments);
    va_end(arguments);

    if (kind == SIM_VIOLATION)
        record->violations++;
    for (size_t i = 0; i < record->size; i++) {
        if (strcmp(record->remarks[i].message, remark.message) == 0) {
            record->remarks[i].count++;
            return;
        }
    }
    if (record->size < SIM_RECORD_CAPACITY)
        record->remarks[record->size++] = remark;
}
