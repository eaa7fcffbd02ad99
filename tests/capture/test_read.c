#include "capture/read/read.h"
#include "support/events.h"
#include "support/test.h"

/* Wires are drawn one character a step: 0 and 1 are clocked bits and ? an unknown one, [ and ]
 * select and deselect, c and d set D/C, r and R reset, b and B BUSY, and _ is a pause. */
#define GATES "c[00000001]d[11111001]"
#define GATES_9 "[000000001][111111001]"
#define ALL_NAMES "sck,sda,cs,dc,busy,rst"

typedef struct {
    test_events events;
    test_console console;
    epd_capture_info info;
    epd_buffer file;
    epd_error err;
} fixture;

static int set_up(void **state)
{
    *state = calloc(1, sizeof(fixture));
    return *state ? 0 : -1;
}

static int tear_down(void **state)
{
    fixture *f = *state;

    epd_buffer_free(&f->events.text);
    epd_buffer_free(&f->file);
    free(f);
    return 0;
}

static epd_status try_read(fixture *f, const char *text, const char *channels, int spi)
{
    const epd_capture_options options = {channels, spi, &f->info};
    const epd_event_sink sink = {test_events_take, &f->events};

    epd_buffer_clear(&f->events.text);
    f->events.count = 0;
    return epd_capture_read(test_write("capture", text), &options, &sink,
                            test_console_init(&f->console), &f->err);
}

static void check(fixture *f, const char *text, const char *channels, const char *events)
{
    assert_ok(try_read(f, text, channels, 0), f->err);
    assert_string_equal(epd_buffer_text(&f->events.text), events);
}

static void refuse(fixture *f, const char *text, const char *channels, const char *message)
{
    assert_fails(try_read(f, text, channels, 0), f->err, EPD_ERR_INPUT, message);
}

/* Rows a microsecond apart, of SCK, SDA, CS, D/C, BUSY and reset. */
static const char *draw(fixture *f, const char *header, bool timed, const char *wires)
{
    char pins[] = "001xxx";
    int step = 0;

    epd_buffer_clear(&f->file);
    epd_buffer_printf(&f->file, "%s\n", header);
    for (const char *at = wires; *at; at++) {
        const char *keys = "[]cdbBrR", *key = strchr(keys, *at);
        bool is_bit = strchr("01?", *at);
        if (key)
            pins[2 + (key - keys) / 2] = "01"[(key - keys) % 2];
        if (is_bit)
            pins[1] = "01x"[*at == '?' ? 2 : *at - '0'];
        for (int half = 0; half < 2; half++, step++) {
            if (timed)
                epd_buffer_printf(&f->file, "%.6f,", step * 1e-6 - 0.25);
            epd_buffer_printf(&f->file, "%d,%c,%c,%c,%c,%c\n", is_bit && half, pins[1], pins[2],
                              pins[3], pins[4], pins[5]);
        }
    }
    return epd_buffer_text(&f->file);
}

static const char *levels(fixture *f, const char *wires)
{
    return draw(f, "Time [s]," ALL_NAMES, true, wires);
}

static void words_and_pins_come_in_order(void **state)
{
    fixture *f = *state;

    check(f, levels(f, "rRb" GATES "B"), NULL, "R0 R1 B0 C01 Df9 B1");
    assert_int_equal(f->events.times_ns[1], 2000);
    assert_int_equal(f->events.times_ns[3], 25000);
    assert_string_equal(f->info.channels, "sck=sck,sda=sda,cs=cs,dc=dc,busy=busy,rst=rst");
    assert_true(f->info.has_busy && f->info.has_reset && f->info.words == 2);
    check(f, levels(f, "c[0000000d1]"), NULL, "D01");
    check(f, levels(f, "c101[00010010]0101"), NULL, "C12");
}

static void the_bus_mode_is_inferred_and_reported(void **state)
{
    fixture *f = *state;

    check(f, levels(f, "c" GATES_9), NULL, "C01 Df9");
    assert_contains(f->console.notices, "read as 3-wire");
    check(f, levels(f, GATES), NULL, "C01 Df9");
    assert_contains(f->console.notices, "read as 4-wire");
    refuse(f, levels(f, GATES), "dc=none", "--channels dc=NAME, or --spi 3");
    assert_ok(try_read(f, levels(f, GATES), NULL, 3), f->err);
    assert_contains(f->console.notices, "words of 8 bits, which is not 3-wire");
}

