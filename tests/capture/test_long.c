/* Captures and runs that are too long to hold in memory. */
#include "epdlab/decode.h"

#include "base/buffer.h"
#include "capture/check/check.h"
#include "capture/decode/output.h"
#include "support/test.h"

/* More than are held back to tell the controller by. */
#define MANY_EVENTS 2000100

static void send(epd_event_sink sink, epd_event_kind kind, uint8_t value, size_t times)
{
    const epd_event event = {kind, value, EPD_TIME_UNKNOWN};
    epd_status status = EPD_OK;
    epd_error err;

    while (times-- > 0 && status == EPD_OK)
        status = sink.take(sink.user, &event, &err);
    assert_ok(status, err);
}

static size_t size_of(const json_t *result, const char *key)
{
    return json_array_size(json_object_get(result, key));
}

/* Two commands, the second with that many bytes; that many resets; and a last command. */
static void check_list(size_t bytes, size_t resets, size_t listed, json_int_t unlisted)
{
    json_t *result = json_object();
    test_console console;
    epd_error err;
    epd_lister *list = epd_lister_new(EPD_CHIP_SSD1680, true, result, &err);
    const epd_event_sink sink = {epd_lister_take, list};

    assert_non_null(list);
    send(sink, EPD_EVENT_COMMAND, 0x24, 2);
    send(sink, EPD_EVENT_DATA, 0, bytes);
    send(sink, EPD_EVENT_RESET, 0, resets);
    send(sink, EPD_EVENT_COMMAND, 0x12, 1);
    assert_ok(epd_lister_finish(list, test_console_init(&console), &err), err);
    assert_int_equal(size_of(result, "commands") + size_of(result, "resets"), listed);
    assert_int_equal(json_integer_value(json_object_get(result, "unlisted")), unlisted);
    assert_contains(console.notices, "checked but not listed");
    epd_lister_free(list);
    json_decref(result);
}

static void a_full_list_ends_with_a_notice(void **state)
{
    check_list(1, 199998, 200000, 1);
    check_list(10000001, 1, 1, 3);
}

static void a_long_capture_is_checked_to_its_end(void **state)
{
    epd_buffer text = {0};
    epd_error err;

    epd_buffer_add_text(&text, "Packet ID,MOSI,DC\n0,0x12,0\n0,0x11,0\n0,0x03,1\n0,0x24,0\n");
    for (size_t i = 0; i < MANY_EVENTS; i++)
        epd_buffer_add(&text, "0,7,1\n", 6);
    epd_buffer_add_text(&text, "0,0xC1,0\n");
    epd_decoding *decoding =
        epd_decode(test_write("long.csv", epd_buffer_text(&text)), NULL, NULL, &err);
    assert_non_null(decoding);

    json_t *result = epd_decoding_json(decoding);
    assert_int_equal(size_of(result, "commands"), 4);
    assert_int_equal(size_of(json_array_get(json_object_get(result, "commands"), 2), "bytes"),
                     MANY_EVENTS);
    assert_non_null(strstr(epd_findings_at(epd_decoding_findings(decoding), 0)->message, "0xC1"));
    json_decref(result);
    epd_decoding_free(decoding);
    epd_buffer_free(&text);
}

static void a_long_watch_infers_the_chip_and_goes_on(void **state)
{
    test_console console;
    epd_error err;
    epd_watch *watch = epd_watch_open(EPD_CHIP_UNKNOWN, NULL, test_console_init(&console), &err);
    const epd_event_sink sink = epd_watch_sink(watch);

    send(sink, EPD_EVENT_COMMAND, 0x12, 1);
    send(sink, EPD_EVENT_COMMAND, 0x11, 1);
    send(sink, EPD_EVENT_DATA, 0x03, 1);
    send(sink, EPD_EVENT_COMMAND, 0x24, 1);
    send(sink, EPD_EVENT_DATA, 0, MANY_EVENTS);
    assert_contains(console.notices, "assuming the ssd");
    send(sink, EPD_EVENT_COMMAND, 0xC1, 1);
    assert_ok(epd_watch_close(watch, &err), err);
    assert_contains(console.notices, "[unknown-opcode]");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_list_ends_with_a_notice),
        cmocka_unit_test(a_long_capture_is_checked_to_its_end),
        cmocka_unit_test(a_long_watch_infers_the_chip_and_goes_on),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
