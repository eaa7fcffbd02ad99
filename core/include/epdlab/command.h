/* Sending single commands. epdlab/chip.h lists what each controller has. */
#ifndef EPDLAB_COMMAND_H
#define EPDLAB_COMMAND_H

#include "epdlab/panel.h"

EPD_BEGIN_DECLS

typedef struct {
    const char *command; /* a name or a mnemonic in any case, or an opcode in hex */
    /* An object of values by field name, with or without its unit; or NULL. A value is a number, a
     * boolean or text. The fields that it lacks take their defaults. */
    const struct json_t *fields;
    const uint8_t *bytes; /* in place of fields, sent as they are */
    size_t byte_count;
    size_t read_count; /* 0 for the whole reply; makes a read of an opcode that is in no table */
} epd_command_request;

/* Refuses what epd_panel_command() would refuse as bad input, without a panel. */
epd_status epd_command_check(epd_chip_id chip, const epd_command_request *request, epd_error *err);

/* Sends one command, waits for BUSY if the table says so, and reads the reply. Returns an object:
 *
 *   opcode, name       `name` is null for an opcode that is in no table
 *   sent, fields       the parameter bytes, and what they mean
 *   received, reply    the same for a read, without any dummy byte
 *   busy_ms            null if BUSY was not waited for, or not seen
 *   unmet, notes       preconditions that did not hold, and all that went to the console
 *
 * A data line that is open or stuck is EPD_ERR_DEVICE, never a reply. A register that is written
 * between epd_panel_load() and epd_panel_refresh() holds for that refresh; the next load resets the
 * controller. A controller that sleeps is reset and initialised first. */
struct json_t *epd_panel_command(epd_panel *panel, const epd_command_request *request,
                                 epd_error *err);

EPD_END_DECLS
#endif
