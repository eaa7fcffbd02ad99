/* What a burn is asked to do, and its plan in words. epdlab/otp_burn.h plans and burns. */
#ifndef EPDLAB_OTP_PLAN_H
#define EPDLAB_OTP_PLAN_H

#include "epdlab/otp.h"

EPD_BEGIN_DECLS

/* Zero and NULL ask for nothing. What is given here takes the place of the image's own. */
typedef struct {
    bool has_vcom, sense_vcom;
    double vcom_v;
    const char *user_id, *display_register, *initial_code; /* hex bytes, as "CA FE 01" */
    bool has_bank;
    int bank;
    bool spare_vcom; /* Solomon's second and last place for a VCOM */
    bool internal_vpp;
    bool new_panel; /* this is not the panel of the journal's unfinished burn */
    bool accept_unverified;
    bool yes;           /* do not ask */
    bool show_plan;     /* print the plan through the console, even with `yes` */
    const char *folder; /* for the journal and the backups */
    const char *label;  /* the panel's, such as its serial number */
} epd_otp_burn_options;

/* A plan as people read it. The caller frees the text. */
char *epd_otp_plan_text(const struct json_t *plan, epd_error *err);

EPD_END_DECLS
#endif
