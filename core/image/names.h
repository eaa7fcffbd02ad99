/* The words that scripts use for inks and options. */
#ifndef EPD_IMAGE_NAMES_H
#define EPD_IMAGE_NAMES_H

#include "epdlab/image.h"

/* In the order of epd_ink. */
#define EPD_INK_NAMES "black dark_grey light_grey white red"

/* What epd_image_options_from_json() reads. */
#define EPD_IMAGE_OPTION_KEYS "dither threshold rotate fit invert"

#endif