static void partial_words_are_left_out_aloud(void **state)
{
    fixture *f = *state;

    check(f, levels(f, "[d10111111001]" GATES), NULL, "Df9 C01 Df9");
    assert_contains(f->console.notices, "3 bits at 0.005 ms: the capture starts inside");
    check(f, levels(f, "c[101]" GATES "[11"), NULL, "C01 Df9");
    assert_contains(f->console.notices, "CS rose inside");
    assert_contains(f->console.notices, "ends inside");
    assert_int_equal(f->info.dropped_bits, 5);
    check(f, levels(f, "c[000?0001]" GATES "[1][1][1]"), NULL, "C01 Df9");
    assert_contains(f->console.notices, "undriven or unknown");
    assert_contains(f->console.notices, "11 bits in 4 places");
}

static void words_are_found_without_cs(void **state)
{
    fixture *f = *state;

    check(f, levels(f, "d10111111001c00000001d11111001"), "cs=none", "Df9 C01 Df9");
    assert_contains(f->console.notices, "where D/C changes");
    assert_ok(try_read(f, levels(f, "0101_000000001_111111001_100000000"), "cs=none", 3), f->err);
    assert_string_equal(epd_buffer_text(&f->events.text), "C01 Df9 D00");
    assert_contains(f->console.notices, "where the clock pauses");
}

static void channels_go_by_usual_or_given_names(void **state)
{
    fixture *f = *state;
    const char *numbered = "Time[s], Channel 0, Channel 1, Channel 2, Channel 3, Channel 4, x";

    check(f, draw(f, "SCLK,SPI MOSI,EPD_CS,D/C#,BUSY_N,RES#", false, "Rb" GATES), NULL,
          "R1 B0 C01 Df9");
    assert_true(f->events.times_ns[2] == EPD_TIME_UNKNOWN);
    refuse(f, draw(f, numbered, true, GATES), NULL, "Channel 0, Channel 1");
    check(f, draw(f, numbered, true, GATES), "clk=0, mosi=channel1,cs=Channel 2,dc=3", "C01 Df9");
    check(f, draw(f, "0,1,2,3,4,5", false, GATES), "sck=0,sda=1,cs=2,dc=3", "C01 Df9");
    check(f, draw(f, "", false, GATES), "sck=D0,sda=D1,cs=D2,dc=D3", "C01 Df9");
    refuse(f, draw(f, "clk,sda,cs,dc,scl,rst", false, GATES), NULL, "both 'clk' and 'scl'");
    refuse(f, levels(f, GATES), "sck=D9", "no channel 'D9'");
    refuse(f, levels(f, GATES), "sck=sda,sda=sda", "twice");
    refuse(f, levels(f, GATES), "miso=sda", "--channels has 'miso'");
}

static void sigrok_comments_give_names_and_times(void **state)
{
    fixture *f = *state;

    check(f,
          draw(f,
               "; CSV generated by libsigrok 0.5.2\n; Channels (6/8): CLK, DIN, CS, DC, D4, D5\n"
               "; Samplerate: 2 MHz\nlogic,logic,logic,logic,logic,logic",
               false, GATES),
          NULL, "C01 Df9");
    assert_int_equal(f->events.times_ns[0], 19 * 500);

    /* DSView writes a row for each change, so its rate does not time the rows. */
    check(f,
          draw(f, "; CSV, generated by libsigrok4DSL\n; Sample rate: 2 MHz\nZeit," ALL_NAMES, true,
               GATES),
          NULL, "C01 Df9");
    assert_true(f->events.times_ns[0] == EPD_TIME_UNKNOWN);
}

#define VCD_HEAD                                                                                   \
    "$timescale\n 10ps\n$end $scope module top $end $var reg 1 !! clk $end\n"                      \
    "$var wire 3 # bus [2:0] $end $var real 64 % volts $end\n"                                     \
    "$scope module panel $end $var wire 1 !! clk $end $upscope $end $enddefinitions $end\n"
