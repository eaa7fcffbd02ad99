/* The OTP part of a descriptor: the layout, how it is read and burned, and the family's operations.
 * What a descriptor leaves out is refused. */
#ifndef EPD_CONTROLLERS_OTP_H
#define EPD_CONTROLLERS_OTP_H

#include "controllers/controller.h"
#include "epdlab/evidence.h"
#include "epdlab/otp_verify.h"
#include "wave/model/model.h"

#define EPD_OTP_MAX_SIZE 8192
#define EPD_OTP_MAX_BANKS 2
#define EPD_OTP_MAX_KEEP_OUT 2

/* Marks a bank, and its default registers, as valid. */
#define EPD_OTP_CHECK_CODE 0xA5
/* Ends a short list of boundaries. */
#define EPD_OTP_LAST_BOUNDARY 0x7F

/* A range entry is two 12-bit temperatures in sixteenths of a degree, or two bytes of degrees. */
#define EPD_OTP_ENTRY_SIZE 3
#define EPD_OTP_SHORT_ENTRY_SIZE 2
#define EPD_OTP_COLDEST (-2048)
#define EPD_OTP_HOTTEST 2047

/* A size of 0 means that the chip has no such thing. */
typedef struct {
    uint16_t at, size;
} epd_otp_span;

typedef enum {
    EPD_BANK_FIRST_VALID, /* the lowest with a check code */
    EPD_BANK_LAST_VALID,  /* the highest with one */
    EPD_BANK_BY_OPTION,   /* bank 0, unless `options.spare_bank_bit` picks the spare */
} epd_otp_bank_rule;

typedef enum {
    /* Signed whole degrees. The first that is at least T picks its record; above all, the next. */
    EPD_RANGES_BOUNDARIES = 1,
    /* low < T <= high, and the last that matches wins. An unused entry is zero. */
    EPD_RANGES_ENTRIES,
} epd_otp_range_rule;

/* A register whose value after a reset comes from OTP. */
typedef struct {
    uint8_t opcode, size;
} epd_otp_default;

/* Bits of a record's header: `mask` of a setting's code, moved up by `shift`. */
typedef struct {
    epd_setting setting;
    uint8_t byte, mask, shift;
} epd_otp_header_field;

typedef struct {
    epd_chip_id chip;
    epd_evidence_level evidence;
    const char *unknown; /* what no source says; may be NULL */

    uint16_t size;
    uint8_t blank; /* a burn moves bits away from this, and never back */
    epd_otp_span keep_out[EPD_OTP_MAX_KEEP_OUT]; /* the maker's, which an image leaves blank */
    uint8_t banks;
    uint16_t bank_stride;
    epd_otp_bank_rule bank_rule;

    /* From here on, addresses count from the start of a bank. */
    epd_otp_span check_code, version, user_id;
    epd_otp_span defaults;                    /* a check code, then the registers end to end */
    const epd_otp_default *default_registers; /* ends with a size of 0, maybe before the span */

    epd_otp_range_rule range_rule;
    epd_otp_span ranges;
    bool short_entries;
    bool falls_back; /* record 0 has no entry, and plays where none matches */

    /* A record is `header`, the codec's tables in its order, and the codec's trailer. With the
     * codec's `groups_without_red`, it has only the rows and groups that play in its mode. */
    uint8_t records;
    uint16_t records_at, record_stride; /* a stride of 0 means that their layout is unknown */
    const epd_setting *header;
    uint8_t header_size;
    /* In place of `header`, where settings share bytes. It ends with a mask of 0. */
    const epd_otp_header_field *header_fields;
    uint8_t red_header_extra;          /* more bytes of header in the form for red */
    epd_otp_span border;               /* one table for all records */
    uint8_t narrow_bits[EPD_SETTINGS]; /* of a setting that has fewer here than in its register */

    /* Registers that are burned apart from the addresses above. All zero if there are none. */
    struct {
        uint8_t size, user_id_size, initial_code_size; /* of the replies to 0x2D, 0x2E and 0x0A */
        epd_otp_span vcom, display, version;           /* within the reply to 0x2D */
        bool display_has_modes; /* bit n of `display` gives record n to display mode 2 */
        uint8_t ping_pong_bit;  /* in the last byte of `display` */
        /* In the first byte of the display register (0x37). With `version_bits`, that byte is the
         * whole register, and it cannot be read. */
        uint8_t spare_vcom_bit, spare_bank_bit, version_bits;
    } options;
} epd_otp_layout;

