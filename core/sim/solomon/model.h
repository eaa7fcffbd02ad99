/* What differs between the virtual Solomon controllers, and what their codes mean. */
#ifndef EPD_SIM_SOLOMON_MODEL_H
#define EPD_SIM_SOLOMON_MODEL_H

#include "epdlab/api.h"

/* Bits, so that a table row can name several. */
enum {
    SIM_SSD1673 = 1,
    SIM_SSD1675 = 2,
    SIM_SSD1675B = 4,
    SIM_SSD1680 = 8,
};

enum {
    SSD_GATES = 0x01,
    SSD_GATE_VOLTAGE = 0x03,
    SSD_SOURCE_VOLTAGE = 0x04,
    SSD_INITIAL_CODE = 0x09,
    SSD_SOFT_START = 0x0C,
    SSD_SCAN_START = 0x0F,
    SSD_SLEEP = 0x10,
    SSD_ENTRY_MODE = 0x11,
    SSD_DETECT_HV = 0x14,
    SSD_DETECT_VCI = 0x15,
    SSD_SENSOR = 0x18,
    SSD_TEMPERATURE = 0x1A,
    SSD_SENSOR_COMMAND = 0x1C,
    SSD_RAM_OPTIONS = 0x21,
    SSD_SEQUENCE = 0x22,
    SSD_WRITE_RAM = 0x24,
    SSD_SENSE_DURATION = 0x29,
    SSD_VCOM = 0x2C,
    SSD_STATUS = 0x2F,
    SSD_CRC = 0x35,
    SSD_OPTIONS = 0x37,
    SSD_USER_ID = 0x38,
    SSD_PROGRAM_MODE = 0x39,
    SSD_DUMMY_LINES = 0x3A,
    SSD_LINE_WIDTH = 0x3B,
    SSD_END_OPTION = 0x3F,
    SSD_READ_OPTION = 0x41,
    SSD_WINDOW_X = 0x44,
    SSD_WINDOW_Y = 0x45,
    SSD_FILL_RED = 0x46,
    SSD_COUNTER_X = 0x4E,
    SSD_COUNTER_Y = 0x4F,
    SSD_ANALOG_BLOCK = 0x74,
    SSD_DIGITAL_BLOCK = 0x7E,
    SSD_NOP = 0x7F,
    SSD_OPCODES = 0x80,
};

#define SSD_MAX_GROUPS 12
#define SSD_MAX_LUT 153
#define SSD_MAX_PARAMETERS 10

/* The register that a byte after the LUT in a waveform setting belongs to. */
typedef struct {
    uint8_t opcode, index;
} sim_ssd_place;

typedef struct {
    const char *name;
    unsigned id;
    unsigned sources, gates, row_bytes;
    unsigned groups;
    unsigned lut_size, setting_size;
    sim_ssd_place trailer[7];
    unsigned settings, ranges; /* in OTP; the ranges belong to the last settings */
    unsigned option_bytes;     /* of register 37 */
    unsigned ping_pong_byte;
    double analog_on_ms, analog_off_ms;
    double overhead_ms; /* BUSY per display, beyond its frames */
    double settle_ms;   /* the wait that its flow chart has after 0x12 */
    double min_vci_v, write_hz;
} sim_ssd_model;

/* The meaning of a code. If the datasheet does not list it, the value is extrapolated. */
typedef struct {
    double value;
    bool listed;
} sim_ssd_meaning;

const sim_ssd_model *sim_ssd_model_find(const char *name);

/* Of the waveform settings and their temperature ranges. */
unsigned sim_ssd_image_size(const sim_ssd_model *model);

bool sim_ssd_vgh_listed(const sim_ssd_model *model, const uint8_t *codes);
sim_ssd_meaning sim_ssd_vsh_v(const sim_ssd_model *model, unsigned code);
sim_ssd_meaning sim_ssd_vsl_v(const sim_ssd_model *model, unsigned code);
sim_ssd_meaning sim_ssd_vcom_v(const sim_ssd_model *model, unsigned code);
sim_ssd_meaning sim_ssd_line_us(const sim_ssd_model *model, unsigned code);
sim_ssd_meaning sim_ssd_rate_hz(unsigned code);

/* The nearest listed code. */
uint8_t sim_ssd_vcom_code(const sim_ssd_model *model, double volts);

#endif
