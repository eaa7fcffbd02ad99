/* One burn, as its course (burn.c) and what it keeps on the disk (burn_record.c) share it. */
#ifndef EPD_OTP_BURN_H
#define EPD_OTP_BURN_H

#include "otp/job.h"

typedef struct {
    epd_job *job;
    json_t *result;
    char attempt[EPD_JOB_TEXT_SIZE], backup[EPD_JOB_TEXT_SIZE];
    epd_vpp vpp;
    const char *outcome;
} epd_burn;

/* Saves what the OTP holds now, where it can be read. */
epd_status epd_burn_back_up(epd_burn *b);

/* The journal's entries, in their order. The intent also saves a copy of the image. */
epd_status epd_burn_record_intent(epd_burn *b);
epd_status epd_burn_record_step(epd_burn *b, const epd_otp_step *step);

/* Returns the burn's `status`, unless that is success and cannot be recorded. */
epd_status epd_burn_record_result(epd_burn *b, epd_status status);

#endif