typedef enum {
    EPD_OTP_READ_NONE,
    EPD_OTP_READ_RAW,    /* byte for byte */
    EPD_OTP_READ_TABLES, /* by loading each waveform and reading the LUT register */
    EPD_OTP_READ_TIMING, /* only the duration of a refresh can be seen */
    EPD_OTP_READ_METHODS,
} epd_otp_read_method;

typedef struct epd_controller_otp {
    epd_otp_layout layout;

    /* The command that enters program mode, with one parameter or none. */
    struct {
        uint8_t opcode, size, parameter;
    } program_mode;

    struct {
        epd_otp_read_method method;
        /* RAW: whether the reply has a byte before address 0. */
        enum {
            EPD_OTP_NO_DUMMY_BYTE = 1,
            EPD_OTP_DUMMY_BYTE
        } dummy;
        bool in_program_mode; /* RAW */
        /* TIMING: the size of the LUT, and the offset of the frame counts of two phases in it. */
        uint8_t marker_size, marker_frames_at;
    } read;

    /* All zero if no burn is documented. */
    struct {
        double vpp_v; /* to supply from outside */
        /* The RAM window that the image is written to, in a family that burns from RAM. */
        uint16_t row_bytes, rows;
        const char *refusal; /* why a burn that is documented cannot be made; else NULL */
    } burn;
} epd_controller_otp;

struct epd_chip;
struct epd_otp_field;
struct epd_otp_step;
struct epd_vpp;

/* A family's operations. Each is NULL if the family has no such thing. Those that take a chip may
 * leave it in a state that only a reset ends. */
typedef struct epd_otp_operations {
    /* Reads every byte into an empty image. VPP must be off. */
    epd_status (*read_raw)(struct epd_chip *chip, epd_otp_image *image, epd_error *err);
    /* Reads what loads at each temperature, and the options, into an empty content. */
    epd_status (*recover)(struct epd_chip *chip, epd_otp_content *content, epd_error *err);
    epd_status (*read_initial_code)(struct epd_chip *chip, struct epd_otp_field *code,
                                    epd_error *err);
    /* The duration of a refresh to white from OTP: 0 if it has no waveform for that temperature,
     * and NAN if the controller loaded nothing from OTP. */
    epd_status (*time_refresh)(epd_panel *panel, double celsius, double *busy_ms, epd_error *err);
    /* One for each read method that the family has. */
    epd_status (*verify[EPD_OTP_READ_METHODS])(epd_panel *panel, epd_otp_verification *v,
                                               epd_error *err);
    /* Reports settings that no real record has, with at most the severity `worst`. */
    epd_status (*check_record)(epd_otp_content *content, const epd_wave *wave, epd_severity worst,
                               const char *place, epd_error *err);

    const struct epd_vpp_command *internal_vpp; /* switches the VPP that the controller makes */
    /* The name of a fact that `program` needs and the descriptor lacks; NULL if it has them all. */
    const char *(*missing_for_burn)(const epd_controller_otp *otp);
    /* One step. Between a reset and a burn command it sends only the commands of the datasheet's
     * flow chart, and reads that check what was sent. See epd_otp_program(). */
    epd_status (*program)(struct epd_chip *chip, const struct epd_otp_step *step,
                          struct epd_vpp *vpp, int *vcom_code, epd_error *err);
} epd_otp_operations;

/* NULL if the descriptor has none. */
const epd_otp_layout *epd_otp_layout_of(epd_chip_id chip);

/* EPD_OTP_READ_NONE unless the descriptor states all that its method needs. */
epd_otp_read_method epd_otp_read_method_of(const epd_controller *controller);

/* Each gives EPD_ERR_UNSUPPORTED, and names what the descriptor lacks. */
epd_status epd_otp_require_layout(const epd_controller *controller, epd_error *err);
epd_status epd_otp_require_burn(const epd_controller *controller, epd_error *err);

/* epd_otp_burns_agree() for two descriptors. */
bool epd_otp_descriptors_agree(const epd_controller *a, const epd_controller *b);

size_t epd_otp_entry_size(const epd_otp_layout *layout);

bool epd_otp_is_kept_out(const epd_otp_layout *layout, size_t address);

/* The sizes of the display register and of the user ID; 0 where the controller has none. */
size_t epd_otp_display_size(const epd_otp_layout *layout);
size_t epd_otp_user_id_size(const epd_otp_layout *layout);

#endif