#define VCD_BUS "sda=bus[0],dc=bus[1],cs=bus[2]"

static void vcd_vectors_and_timescales(void **state)
{
    fixture *f = *state;

    epd_buffer_add_text(&f->file, VCD_HEAD "#1000 $dumpvars x!! bz # r1.5 % $end\n#1100 b100 #\n");
    for (int bit = 0; bit < 8; bit++)
        epd_buffer_printf(&f->file, "#%d\n0!!\nb1%d #\n$comment #1 $end #%d 1!!\n",
                          2000 + 200 * bit, 0xA5 >> (7 - bit) & 1, 2100 + 200 * bit);
    check(f, epd_buffer_text(&f->file), VCD_BUS, "Da5");
    assert_int_equal(f->events.times_ns[0], 25);
    epd_buffer_add_text(&f->file, "#36");
    check(f, epd_buffer_text(&f->file), VCD_BUS, "Da5");
    assert_contains(f->console.notices, "cut short");
    epd_buffer_add_text(&f->file, "\n");
    refuse(f, epd_buffer_text(&f->file), VCD_BUS, "time goes backwards");
    refuse(f, VCD_HEAD "#1\n0!!\n?\n", VCD_BUS, ":8: '?'");
    refuse(f, "$var wire 1 ! sck $end\n", NULL, "ends before");
}

#define LOGIC_1 "Time [s],Packet ID,MOSI,MISO\n"
#define LOGIC_2 "name,type,start_time,duration,\"mosi\",\"miso\"\n\"SPI\",\"enable\",1,4e-9,,\n"

static void saleae_tables_in_each_base(void **state)
{
    static const char *const tables[] = {
        LOGIC_1 "1,0,0x11,0x00\n1.5,,0xF9,0xFF\n",
        LOGIC_1 "1,0,17,0\n1.5,1,249,255",
        LOGIC_1 "1.0,0.0,17.0,0.0\n1.5,1.0,249.0,255.0\n",
        LOGIC_1 "1,\u00A00,\u00A017,\u202F0\n\uFEFF1.5,1,249,255\u00A0\n",
        LOGIC_1 "1,0,11,00\n1.5,1,F9,FF\n",
        LOGIC_1 "1,0,0b  0001  0001,0b  0000  0000\n1.5,1,0b  1111  1001,0b  1111  1111\n",
        LOGIC_1 "1,0,'17' (0x11),'0' (0x00)\n1.5e+000,1,'249' (0xF9),'255' (0xFF)\n",
        LOGIC_1 "1,0,0x011,\n1.5,1,0x1F9,\n",
        LOGIC_1 "1,0,0x11,0x00\n1.5,1,0xF9,0xFF\n2,2,0x1",
        LOGIC_2 "SPI,result,1,1e-6,0x11,0x00\nSPI,result,1.5,1e-6,0xF9,0xFF\nSPI,disable,2,0,,\n",
        LOGIC_2 "SPI,result,1,1e-6,0x0011,\nSPI,result,1.5,1e-6,0x01F9,\n",
        "Time [ms];MOSI;DC\n0,5;0x11;0\n500,5;0xF9;1\n",
        LOGIC_1 "2024-01-31T23:59:59.75+00:00,0,17,0\n2024-02-01T00:00:00.25+00:00,1,249,255\n",
    };
    fixture *f = *state;

    for (size_t i = 0; i < EPD_COUNT(tables); i++) {
        check(f, tables[i], NULL, "C11 Df9");
        assert_int_equal(f->events.times_ns[1], 500000000);
        assert_string_equal(f->info.format, "spi-table");
    }
}

