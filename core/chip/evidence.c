#include "chip/evidence.h"

#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/json.h"

enum {
    UC8151 = 1 << EPD_CHIP_UC8151,
    UC8151D = 1 << EPD_CHIP_UC8151D,
    UC8175 = 1 << EPD_CHIP_UC8175,
    SSD1673 = 1 << EPD_CHIP_SSD1673,
    SSD1675 = 1 << EPD_CHIP_SSD1675,
    SSD1675B = 1 << EPD_CHIP_SSD1675B,
    SSD1680 = 1 << EPD_CHIP_SSD1680,
    ULTRACHIP = UC8151 | UC8151D | UC8175,
    LATER_SOLOMON = SSD1675 | SSD1675B | SSD1680,
    ALL = ULTRACHIP | SSD1673 | LATER_SOLOMON,
};

#define NONE EPD_EVIDENCE_NONE
#define DATASHEET EPD_EVIDENCE_DATASHEET
#define DRIVERS EPD_EVIDENCE_DRIVERS
#define ASSUMED EPD_EVIDENCE_ASSUMED

#define WAIVABLE .waivable = true

#define BURN_TIME "a burn that needs over 20 s is cut off, reported and journalled"
#define READ_BACK_FAILS "the read-back fails the burn"
#define BURN_ORDER "the order of the commands, taken from the SSD1675"
#define NO_CELL_TAKES "cells stay blank or others are burned, and " READ_BACK_FAILS
#define NO_LUT_READ "without 0x33, nothing is read or burned"
#define UNCHECKED_IMAGE "a byte that is spoilt on the wire is burned, and " READ_BACK_FAILS
#define STATUS_BITS "what the status bits of 0x37 do"

