/* The tables that a source file holds, and the choice among them. */
#ifndef EPD_WAVE_SOURCE_TABLE_H
#define EPD_WAVE_SOURCE_TABLE_H

#include "wave/import/source/source.h"

#define EPD_CODE_MAX_TABLES 2048
#define EPD_TABLE_NAME_SIZE 128
#define EPD_TABLE_MAX_WRITES 64
#define EPD_SHORTEST_ROW 6
#define EPD_LONGEST_ROW 60
#define EPD_MAX_SENT 512

typedef enum {
    EPD_FORM_ARRAY,
    EPD_FORM_ROW, /* the register of one row */
    EPD_FORM_SET,
    EPD_FORM_COMMANDS,
    EPD_FORM_SETTINGS, /* a command list without a table */
} epd_table_form;

typedef struct epd_table {
    char name[EPD_TABLE_NAME_SIZE];
    char stem[EPD_TABLE_NAME_SIZE]; /* what the names of a set's rows share */
    const epd_definition *definition;
    epd_table_form form;
    uint8_t opcode;       /* of the row that it is, or 0 */
    uint8_t named_opcode; /* of the row that the name suggests, or 0 */
    unsigned sent_to;     /* a bit for each row from 0x20 that the code sends it to */
    uint32_t sent_line;
    const epd_token *owner; /* the class that declares or uses it, or NULL */
    const uint8_t *bytes;
    const epd_origin *origins; /* one for each of `bytes`, for `lut export --into` */
    size_t count, padding;
    const epd_register *writes; /* for every form but an array */
    size_t write_count;
    const char *order;   /* of a command list */
    const char *problem; /* why it cannot be read, or NULL */
    bool listed, joins_fields, from_calls;
    bool known_waveform; /* its name or its use says that it is a waveform */
    bool loose;          /* no declaration claims it */
    bool assigned;       /* to its register, by --array */
    struct epd_table *set, *next;
} epd_table;

typedef struct epd_call_write epd_call_write;

typedef struct {
    epd_source_code source;
    epd_table *first, *last;
    size_t count;
    epd_token_span record; /* the last struct that was read as commands */
    epd_call_write *sent;  /* the first command that the code sends */
    bool has_many_panels;
    epd_size size; /* of the panel, from the constants */
} epd_tables;

/* The tables need epd_code_close() on their source even after a failure. */
epd_status epd_tables_open(epd_tables *tables, const epd_import *import, const char *text);

/* NULL without memory, or beyond the limit. */
epd_table *epd_tables_add(epd_tables *tables, const epd_definition *definition, const char *name);
void epd_tables_keep_writes(epd_tables *tables, epd_table *table, const epd_register *writes,
                            size_t count);
void epd_tables_keep_bytes(epd_tables *tables, epd_table *table, const uint8_t *bytes,
                           const epd_origin *origins, size_t count);
void epd_table_set_problem(epd_tables *tables, epd_table *table, const char *format, ...)
    EPD_PRINTF(3, 4);

/* Such as a buffer that happens to have a table's length. */
bool epd_bytes_are_alike(const uint8_t *bytes, size_t count);

/* Adds the tables that the definition holds, if any. */
void epd_tables_add_definition(epd_tables *tables, const epd_definition *definition);
void epd_tables_add_loose(epd_tables *tables);

/* Sets the opcode and the stem from the name. */
void epd_table_read_name(epd_table *table);
void epd_tables_gather_sets(epd_tables *tables);

/* A copy of an array that goes to this register. NULL without memory. */
const epd_table *epd_table_assign(epd_tables *tables, const epd_table *table, uint8_t opcode);

/* Finds the panel's size and each table's owner: a file may have a class for each panel. */
void epd_tables_read_evidence(epd_tables *tables);

/* Whether the command is one of those that go with the table. */
bool epd_table_goes_with(const epd_table *table, const epd_call_write *write);

/* Adds what the constants, names and commands around the table say. The clues refer to `sent`. */
void epd_tables_note_clues(const epd_tables *tables, const epd_table *table, epd_clues *clues,
                           epd_sent sent[EPD_MAX_SENT]);

/* What a devicetree property has beside it. `writes` has room for EPD_TABLE_MAX_WRITES. */
epd_status epd_table_add_properties(epd_tables *tables, const epd_table *table,
                                    epd_register *writes, size_t *count, unsigned *gates);

/* True if the struct's fields are the pieces of one table, and none is a table by itself. */
bool epd_code_join_fields(epd_source_code *source, const epd_definition *whole, epd_array *joined);

/* The settings that a struct has beside the field that holds its table, going by their names. */
void epd_table_read_fields(epd_tables *tables, const epd_import *import, const epd_table *table,
                           epd_wave *wave);

/* The settings that a field or a devicetree property of this name holds; they return how many. */
size_t epd_field_settings(const epd_token *name, const epd_codec *codec,
                          const epd_setting **settings);
size_t epd_property_settings(const epd_token *name, const epd_codec *codec,
                             const epd_setting **settings);

/* The shortest text that picks this table alone. */
#define EPD_SELECTOR_SIZE (2 * EPD_TABLE_NAME_SIZE + 16)
void epd_table_selector(const epd_tables *tables, const epd_table *table,
                        char text[EPD_SELECTOR_SIZE]);

/* What --array asks for, or the only waveform. `chosen` has room for EPD_TABLE_MAX_CHOSEN. */
#define EPD_TABLE_MAX_CHOSEN 16
epd_status epd_tables_choose(epd_tables *tables, const epd_table **chosen, size_t *count);

/* The waveform that a file without --array stands for, or NULL. */
const epd_table *epd_tables_only(const epd_tables *tables);

struct epd_source_reading {
    const char *text;
    epd_tables *tables;
    const epd_table *const *chosen;
    size_t count;
    const epd_wave *wave;
};

/* A driver's commands, gathered from a list of bytes, from structs or from calls. */

typedef struct {
    epd_register writes[EPD_TABLE_MAX_WRITES];
    size_t count;
    epd_array flat;       /* each opcode, then its data */
    unsigned tables;      /* writes that load a waveform */
    unsigned implausible; /* writes that no driver would make */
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

/* What a driver's code sends, as far as its calls show without running them. */

/* A call that sends a command, with the calls that send its data. */
struct epd_call_write {
    const epd_call *call;
    const epd_scope *function;
    const epd_token *owner; /* its class, or NULL */
    const epd_token *end;   /* of the last call */
    uint8_t opcode;
    const uint8_t *bytes;
    const epd_origin *origins;
    size_t count;
    uint32_t doubt_line; /* from where its bytes are not known, or 0 */
    bool counted;        /* `count` is right, even if a byte is not known */
    epd_table *array;    /* the one array that is sent, or NULL */
    bool names_array;
    bool conditional; /* after an `if` or the like that has no braces */
    struct epd_call_write *next;
};

#endif