static void what_cannot_be_read_is_refused(void **state)
{
    fixture *f = *state;

    refuse(f, LOGIC_1 "1,0,0x11,0xFF\n2,0,0xF9,0xFF\n", NULL, "does not tell commands from data");
    refuse(f, LOGIC_1 "1,0,0x11,0x00\n2,0,0xF9,0x5B\n", NULL, "does not tell commands from data");
    refuse(f, LOGIC_1 "1,0,'17','0'\n2,0,A,'255'\n", NULL, "export in hexadecimal");
    refuse(f, LOGIC_1 "1,0,0xCD00,0x00\n", NULL, "8 or 9 bits");
    refuse(f, draw(f, "a,mosi,cs,dc,b,c", false, GATES), NULL, "no channel is known to be sck");
    refuse(f, "sck,sda,dc\n0,1,0\n3.3,1,0\n", NULL, ":3: sck is '3.3'");
    refuse(f, LOGIC_1 "#VALUE!,0,0x11,0x00\n2,0,0xF9,0xFF\n", NULL, "'#VALUE!' is not a time");
    refuse(f, LOGIC_2 "A,result,1,0,0x11,0x00\nB,result,2,0,0xF9,0xFF\n", NULL, "two analysers");
    refuse(f, "", NULL, "holds no levels");
}

static void edges_in_one_sample_get_a_working_order(void **state)
{
    /* Of SCK, SDA, CS, D/C, BUSY and reset: what comes with the last clock of the command 0x01. */
    static const char *const cases[][2] = {
        {"1,1,0,0,0,1", "C01 B0"},
        {"1,1,0,0,1,0", "C01 R0"},
        {"1,1,0,1,1,1", "C01"},
        {"1,0,1,1,0,1", "C01 B0"},
    };
    fixture *f = *state;

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        draw(f, ALL_NAMES, false, "BRc[0000000");
        epd_buffer_printf(&f->file, "0,1,0,0,1,1\n%s\n0,0,1,%s\n", cases[i][0], cases[i][0] + 6);
        assert_ok(try_read(f, epd_buffer_text(&f->file), NULL, 4), f->err);
        assert_contains(epd_buffer_text(&f->events.text), cases[i][1]);
        assert_int_equal(f->info.dropped_bits, 0);
    }
}

#define LOGGED "C12 C01 D27 D0c D00 C0c Dd7"