/* The first row that matches counts, and a controller that none matches lacks the function. */
static const epd_grounds table[] = {
    {EPD_OP_RESET, SSD1673, DATASHEET, "how it differs from the IL3895, whose datasheet stands in",
     "a command has another effect, which `probe` and `check` may show"},
    {EPD_OP_RESET, SSD1675 | SSD1675B, DATASHEET, "what the required 0x74 and 0x7E do",
     "nothing: they are sent as the datasheet gives them"},
    {EPD_OP_RESET, ALL, DATASHEET},
    {EPD_OP_REFRESH_OTP, SSD1673, DATASHEET, "whether a given panel's OTP holds a waveform",
     "the refresh is short or absent, and the picture stays; `--lut full` works"},
    {EPD_OP_REFRESH_OTP, ALL, DATASHEET},
    {EPD_OP_REFRESH_REGISTERS, UC8151D, DRIVERS, "the tables' lengths, which its datasheet omits",
     "the measured time differs from the predicted one"},
    {EPD_OP_REFRESH_REGISTERS, ALL, DATASHEET},
    {EPD_OP_DIFFERENTIAL, SSD1673, DRIVERS,
     "how the old plane is kept; a refresh at 0 V is taken to set it",
     "some pixels keep their old colour until a full refresh"},
    {EPD_OP_DIFFERENTIAL, LATER_SOLOMON, DRIVERS, "whether mode 2 changes the choice of a row",
     "some pixels get another row's drive, until a full refresh"},
    {EPD_OP_DIFFERENTIAL, ULTRACHIP, DATASHEET},
    {EPD_OP_WINDOW, ULTRACHIP, DATASHEET, "what the sources outside the window put out",
     "pixels outside the window fade, until a full refresh"},
    {EPD_OP_WINDOW, SSD1673, ASSUMED, "whether a refresh at 0 V sets the old plane, as it needs",
     "pixels outside the window are redrawn, or some inside stay"},
    {EPD_OP_WINDOW, LATER_SOLOMON, DRIVERS, "whether a waveform in OTP rests unchanged pixels",
     "pixels outside the window are redrawn as they are"},

    {EPD_OP_INTERNAL_SENSOR, ULTRACHIP, DATASHEET, "whether power-on must come first",
     "nothing: a reading of 0 C is taken again with the power on"},
    {EPD_OP_INTERNAL_SENSOR, SSD1675, DATASHEET, "which revisions have one; the IL3897 has none",
     "25 C is used, or a doubtful reading, with a warning; pass `--temperature`"},
    {EPD_OP_INTERNAL_SENSOR, LATER_SOLOMON, DATASHEET},
    {EPD_OP_EXTERNAL_SENSOR, UC8151 | UC8151D, DATASHEET, "whether the offset applies to it",
     "the reading is off by the offset"},
    {EPD_OP_EXTERNAL_SENSOR, LATER_SOLOMON, DATASHEET, "what is read when no sensor answers",
     "a missing sensor gives a fixed temperature in place of an error"},
    {EPD_OP_SENSOR_OFFSET, ULTRACHIP, DATASHEET},
    {EPD_OP_FORCE_TEMPERATURE, ULTRACHIP | SSD1673, DATASHEET, "how to read it back",
     "nothing: the result says that it was not read back"},
    {EPD_OP_FORCE_TEMPERATURE, LATER_SOLOMON, DATASHEET},

    {EPD_OP_SENSE_VCOM, ULTRACHIP, ASSUMED, "the order of the commands, taken as 0x04, 0x80, 0x81",
     "sensing times out, or gives the end of the scale, which is never burned"},
    {EPD_OP_SENSE_VCOM, SSD1680, DATASHEET, BURN_ORDER,
     "sensing times out, or gives the end of the scale, which is never burned"},
    {EPD_OP_SENSE_VCOM, ALL, DATASHEET},
    {EPD_OP_READ_VCOM, ULTRACHIP, DATASHEET, "how to read a value that was set, not sensed",
     "nothing: the result says that it was not read back"},
    {EPD_OP_READ_VCOM, LATER_SOLOMON, DATASHEET, "the volts of codes between those listed",
     "the volts shown are off by less than 0.1 V; the code is right"},
    {EPD_OP_SET_VCOM, ALL, DATASHEET},
    {EPD_OP_SET_VCOM_OVER_OTP, UC8151 | UC8151D, ASSUMED,
     "whether the refresh reloads VCOM from OTP, as the UC8175's and UC8176's do",
     "`--vcom` has no effect on such a refresh; logs leave its VCOM empty"},
    {EPD_OP_SET_VCOM_OVER_OTP, SSD1673 | LATER_SOLOMON, DATASHEET},

    {EPD_OP_DATA_LINE, ALL, DATASHEET},
    {EPD_OP_STATUS, UC8151 | UC8175, DATASHEET, "why the printed reset value says busy",
     "the check is inconclusive, and refuses nothing"},
    {EPD_OP_STATUS, ALL, DATASHEET},
    {EPD_OP_PANEL_BREAK, UC8151D | UC8175, DATASHEET, "whether a given glass has the loop",
     "a good panel fails as cracked; put `break_loop = false` in its profile", WAIVABLE},
    {EPD_OP_PANEL_BREAK, SSD1673, DATASHEET,
     "whether a given glass has the loop; its source is the SW0213E-SV01's sheet alone",
     "a good panel fails as cracked; put `break_loop = false` in its profile", WAIVABLE},
    {EPD_OP_PANEL_BREAK, SSD1680, NONE, "the command, though the function is advertised",
     "nothing: a crack is not looked for, and the result says so"},
    {EPD_OP_HV_READY, UC8151, ASSUMED, "whether power-on waits for the rails, as on the UC8151D",
     "a dead booster passes, or a good one fails", WAIVABLE},
    {EPD_OP_HV_READY, UC8151D, DATASHEET, "how low a rail may be and count as ready",
     "a weak booster passes; the picture shows it"},
    {EPD_OP_HV_READY, UC8175, ASSUMED, "the sense of the flag CPOK, taken as 1 for good",
     "every good panel fails, and a dead booster passes", WAIVABLE},
    {EPD_OP_HV_READY, LATER_SOLOMON, DATASHEET},
    {EPD_OP_LOW_SUPPLY, ULTRACHIP, DATASHEET, "whether 0x05 must come first",
     "a good supply reads as low; measure it before you waive this", WAIVABLE},
    {EPD_OP_LOW_SUPPLY, LATER_SOLOMON, DATASHEET},
    {EPD_OP_RAM, UC8175, DATASHEET,
     "the CRC's bit order and final XOR, and whether it runs in program mode",
     "the staged image seems wrong, and is not burned; with the waiver, two stagings must agree",
     WAIVABLE},
    {EPD_OP_RAM, UC8151 | UC8151D, NONE, "any way to check a staged image", UNCHECKED_IMAGE},
    {EPD_OP_RAM, SSD1673, NONE, "any way to check a staged image",
     "a byte that is spoilt on the wire is burned, and may go unseen; the burn is "
     "`partly-verified`"},
    {EPD_OP_RAM, LATER_SOLOMON, DATASHEET},

    {EPD_OP_READ_OTP, UC8175, DATASHEET, "whether 0xA0 must come first; it is sent, with VPP off",
     "nothing: a reset ends program mode"},
    {EPD_OP_READ_OTP, ULTRACHIP, DATASHEET},
    {EPD_OP_READ_OTP, LATER_SOLOMON, NONE, "where 0x31 loads the OTP to",
     "nothing: 0x31 is not sent"},
    {EPD_OP_READ_WAVEFORM, UC8151, ASSUMED, "the OTP's layout, taken as the UC8176's",
     "the decoded waveforms are implausible, which is reported; the raw bytes are right"},
    {EPD_OP_READ_WAVEFORM, UC8151D, NONE, "the layout of its waveform records",
     "nothing: they are not decoded"},
    {EPD_OP_READ_WAVEFORM, UC8175, DATASHEET},
    {EPD_OP_READ_WAVEFORM, SSD1673, NONE, "whether it has 0x33, as the later ones do",
     "nothing: its burns are at best `partly-verified`"},
    {EPD_OP_READ_WAVEFORM, SSD1675 | SSD1675B, DRIVERS,
     "what loads where no range matches; whether every revision has 0x33",
     "gaps between ranges read as the first waveform, and a burn is "
     "`partly-verified`; " NO_LUT_READ},
    {EPD_OP_READ_WAVEFORM, SSD1680, DRIVERS,
     "whether 0x33 gives the voltages after the table; whether every revision has it",
     "waveforms are read without them, with a warning, and a burn is "
     "`partly-verified`; " NO_LUT_READ},

    {EPD_OP_BURN_WAVEFORMS, UC8151, ASSUMED,
     "the OTP's layout and blank value, taken as the UC8176's; the burn time",
     "the bytes verify, but the panel plays nonsense from OTP: try one panel first; a new panel "
     "looks programmed, and is refused; " BURN_TIME},
    {EPD_OP_BURN_WAVEFORMS, UC8151D, DATASHEET, "the layout of its waveform records; the burn time",
     "nothing: only whole images are burned; " BURN_TIME},
    {EPD_OP_BURN_WAVEFORMS, UC8175 | SSD1673 | SSD1675, DATASHEET, "the burn time", BURN_TIME},
    {EPD_OP_BURN_WAVEFORMS, SSD1675B | SSD1680, ASSUMED,
     BURN_ORDER ", with rows as wide as its RAM", NO_CELL_TAKES},
    {EPD_OP_BURN_SPARE_BANK, UC8151D, ASSUMED,
     "whether clearing the first bank's check code is the way to its second",
     "the bytes verify, but the panel has no waveform in OTP; `--lut` still works"},
    {EPD_OP_BURN_SPARE_BANK, UC8175, DATASHEET, "the burn time", BURN_TIME},
    {EPD_OP_BURN_SPARE_BANK, SSD1673, DATASHEET, STATUS_BITS,
     "bank 0 goes on playing, so the image is not burned"},
    {EPD_OP_BURN_OPTIONS, SSD1673, DATASHEET, STATUS_BITS,
     "the version is not stored, and nothing can show it"},
    {EPD_OP_BURN_OPTIONS, SSD1675, DATASHEET,
     "whether 0x36 burns the user ID, which only the GDEH0213D30LT's sheet has",
     "the user ID stays blank, and " READ_BACK_FAILS "; leave it out"},
    {EPD_OP_BURN_OPTIONS, SSD1675B | SSD1680, ASSUMED, BURN_ORDER, NO_CELL_TAKES},
    {EPD_OP_BURN_VCOM, SSD1673, ASSUMED,
     "whether 0x2A burns a VCOM that was written (0x2C); the sequences show only a sensed one",
     "VCOM stays blank, and nothing can show it; `--vcom sense` follows the datasheet"},
    {EPD_OP_BURN_VCOM, LATER_SOLOMON, ASSUMED,
     "whether 0x2A burns a VCOM that was written (0x2C); the sequences show only a sensed one",
     "VCOM stays blank, and " READ_BACK_FAILS "; `--vcom sense` follows the datasheet"},
    {EPD_OP_BURN_SENSED_VCOM, SSD1673 | SSD1675, DATASHEET, "the burn time", BURN_TIME},
    {EPD_OP_BURN_SENSED_VCOM, SSD1675B | SSD1680, ASSUMED, BURN_ORDER, NO_CELL_TAKES},
    {EPD_OP_BURN_INITIAL_CODE, SSD1675B | SSD1680, ASSUMED,
     "what the code means, and the order of the commands, taken as clock on, 0x09, 0x08",
     "the code stays blank and " READ_BACK_FAILS ", or it changes every reset for good"},
    {EPD_OP_INTERNAL_VPP, LATER_SOLOMON, ASSUMED,
     "the maker's sequence, which is not public; taken as analog on, 0x39 = 3, the burn, 0x39 = 0",
     "no cell takes, and " READ_BACK_FAILS "; burn again with VPP from outside"},
    {EPD_OP_VPP_LATE, SSD1673 | LATER_SOLOMON, ASSUMED,
     "whether VPP may come after the reset; the datasheets apply it before",
     "no cell takes, and the verification fails the burn; burn again without `--vpp-late`"},
    {EPD_OP_BLANK_CHECK, SSD1673, DATASHEET,
     "what a load from a blank OTP does to the LUT register, and whether blank cells read 00",
     "a blank panel cannot be told from a programmed one, and neither is burned; if its refresh "
     "never ends, no waiver helps",
     WAIVABLE},
    {EPD_OP_CONTROLLER, ALL, DATASHEET,
     "what a read returns that the controller lacks, or that goes past its last byte",
     "the probe finds the family but not the controller, and nothing is burned", WAIVABLE},
};

