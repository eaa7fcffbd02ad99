/* A controller's one-time memory: its bytes, what they mean, and reading them from a panel.
 *
 * Nothing here turns on the high voltage or VPP, or burns. A read resets the controller, so its
 * registers and RAM are lost. docs/otp-images.md has the methods. */
#ifndef EPDLAB_OTP_H
#define EPDLAB_OTP_H

#include "epdlab/finding.h"
#include "epdlab/panel.h"

EPD_BEGIN_DECLS

/* The bytes of an OTP, and which of them are known. */
typedef struct epd_otp_image epd_otp_image;

/* What they mean: banks, temperature ranges and their waveforms, VCOM, version and the rest. */
typedef struct epd_otp_content epd_otp_content;

typedef enum {
    EPD_OTP_GIVEN,     /* by the caller */
    EPD_OTP_RAW,       /* read from a chip, byte for byte */
    EPD_OTP_RECOVERED, /* from how a chip behaves: its waveforms and ranges, not their addresses */
} epd_otp_origin;

/* "given", "raw" or "recovered". */
const char *epd_otp_origin_name(epd_otp_origin origin);

/* From address 0. What lies beyond `count` is unknown; more than the chip holds is refused. */
epd_otp_image *epd_otp_image_new(epd_chip_id chip, const uint8_t *bytes, size_t count,
                                 epd_error *err);
void epd_otp_image_free(epd_otp_image *image);

epd_chip_id epd_otp_image_chip(const epd_otp_image *image);
epd_otp_origin epd_otp_image_origin(const epd_otp_image *image);

/* The chip's whole OTP, with the blank value for unknown bytes. Lives as long as the image. */
const uint8_t *epd_otp_image_bytes(const epd_otp_image *image, size_t *size);

/* Whether all `count` bytes from `address` are known. */
bool epd_otp_image_knows(const epd_otp_image *image, size_t address, size_t count);

/* An image that makes no sense still decodes, and its findings say why it is not to be trusted.
 * `colours` are the panel's; EPD_COLOURS_UNKNOWN infers them from each waveform. */
epd_otp_content *epd_otp_decode(const epd_otp_image *image, epd_colours colours, epd_error *err);
void epd_otp_content_free(epd_otp_content *content);

/* As epd_otp_decode(), with the colours and the line count of a panel. A profile that is NULL, or
 * for another controller, gives neither. */
epd_otp_content *epd_otp_decode_for(const epd_otp_image *image, const epd_profile *profile,
                                    epd_error *err);

/* These live as long as the content. Any error among the findings makes it implausible. */
const epd_findings *epd_otp_content_findings(const epd_otp_content *content);
bool epd_otp_content_is_blank(const epd_otp_content *content);

/* The controller uses the waveform where min_c < T <= max_c. A range lives as long as its content.
 */
typedef struct {
    double min_c, max_c;
    bool differential;  /* Solomon's display mode 2 */
    int record;         /* its place in the bank; -1 if it was recovered */
    char name[64];      /* such as "full_03_10c_to_20c", which is its file's too */
    epd_wave *waveform; /* the content's own; NULL where the layout of a record is unknown */
    /* If it is hidden at a temperature that no panel reaches: what it seems to be ("full", "fast",
     * "partial" or "grey"), and a temperature that picks it. Else NULL. */
    const char *hidden;
    int hidden_at_c;
} epd_otp_range;

/* The ranges of the bank that the controller uses; NULL past the last. */
const epd_otp_range *epd_otp_content_range(const epd_otp_content *content, size_t index);

/* The one that the controller picks, or NULL. */
const epd_otp_range *epd_otp_content_find(const epd_otp_content *content, double celsius,
                                          bool differential);

/* docs/reference.md lists the keys. */
struct json_t *epd_otp_content_json(const epd_otp_content *content);

/* Writes each range's waveform as NAME.lut in the folder, which is made if missing. Under
 * EPD_FILE_KEEP it writes none if one of them exists. EPD_ERR_FAILED if the content is implausible
 * or has no range. */
epd_status epd_otp_content_save_waveforms(const epd_otp_content *content, const char *folder,
                                          epd_file_mode mode, epd_error *err);

/* Probes the wiring and the controller first, and reads until it has seen everything at
 * least twice. A blank or implausible OTP is a result, not a failure. The image is raw on UltraChip
 * controllers and recovered on Solomon's; the SSD1673 gives EPD_ERR_UNSUPPORTED. */
epd_otp_image *epd_panel_read_otp(epd_panel *panel, epd_error *err);

/* Zero asks for the full update at the panel's working temperature: the forced one, or else the
 * sensor's. */
typedef struct {
    bool all;          /* every temperature, and both display modes unless `differential` */
    bool differential; /* Solomon's display mode 2 */
    bool has_temperature;
    double temperature_c;
} epd_otp_query;

/* The content with just the ranges that are asked for: at least one, each with a waveform.
 * EPD_ERR_FAILED if the OTP is blank or implausible, or no range matches. `query` may be NULL. */
epd_otp_content *epd_panel_read_waveforms(epd_panel *panel, const epd_otp_query *query,
                                          epd_error *err);

EPD_END_DECLS
#endif
