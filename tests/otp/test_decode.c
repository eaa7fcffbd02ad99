/* Images put together here, at the addresses that the controllers' datasheets give. */
#include <jansson.h>

#include "otp/image/content.h"
#include "otp/image/image.h"
#include "support/test.h"

static epd_otp_content *decode(epd_chip_id chip, const uint8_t *bytes, size_t count)
{
    epd_error err;
    epd_otp_image *image = epd_otp_image_new(chip, bytes, count, &err);

    assert_made(image, err);
    epd_otp_content *content = epd_otp_decode(image, EPD_COLOURS_BW, &err);
    assert_made(content, err);
    epd_otp_image_free(image);
    return content;
}

/* Frees the content. */
static void expect_json(epd_otp_content *content, const char *part)
{
    json_t *json = epd_otp_content_json(content);
    char *text = json_dumps(json, JSON_COMPACT);

    if (!text)
        test_fail("no JSON");
    assert_contains(text, part);
    free(text);
    json_decref(json);
    epd_otp_content_free(content);
}

static unsigned long frames_at(const epd_otp_content *content, double celsius)
{
    const epd_otp_range *range = epd_otp_content_find(content, celsius, false);

    return range ? epd_wave_frames(range->waveform) : 0;
}

/* Nine boundaries, from -10 C in steps of 5, and so ten records. */
static void put_uc8175_bank(uint8_t *bank, size_t frames)
{
    bank[0] = 0xA5;
    for (size_t i = 0; i < 10; i++) {
        uint8_t *record = bank + 0x30 + 0x60 * i;

        if (i < 9)
            bank[3 + i] = (uint8_t)(5 * i - 10);
        memset(record, 0, 0x5A);
        record[0x07] = (uint8_t)(frames + i);
        record[0x0B] = 1;
    }
}

static void uc8175_prefers_bank_1(void **state)
{
    uint8_t otp[2048];

    (void)state;
    memset(otp, 0xFF, sizeof otp);
    otp[0x3F0] = 0x12;
    expect_json(decode(EPD_CHIP_UC8175, otp, sizeof otp), "\"blank\":true");
    put_uc8175_bank(otp, 20);
    put_uc8175_bank(otp + 0x400, 40);

    epd_otp_content *content = decode(EPD_CHIP_UC8175, otp, sizeof otp);
    assert_int_equal(frames_at(content, -128), 40);
    assert_int_equal(frames_at(content, -10), 40);
    assert_int_equal(frames_at(content, -9), 41);
    assert_int_equal(frames_at(content, 31), 49);
    expect_json(content, "\"plausible\":true");

    expect_json(decode(EPD_CHIP_UC8175, otp, 0x400), "bank-unknown");
    expect_json(decode(EPD_CHIP_UC8175, otp, 0x500), "truncated");
    memset(otp + 0x430, 0xFF, 0x60);
    expect_json(decode(EPD_CHIP_UC8175, otp, sizeof otp), "empty-record");
    otp[0] = otp[0x400] = 0;
    expect_json(decode(EPD_CHIP_UC8175, otp, sizeof otp), "check-code");
}

static void uc8151d_prefers_bank_0_and_hides_its_records(void **state)
{
    uint8_t otp[4096];

    (void)state;
    memset(otp, 0xFF, sizeof otp);
    memcpy(otp, (const uint8_t[]){0xA5, 0x01, 0x7F}, 3);
    memcpy(otp + 0x800, (const uint8_t[]){0xA5, 0x02, 0x7F}, 3);
    memcpy(otp + 0x00B, (const uint8_t[]){0xA5, 0x1C}, 2);
    expect_json(decode(EPD_CHIP_UC8151D, otp, sizeof otp), "\"bank\":0");
    expect_json(decode(EPD_CHIP_UC8151D, otp, sizeof otp), "\"frames\":null");
    expect_json(decode(EPD_CHIP_UC8151D, otp, sizeof otp), "{\"opcode\":0,\"bytes\":\"1C\"}");
    otp[0] = 0;
    expect_json(decode(EPD_CHIP_UC8151D, otp, sizeof otp), "\"bank\":1");
}

static void ssd1673_falls_back_to_record_0(void **state)
{
    /* The entry is 20 to 25 C. */
    const uint8_t otp[242] = {[16] = 7, [32 + 16] = 9, [224] = 0x40, 0x01, 0x19};
    epd_otp_content *content = decode(EPD_CHIP_SSD1673, otp, sizeof otp);

    (void)state;
    assert_int_equal(frames_at(content, 20), 7);
    assert_int_equal(frames_at(content, 20.0625), 9);
    assert_int_equal(frames_at(content, 25), 9);
    assert_int_equal(frames_at(content, 25.0625), 7);
    epd_otp_content_free(content);
}

static void any_bytes_decode_and_any_record_packs_back(void **state)
{
    uint8_t otp[EPD_OTP_MAX_SIZE], packed[EPD_BLOCK_MAX_BYTES];
    uint64_t seed = 4;
    epd_error err;
    epd_wave wave;

    (void)state;
    for (epd_chip_id chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        const epd_otp_layout *layout = epd_otp_layout_of(chip);

        assert_null(epd_otp_image_new(chip, otp, layout->size + 1U, &err));
        for (size_t round = 0; round < 6; round++) {
            for (size_t i = 0; i < sizeof otp; i++)
                otp[i] = (uint8_t)test_random(&seed);
            epd_otp_content_free(
                decode(chip, otp, round % 2 ? layout->size : test_random(&seed) % layout->size));
            if (layout->record_stride == 0)
                continue;
            epd_otp_record_unpack(layout, false, otp, epd_otp_record_size(layout), &wave);
            size_t size = epd_otp_record_pack(layout, &wave, packed);
            assert_memory_equal(packed, otp, size);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(uc8175_prefers_bank_1),
        cmocka_unit_test(uc8151d_prefers_bank_0_and_hides_its_records),
        cmocka_unit_test(ssd1673_falls_back_to_record_0),
        cmocka_unit_test(any_bytes_decode_and_any_record_packs_back),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
