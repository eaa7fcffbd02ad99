/* JPEG, with libjpeg-turbo. It supplies the Huffman tables that webcams leave out, and tells of
 * damage. stb_image does neither, and makes up what it cannot read. */
#include <stdio.h> /* before jpeglib.h, which needs it */

#include <jpeglib.h>

#include <jerror.h> /* after it */
#include <setjmp.h>

#include "base/common.h"
#include "image/picture.h"

#define MAX_SCANS 100 /* a progressive file has about ten, and each costs a pass */

typedef struct {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf escape;
} decoder;

static void give_up(j_common_ptr jpeg)
{
    longjmp(((decoder *)jpeg->client_data)->escape, 1);
}

/* After most warnings, libjpeg makes up what is missing. These are harmless: padding, which many
 * webcams add before a marker, and odd numbers in a header, which some phones write. */
static void judge_message(j_common_ptr jpeg, int level)
{
    int code = jpeg->err->msg_code;

    if (level < 0 && code != JWRN_EXTRANEOUS_DATA && code != JWRN_JFIF_MAJOR &&
        code != JWRN_NOT_SEQUENTIAL && code != JWRN_ADOBE_XFORM)
        give_up(jpeg);
}

static void count_scans(j_common_ptr jpeg)
{
    if (((j_decompress_ptr)jpeg)->input_scan_number > MAX_SCANS)
        give_up(jpeg);
}

static epd_status decompress(decoder *d, epd_picture *picture, const uint8_t *bytes, size_t size,
                             epd_error *err)
{
    struct jpeg_decompress_struct *jpeg = &d->jpeg;

    if (setjmp(d->escape))
        return epd_picture_fail_damaged("JPEG", err);
    jpeg_create_decompress(&d->jpeg);
    jpeg->progress = &d->progress;
    jpeg_mem_src(jpeg, bytes, size);
    jpeg_read_header(jpeg, TRUE);
    EPD_TRY(epd_picture_check_size(jpeg->image_width, jpeg->image_height, err));
    /* libjpeg makes no RGB of a printer's four inks. */
    bool is_cmyk = jpeg->num_components == 4;
    jpeg->out_color_space = is_cmyk ? JCS_CMYK : JCS_RGB;
    jpeg_start_decompress(jpeg);
    EPD_TRY(epd_picture_new(picture, jpeg->output_width, jpeg->output_height, err));
    JSAMPARRAY inks =
        jpeg->mem->alloc_sarray((j_common_ptr)jpeg, JPOOL_IMAGE, 4 * jpeg->output_width, 1);
    while (jpeg->output_scanline < jpeg->output_height) {
        JSAMPROW row = epd_picture_at(picture, 0, jpeg->output_scanline);

        jpeg_read_scanlines(jpeg, is_cmyk ? inks : &row, 1);
        for (size_t i = 0; is_cmyk && i < (size_t)3 * jpeg->output_width; i++)
            row[i] = (JSAMPLE)((inks[0][i / 3 * 4 + i % 3] * inks[0][i / 3 * 4 + 3] + 127) / 255);
    }
    jpeg_finish_decompress(jpeg);
    return EPD_OK;
}

epd_status epd_picture_of_jpeg(epd_picture *picture, const uint8_t *bytes, size_t size,
                               epd_error *err)
{
    decoder d = {.progress.progress_monitor = count_scans};

    d.jpeg.err = jpeg_std_error(&d.errors);
    d.jpeg.client_data = &d;
    d.errors.error_exit = give_up;
    d.errors.emit_message = judge_message;
    *picture = (epd_picture){0};
    epd_status status = decompress(&d, picture, bytes, size, err);
    jpeg_destroy_decompress(&d.jpeg);
    if (status != EPD_OK)
        epd_picture_free(picture);
    return status;
}
