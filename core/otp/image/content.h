/* What an OTP holds, in terms that an image can be both decoded to and encoded from. */
#ifndef EPD_OTP_CONTENT_H
#define EPD_OTP_CONTENT_H

#include "otp/image/image.h"

typedef enum {
    EPD_BANK_UNKNOWN, /* the image does not reach it */
    EPD_BANK_BLANK,
    EPD_BANK_VALID,
    EPD_BANK_INVALID, /* written, but with no check code */
} epd_otp_bank_state;

typedef struct {
    epd_otp_bank_state state;
    epd_otp_field version, user_id;
    epd_otp_field defaults; /* what follows their check code; absent without it */
    epd_otp_range *ranges;  /* in the controller's order; if recovered, by mode and temperature */
    size_t range_count;
} epd_otp_bank;

struct epd_otp_content {
    const epd_otp_layout *layout;
    epd_otp_origin origin;
    epd_colours colours;
    epd_otp_bank banks[EPD_OTP_MAX_BANKS];
    size_t active;         /* the bank that the controller uses; 0 if it can use none */
    epd_otp_field options; /* the reply to 0x2D; its mode bits count the chip's records */
    epd_findings *findings;

    /* The temperature by which a query picked one range; else EPD_TEMPERATURE_UNUSED. */
    epd_temperature_source temperature_source;
    double temperature_c;
};

/* With nothing in it, and every bank unknown. */
epd_otp_content *epd_otp_content_new(const epd_otp_layout *layout, epd_otp_origin origin,
                                     epd_colours colours, epd_error *err);

/* Appends `range` under a name of its own, with a copy of its waveform if it has one. The copy gets
 * the name and the temperatures, and a kind and colours unless it has them. */
epd_status epd_otp_content_add(epd_otp_content *content, size_t bank, const epd_otp_range *range,
                               epd_error *err);

/* Labels the hidden waveforms, once the active bank has all its ranges. */
void epd_otp_content_label(epd_otp_content *content);

/* A labelled range as a profile would name it; else NULL. */
struct json_t *epd_otp_hidden_json(const epd_otp_range *range);

/* Drops one range of the active bank. */
void epd_otp_content_remove(epd_otp_content *content, size_t index);

/* Takes the replies to 0x2D and 0x2E, either of which may be absent. */
void epd_otp_content_take_options(epd_otp_content *content, const epd_otp_field *options,
                                  const epd_otp_field *user_id);

/* The code of the VCOM that is kept apart from the waveforms. False if unknown or blank. */
bool epd_otp_content_vcom(const epd_otp_content *content, uint8_t *code);

/* As "CA FE 00"; null if it is absent. */
struct json_t *epd_otp_field_json(const epd_otp_field *field);

/* Adds a finding. `place` may be NULL. */
epd_status epd_otp_content_report(epd_otp_content *content, epd_severity severity, const char *rule,
                                  const char *place, const char *message, epd_error *err);

/* Reports what no real waveform would have, with at most the severity `worst`. */
epd_status epd_otp_content_check_wave(epd_otp_content *content, const epd_wave *wave,
                                      epd_severity worst, const char *place, epd_error *err);

#endif