static const char *const operation_names[EPD_OP_END] = {
    [EPD_OP_RESET] = "reset",
    [EPD_OP_REFRESH_OTP] = "refresh_otp",
    [EPD_OP_REFRESH_REGISTERS] = "refresh_registers",
    [EPD_OP_DIFFERENTIAL] = "differential",
    [EPD_OP_WINDOW] = "window",
    [EPD_OP_INTERNAL_SENSOR] = "internal_sensor",
    [EPD_OP_EXTERNAL_SENSOR] = "external_sensor",
    [EPD_OP_SENSOR_OFFSET] = "sensor_offset",
    [EPD_OP_FORCE_TEMPERATURE] = "force_temperature",
    [EPD_OP_SENSE_VCOM] = "sense_vcom",
    [EPD_OP_READ_VCOM] = "read_vcom",
    [EPD_OP_SET_VCOM] = "set_vcom",
    [EPD_OP_SET_VCOM_OVER_OTP] = "set_vcom_over_otp",
    [EPD_OP_DATA_LINE] = "data_line",
    [EPD_OP_STATUS] = "status",
    [EPD_OP_PANEL_BREAK] = "panel_break",
    [EPD_OP_HV_READY] = "hv_ready",
    [EPD_OP_LOW_SUPPLY] = "low_supply",
    [EPD_OP_RAM] = "ram",
    [EPD_OP_READ_OTP] = "read_otp",
    [EPD_OP_READ_WAVEFORM] = "read_waveform",
    [EPD_OP_BURN_WAVEFORMS] = "burn_waveforms",
    [EPD_OP_BURN_SPARE_BANK] = "burn_spare_bank",
    [EPD_OP_BURN_OPTIONS] = "burn_options",
    [EPD_OP_BURN_VCOM] = "burn_vcom",
    [EPD_OP_BURN_SENSED_VCOM] = "burn_sensed_vcom",
    [EPD_OP_BURN_INITIAL_CODE] = "burn_initial_code",
    [EPD_OP_INTERNAL_VPP] = "internal_vpp",
    [EPD_OP_VPP_LATE] = "vpp_late",
    [EPD_OP_BLANK_CHECK] = "blank_check",
    [EPD_OP_CONTROLLER] = "controller",
};

