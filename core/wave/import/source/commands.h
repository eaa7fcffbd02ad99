/* A driver's commands, gathered from a list of bytes, from structs or from calls. */
#ifndef EPD_WAVE_SOURCE_COMMANDS_H
#define EPD_WAVE_SOURCE_COMMANDS_H

#include "wave/import/source/table.h"

typedef struct {
    epd_register writes[EPD_TABLE_MAX_WRITES];
    size_t count;
    epd_array flat;    /* each opcode, then its data */
    unsigned tables;   /* writes that load a waveform */
    unsigned oddities; /* writes that no driver would make */
    bool has_long_table, has_too_many;
} epd_commands;

void epd_commands_clear(epd_commands *commands);
void epd_commands_add(epd_commands *commands, uint8_t opcode, const uint8_t *bytes,
                      const epd_origin *origins, size_t count);

/* Makes the table a command list. If it has no bytes, it gets those of the commands. */
void epd_table_keep_commands(epd_tables *tables, epd_table *table, const epd_commands *commands,
                             const char *order);

bool epd_write_loads_table(unsigned opcode, size_t count);

/* Makes the table a command list, if that is what its bytes are. */
void epd_table_read_commands(epd_tables *tables, epd_table *table);

/* Adds a table if the definition is one {opcode, {data}, count}, or a list of them. */
bool epd_tables_add_records(epd_tables *tables, const epd_definition *definition, const char *name);

/* Finds what the code sends, and notes the register of each array that it sends. */
void epd_tables_read_calls(epd_tables *tables);

/* Adds the waveforms that only the calls make. The sets have to be gathered first. */
void epd_tables_add_calls(epd_tables *tables);

/* Names the settings that the code sends and the waveform lacks. */
void epd_tables_report_calls(const epd_tables *tables, const epd_import *import,
                             const epd_table *table, const epd_wave *wave);

#endif