static void logs_in_each_form(void **state)
{
    static const char *const logs[] = {
        "CMD 0x12\nCMD 0x01 DATA 0x27 0x0C 0x00\nCMD 0x0C DATA 0xD7",
        "$ ./demo\nSPI pins: SCK=18, "
        "MOSI=23\ncmd=12\ncmd=01\ndata=27\ndata=0c\ndata=00\ncmd=0c\ndata=d7\n",
        "Command: 0x12\nData: \nCommand: 0x1\n\tData: 0x27, 0xC, 0x0, \nWaiting...OK!\nCommand: "
        "0xC Data: 0xD7,\n",
        "Command 12\nCommand 1\nData 27 C 0\nCommand C\nData D7\n",
        "C: 12 (SWRESET): takes 2 bytes\nC: 01 GATES\nD: 27 // 39\n0C 00\nC: 0C ??\nD: D7 soft "
        "start...\n",
        "C 12 C 01 D 27 0C 00 C 0C D D7\n",
        "C 12\nC 1\nD 27\nD C\nD 0\nC C\nD D7\n",
        "[C] 12\n[C] 01\n[D] 27 0C 00\n[C] 0C\n[D] D7\n",
        "send_command [18]\nsend_command [1]\nsend_data ['0x27']\nsend_data [12, 0]\nsend_command "
        "[12]\nsend_data [215]\n",
        "EPD_SendCommand(0x12);\nEPD_SendCommand(0x01); // 3 "
        "bytes\nEPD_SendData(0x27);\nEPD_SendData(0x0C);\n"
        "EPD_SendData(0);\n//EPD_SendData(1);\nwriteCMD(0x0C, 0xD7);\n",
        "[V][epd:071]: Command: 0x12, Length: 0, Data: \n[V][epd:071]: Command: 0x01, Length: 3, "
        "Data: 27.0C.00 (3)\n"
        "[V][epd:071]: Command: 0x0C, Length: 1, Data: D7\n",
        "\033[0;32mI (10) epd: cmd 0x12\033[0m\nI (20) epd: cmd 0x01\nI (20) epd: 27 0c 00\n"
        "I (25) wifi: mac 10:20:30:40:50:60\nD (30) epd: cmd 0x0c\nD (30) epd: d7\n",
        "DEBUG:epd:cmd 0x12 b''\nDEBUG:epd:cmd 0x1 data bytearray(b\"'\\x0c\\x00\")\nDEBUG:epd:cmd "
        "0xc b'\\xd7'\n",
        "cmd 12\ncmd 01 data 270c00\ncmd 0c data d7\n",
        "CMD 0x12 (18) 10 ms\nCMD GATES (0x01) data[3]: 27 0C 00\nCMD 0x0C (BOOSTER): D7\n",
        "CMD 12h\nCMD 01h\ndata[0]=27h\ndata[1]=0Ch\ndata[2]=0b00000000\nCMD 0Ch (0xD7)\n",
        "Sending command 0x12\nWaiting after command 0x12\nSending command 0x01\n with data 0x27 "
        "0x0C 0x00\n"
        "Sending command 0x01 done\nSending command 0x0C with data 0xD7\n",
        "DC=0 0x12\nDC=0 0x01\nDC=1 data=0x27 0x0C 0x00\nDC=0 data=0x0C\nDC=1 0xD7\n",
        "time,type,value\n0.1,CMD,0x12\n0.2,CMD,0x01\n0.3,DATA,0x27\n0.4,DATA,0x0C\n0.5,DATA,"
        "0x00\n0.6,CMD,0x0C\n0.7,DATA,0xD7\n",
        "{\"cmd\": 18, \"data\": []}\n{\"cmd\": 1, \"data\": [39, 12, 0]}\n{\"cmd\": 12, \"data\": "
        "[215]}\n",
        "cmd 0x12 (SW reset)\ncmd 0x01 (Driver Output Control): 0x27 0x0C 0x00\ncmd 0x0c val=0xd7 "
        "len=1\n",
        "cmd 0x12 after 10 polls\ncmd 0x01 (3) 27 0c 00\ncmd 0x0c [1] d7\n",
        "# a listing\n12:\n01: 27 0C 00\n0C: D7\n",
        "0x12\n0x01 [27 0C 00]\n0x0C -> D7\n",
        "cmd,data\n0x12,\n0x01,27 0C 00\n0x0C,D7\n",
    };
    fixture *f = *state;

    for (size_t i = 0; i < EPD_COUNT(logs); i++) {
        if (try_read(f, logs[i], NULL, 0) != EPD_OK)
            fail_msg("%s: %s", logs[i], f->err.message);
        if (strcmp(epd_buffer_text(&f->events.text), LOGGED) != 0)
            fail_msg("%s gave %s", logs[i], epd_buffer_text(&f->events.text));
        assert_string_equal(f->info.format, "log");
    }
}

static void logs_give_times_repeats_and_gaps(void **state)
{
    static const char *const timed[] = {
        "12:00:59.750 -> CMD 0x12\n12:01:00.250 -> CMD 0x20\n",
        "2024-01-31 12:00:59,750 DEBUG epd: CMD 0x12\n2024-01-31 12:01:00,250 DEBUG epd: CMD "
        "0x20\n",
        "2024-01-31T12:00:59.750Z CMD 0x12\n2024-01-31T12:01:00.250Z CMD 0x20\n",
        "I (750) epd: CMD 0x12\nI (1250) epd: CMD 0x20\n",
        "[    1.750000] epd: CMD 0x12\n[    2.250000] epd: CMD 0x20\n",
        "[750 ms] CMD 0x12\n[1250ms] CMD 0x20\n",
    };
    fixture *f = *state;

    for (size_t i = 0; i < EPD_COUNT(timed); i++) {
        check(f, timed[i], NULL, "C12 C20");
        assert_int_equal(f->events.times_ns[1], 500000000);
    }
    check(f, "[750] CMD 0x12\n[1250] CMD 0x20\n", NULL, "C12 C20");
    assert_true(f->events.times_ns[1] == EPD_TIME_UNKNOWN);
    check(f, "CMD 0x24 DATA 0xFF x3 0x00 (x 2) 0x01*2\n", NULL, "C24 Dff Dff Dff D00 D00 D01 D01");
    check(f,
          "CMD 0x24 DATA FF ... 00\nCMD 0x26 DATA (4000 bytes)\nCMD 0x24 len=9 data=FF\nCMD 0x20\n",
          NULL, "C24 Dff G0 C26 G0 C24 Dff G0 C20");
    assert_contains(f->console.notices, "all the bytes of 3 commands, from line 1");
    check(f, "CMD 0x24 DATA 0xFF (repeated 2 times)\nCMD 0x26\nWriting 9 bytes\nstatus 0x01\n",
          NULL, "C24 Dff Dff C26 G0");
    assert_contains(f->console.notices,
                    "1 line whose numbers seem not to be transfers, from line 4");
    check(f, "hex\nCMD 22 DATA 80\n", NULL, "C22 D80");
    check(f, "decimal\nCMD 34 DATA 80\n", NULL, "C22 D50");
}