const char *epd_operation_name(epd_operation operation)
{
    return operation_names[operation];
}

const char *epd_evidence_name(epd_evidence_level evidence)
{
    static const char *const names[] = {"datasheet", "public drivers", "assumed", "none"};

    return names[(size_t)evidence < EPD_COUNT(names) ? evidence : NONE];
}

const epd_grounds *epd_grounds_of(epd_chip_id chip, epd_operation operation)
{
    static const epd_grounds lacking = {EPD_OP_END, ALL, NONE};

    for (size_t i = 0; i < EPD_COUNT(table); i++) {
        if (table[i].operation == operation && table[i].chips & 1U << chip)
            return &table[i];
    }
    return &lacking;
}

static json_t *row_json(epd_chip_id chip, epd_operation operation)
{
    const epd_grounds *grounds = epd_grounds_of(chip, operation);

    return json_pack("{ss ss ss ss? ss? sb}", "chip", epd_chip_name(chip), "operation",
                     operation_names[operation], "evidence", epd_evidence_name(grounds->evidence),
                     "unknown", grounds->unknown, "if_wrong", grounds->if_wrong, "waivable",
                     grounds->waivable);
}

json_t *epd_chip_evidence_json(epd_chip_id chip)
{
    json_t *list = json_array();

    for (epd_chip_id each = EPD_CHIP_UNKNOWN + 1; each < EPD_CHIP_END; each++) {
        if (chip != EPD_CHIP_UNKNOWN && chip != each)
            continue;
        for (epd_operation operation = 0; operation < EPD_OP_END; operation++) {
            if (json_array_append_new(list, row_json(each, operation)) != 0) {
                json_decref(list);
                return NULL;
            }
        }
    }
    return list;
}

