#include <stdio.h> /* before jpeglib.h, which needs it */

#include <jpeglib.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include "sim/camera/imager.h"

#define QUALITY 90

typedef struct {
    struct jpeg_compress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct jpeg_destination_mgr destination;
    jmp_buf escape;
} encoder;

static void give_up(j_common_ptr jpeg)
{
    longjmp(((encoder *)jpeg->client_data)->escape, 1);
}

static boolean overflow(j_compress_ptr jpeg)
{
    give_up((j_common_ptr)jpeg);
    return FALSE;
}

static void do_nothing(j_compress_ptr jpeg)
{
    (void)jpeg;
}

static void start(struct jpeg_compress_struct *jpeg, unsigned width, unsigned height)
{
    jpeg->image_width = width;
    jpeg->image_height = height;
    jpeg->input_components = 3;
    jpeg->in_color_space = JCS_YCbCr;
    jpeg_set_defaults(jpeg);
    jpeg_set_quality(jpeg, QUALITY, TRUE);
    jpeg->comp_info[0].v_samp_factor = 1; /* 4:2:2 */
    jpeg->write_JFIF_header = FALSE;
    for (int i = 0; i < 2; i++)
        jpeg->dc_huff_tbl_ptrs[i]->sent_table = jpeg->ac_huff_tbl_ptrs[i]->sent_table = TRUE;
    jpeg_start_compress(jpeg, FALSE);
}

static void write_rows(struct jpeg_compress_struct *jpeg, const uint8_t *yuyv)
{
    size_t width = jpeg->image_width;
    JSAMPARRAY row =
        jpeg->mem->alloc_sarray((j_common_ptr)jpeg, JPOOL_IMAGE, 3 * jpeg->image_width, 1);

    for (; jpeg->next_scanline < jpeg->image_height; yuyv += 2 * width) {
        for (size_t x = 0; x < width; x++) {
            row[0][3 * x] = yuyv[2 * x];
            row[0][3 * x + 1] = yuyv[x / 2 * 4 + 1];
            row[0][3 * x + 2] = yuyv[x / 2 * 4 + 3];
        }
        jpeg_write_scanlines(jpeg, row, 1);
    }
}

static bool compress(encoder *e, const uint8_t *yuyv, unsigned width, unsigned height)
{
    if (setjmp(e->escape))
        return false;
    jpeg_create_compress(&e->jpeg);
    e->jpeg.dest = &e->destination;
    start(&e->jpeg, width, height);
    write_rows(&e->jpeg, yuyv);
    jpeg_finish_compress(&e->jpeg);
    return true;
}

size_t sim_mjpeg_encode(uint8_t *bytes, unsigned width, unsigned height)
{
    size_t capacity = (size_t)2 * width * height, size = 0;
    uint8_t *coded = malloc(capacity);
    encoder e = {.destination = {coded, capacity, do_nothing, overflow, do_nothing}};

    e.jpeg.err = jpeg_std_error(&e.errors);
    e.jpeg.client_data = &e;
    e.errors.error_exit = give_up;
    if (coded && compress(&e, bytes, width, height)) {
        size = capacity - e.destination.free_in_buffer;
        memcpy(bytes, coded, size);
    }
    jpeg_destroy_compress(&e.jpeg);
    free(coded);
    return size;
}