static void doubtful_logs_are_refused(void **state)
{
    static const char *const cases[][2] = {
        {"CMD 22 DATA 80\n", "add a first line with the word hex, or decimal"},
        {"CMD 0x22 DATA C7 255\n", "hexadecimal in line 1 and decimal in line 1"},
        {"CMD 0x44 DATA 0x0127\n", ":1: '0x0127' is not a byte"},
        {"CMD 0x24 DATA 4000\n", "is not a byte"},
        {"C 1 D 27 C 0\n", "a label or a byte"},
        {"CMD 0x01\n00000000: 27 01 00 |'..|\n", ":2: '27 01 00 |'..|' has no label"},
        {"CMD 0x01\nCMD: WRITE_RAM\nDATA 0xFF\n", "has no opcode"},
        {"epd: CMD 0x01\nsensor: data 0x27\n", "unlike the log's other lines"},
        {"CMD 0x01\nCMD 0x02\nradio got command 0x27\n", "unlike the log's other lines"},
        {"CMD 0x12\nCMD 0x01\nCMD 0x11\nCMD 0x20\n", "commands and no data"},
        {"SendCommand(0x24);\nSendData(image[i]);\n", "source code"},
        {"SendCommand(0x24);\nfor (i = 0; i < 9; i++)\n  SendData(0xFF);\n", "source code"},
        {"CMD 0x24 DATA 0xFF x19000000 0x00 x19000000\n", "limit of 20 million"},
        {"CMD 0x01\nSPI TX 0x27\n", ":2: '0x27' has no label"},
        {"CMD 0x22 DATA 0xC7 or 0xF7\n", "'0xF7' has no label"},
        {"CMD 0x4E: 1 data 00\n", "a count or a byte"},
        {"CMD 0x24 DATA 0 -1\n", "is negative"},
        {"Title\nThe refresh starts with\ncommand 0x20 and\nthen it ends.\n", "CMD 0x22 DATA 0xC7"},
        {"32: 80 60\n40 00\n", "a command or more data"},
        {"00: 01 27 01 00\n04: 11 03 44 00\n", "CMD 0x22 DATA 0xC7"},
        {"12\n01 27 01 00\n", "CMD 0x22 DATA 0xC7"},
    };
    fixture *f = *state;

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        if (try_read(f, cases[i][0], NULL, 0) != EPD_ERR_INPUT ||
            !strstr(f->err.message, cases[i][1]))
            fail_msg("%s gave %s: %s", cases[i][0], epd_buffer_text(&f->events.text),
                     f->err.message);
        assert_int_equal(f->events.count, 0);
    }
    refuse(f, "CMD 0x12\n", "sck=D0", "leave out --channels");
}

int main(void)
{
#define CASE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        CASE(words_and_pins_come_in_order),
        CASE(the_bus_mode_is_inferred_and_reported),
        CASE(partial_words_are_left_out_aloud),
        CASE(words_are_found_without_cs),
        CASE(channels_go_by_usual_or_given_names),
        CASE(sigrok_comments_give_names_and_times),
        CASE(vcd_vectors_and_timescales),
        CASE(saleae_tables_in_each_base),
        CASE(what_cannot_be_read_is_refused),
        CASE(edges_in_one_sample_get_a_working_order),
        CASE(logs_in_each_form),
        CASE(logs_give_times_repeats_and_gaps),
        CASE(doubtful_logs_are_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