static bool can_waive(const epd_profile *profile, epd_operation operation)
{
    return epd_grounds_of(profile->chip, operation)->waivable &&
           !(operation == EPD_OP_PANEL_BREAK && profile->break_loop == EPD_BREAK_LOOP_PRESENT);
}

static epd_status parse_waiver(const epd_profile *profile, const char *name, size_t length,
                               uint64_t *waived, epd_error *err)
{
    char known[160] = "";

    for (epd_operation operation = 0; operation < EPD_OP_END; operation++) {
        const char *each = operation_names[operation];
        size_t used = strlen(known);

        if (!can_waive(profile, operation))
            continue;
        if (strlen(each) == length && strncasecmp(each, name, length) == 0) {
            *waived |= UINT64_C(1) << operation;
            return EPD_OK;
        }
        epd_format(known + used, sizeof known - used, "%s%s", used ? ", " : "", each);
    }
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "'%.*s' cannot be waived: only a check that rests on an assumption can, and on "
                    "the %s those are %s",
                    (int)EPD_MIN(length, 40), name, profile->name, known);
}

epd_status epd_waivers_parse(const epd_profile *profile, const char *const *lists, size_t count,
                             uint64_t *waived, epd_error *err)
{
    static const char separators[] = ", ";

    for (size_t i = 0; i < count; i++) {
        for (const char *at = lists[i]; *(at += strspn(at, separators));) {
            size_t length = strcspn(at, separators);

            EPD_TRY(parse_waiver(profile, at, length, waived, err));
            at += length;
        }
    }
    return EPD_OK;
}

json_t *epd_waivers_json(uint64_t waived)
{
    json_t *list = json_array();

    for (epd_operation operation = 0; operation < EPD_OP_END; operation++) {
        if (waived >> operation & 1 &&
            json_array_append_new(list, json_string(operation_names[operation])) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

const char *epd_waiver_hint(char text[EPD_WAIVER_HINT_SIZE], const epd_profile *profile,
                            epd_operation operation)
{
    text[0] = '\0';
    if (can_waive(profile, operation))
        epd_format(text, EPD_WAIVER_HINT_SIZE,
                   "; this check rests on an assumption, so if good panels fail it too, %spass "
                   "--waive %s",
                   operation == EPD_OP_PANEL_BREAK ? "put break_loop = false in the profile or "
                                                   : "",
                   operation_names[operation]);
    return text;
}
