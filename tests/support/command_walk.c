#include "support/command_walk.h"

#include "bus/bus.h"
#include "epdlab/command.h"
#include "support/bench.h"
#include "support/rig.h"

#define MAX_BYTES 8200 /* an OTP of 8 KiB, and its opcode */
#define TOLERANCE 1e-6
#define VPP_SETTLING_US 10000

typedef struct {
    uint8_t bytes[MAX_BYTES];
    size_t count;
} byte_list;

typedef struct {
    const walk_case *wanted;
    const epd_command *command;
    test_rig *rig;
    char label[160];
} walk;

/* Stops at a semicolon or the end, and returns what follows. */
static const char *parse_bytes(const char *text, byte_list *list)
{
    list->count = 0;
    while (text && *text && *text != ';') {
        char *end;
        unsigned long byte = strtoul(text, &end, 16);
        unsigned long times = *end == '*' ? strtoul(end + 1, &end, 10) : 1;

        if (end == text || byte > 0xFF || list->count + times > MAX_BYTES)
            test_fail("bad bytes in a case: %s", text);
        memset(list->bytes + list->count, (int)byte, times);
        list->count += times;
        text = end + strspn(end, " ");
    }
    return text && *text ? text + 1 : NULL;
}

static json_t *parse_object(const char *text)
{
    char quoted[1024];

    if (!text)
        return NULL;
    epd_format(quoted, sizeof quoted, "%s", text);
    for (char *quote = strchr(quoted, '\''); quote; quote = strchr(quote, '\''))
        *quote = '"';
    json_t *object = json_loads(quoted, JSON_REJECT_DUPLICATES, NULL);
    if (!object)
        test_fail("bad JSON in a case: %s", text);
    return object;
}

static size_t mpsse_length(const uint8_t *op)
{
    switch (op[0]) {
    case 0x11:
        return 4 + op[1] + 256U * op[2];
    case 0x13:
    case 0x20:
    case 0x80:
    case 0x82:
    case 0x86:
    case 0x8F:
        return 3;
    default:
        return 1;
    }
}

/* The first command in these MPSSE bytes and its parameters, read as FTDI's AN_108 describes. */
static void first_command_on_wire(const test_rig *rig, byte_list *wire)
{
    const uint8_t *end = rig->written.bytes + rig->written.size;
    bool three_wire = rig->bus->three_wire;
    bool is_data = false, selected = false;

    wire->count = 0;
    for (const uint8_t *op = rig->written.bytes; op < end; op += mpsse_length(op)) {
        if (op[0] == 0x80) {
            selected = !(op[1] & PIN_CS);
            is_data = three_wire ? is_data : op[1] & PIN_DC;
        } else if (op[0] == 0x13 && op[1] != 7) {
            assert_true(three_wire && selected && op[1] == 0);
            is_data = op[2] & 0x80;
        } else if (op[0] == 0x11 || op[0] == 0x13) {
            size_t header = op[0] == 0x11 ? 3 : 2, count = mpsse_length(op) - header;

            if (!is_data && wire->count > 0)
                return;
            assert_true(selected && is_data == (wire->count > 0));
            assert_in_range(count, 1, three_wire || !is_data ? 1 : MAX_BYTES - wire->count);
            memcpy(wire->bytes + wire->count, op + header, count);
            wire->count += count;
        }
    }
}

static void expect_bytes(const walk *run, const char *what, const uint8_t *bytes, size_t count,
                         const char *text)
{
    byte_list wanted;

    parse_bytes(text, &wanted);
    if (count != wanted.count)
        test_fail("%s: %zu bytes %s, not %zu", run->label, count, what, wanted.count);
    for (size_t i = 0; i < count; i++) {
        if (bytes[i] != wanted.bytes[i])
            test_fail("%s: byte %zu %s is %02X, not %02X", run->label, i, what, bytes[i],
                      wanted.bytes[i]);
    }
}

static void expect_received(const walk *run, const json_t *list)
{
    byte_list received = {.count = json_array_size(list)};

    assert_in_range(received.count, 0, MAX_BYTES);
    for (size_t i = 0; i < received.count; i++)
        received.bytes[i] = (uint8_t)json_integer_value(json_array_get(list, i));
    expect_bytes(run, "received", received.bytes, received.count, run->wanted->reply_bytes);
}

static void expect_members(const walk *run, const json_t *object, const char *text)
{
    json_t *wanted = parse_object(text);
    const char *key;
    json_t *value;

    json_object_foreach(wanted, key, value) {
        const json_t *got = json_object_get(object, key);
        bool same = json_is_number(value) && json_is_number(got)
                        ? fabs(json_number_value(value) - json_number_value(got)) < TOLERANCE
                        : json_equal(value, got);

        if (!same)
            test_fail("%s: %s differs in %s from %s", run->label, json_dumps(object, 0), key, text);
    }
    json_decref(wanted);
}

static json_t *try_command(const walk *run, uint8_t opcode, epd_command_request request,
                           epd_error *err)
{
    char name[8];

    epd_format(name, sizeof name, "0x%02X", opcode);
    request.command = name;
    return epd_panel_command(run->rig->panel, &request, err);
}

static void switch_vpp(epd_bus *bus, bool on)
{
    epd_error err;

    epd_bus_set_vpp(bus, on);
    epd_bus_delay_us(bus, VPP_SETTLING_US);
    assert_ok(epd_bus_finish(bus, &err), err);
}

static json_t *send_command(const walk *run, uint8_t opcode, epd_command_request request)
{
    const epd_command *command = epd_command_at(run->rig->profile->chip, opcode);
    bool needs_vpp = command && (command->needs & EPD_NEEDS_VPP);
    epd_error err;

    if (needs_vpp)
        switch_vpp(run->rig->bus, true);
    json_t *result = try_command(run, opcode, request, &err);
    if (!result)
        test_fail("%s: %s", run->label, err.message);
    if (needs_vpp)
        switch_vpp(run->rig->bus, false);
    return result;
}

static void set_up(const walk *run)
{
    byte_list list;
    epd_error err;

    epd_bus_allow_otp(run->rig->bus, true);
    for (const char *next = run->wanted->setup; next;) {
        next = parse_bytes(next, &list);
        if (list.count > 0)
            json_decref(send_command(
                run, list.bytes[0],
                (epd_command_request){.bytes = list.bytes + 1, .byte_count = list.count - 1}));
    }
    epd_bus_allow_otp(run->rig->bus, false);
    assert_ok(epd_bus_finish(run->rig->bus, &err), err);
    epd_buffer_clear(&run->rig->written);
}

static void expect_refusal(const walk *run, epd_command_request request)
{
    epd_error err;

    if (try_command(run, run->wanted->opcode, request, &err) || run->rig->written.size > 0)
        test_fail("%s: it burns, yet was not refused", run->label);
    assert_int_equal(err.status, EPD_ERR_FAILED);
    epd_bus_allow_otp(run->rig->bus, true);
}

static void expect_no_read(const walk *run)
{
    epd_error err;

    if (try_command(run, run->wanted->opcode, (epd_command_request){0}, &err) ||
        !strstr(err.message, "cannot be read over SPI"))
        test_fail("%s: the read was not refused with its reason", run->label);
}

static void expect_objections(const walk *run)
{
    epd_sim *sim = run->rig->sim;
    const char *wanted = run->wanted->violation;
    json_t *remarks = epd_sim_remarks_json(sim);
    char *text = json_dumps(remarks, 0);

    assert_non_null(text);
    if (wanted ? !strstr(text, wanted) : epd_sim_violations(sim) > 0)
        test_fail("%s: the bench remarked %s", run->label, text);
    free(text);
    json_decref(remarks);
}

static void exercise(const walk *run)
{
    const walk_case *wanted = run->wanted;
    json_t *fields = parse_object(wanted->fields);
    epd_command_request request = {.fields = fields};
    byte_list parameters, reply, wire;

    parse_bytes(wanted->bytes, &parameters);
    parse_bytes(wanted->reply_bytes, &reply);
    if (!fields && run->command->field_count == 0) {
        request.bytes = parameters.bytes;
        request.byte_count = parameters.count;
    }
    if (run->command->reply.stream)
        request.read_count = reply.count;
    if (epd_command_reads(run->command) && !wanted->reply && !wanted->reply_bytes)
        test_fail("%s: the case expects nothing of the reply", run->label);
    if (epd_command_effects(run->command, parameters.bytes, parameters.count) & EPD_EFFECT_BURN)
        expect_refusal(run, request);

    json_t *result = send_command(run, wanted->opcode, request);
    first_command_on_wire(run->rig, &wire);
    if (wire.count == 0 || wire.bytes[0] != wanted->opcode)
        test_fail("%s: the opcode was not first on the wire", run->label);
    expect_bytes(run, "on the wire", wire.bytes + 1, wire.count - 1, wanted->bytes);
    expect_members(run, json_object_get(result, "fields"), wanted->fields);
    expect_members(run, json_object_get(result, "reply"), wanted->reply);
    if (wanted->reply_bytes)
        expect_received(run, json_object_get(result, "received"));
    expect_objections(run);
    json_decref(result);
    json_decref(fields);
}

static void run_case(const char *panel, epd_chip_id chip, const walk_case *wanted, int wires)
{
    walk run = {.wanted = wanted, .command = epd_command_at(chip, wanted->opcode)};
    epd_wiring wiring = epd_wiring_default();
    char settings[256];
    epd_error err;

    epd_format(run.label, sizeof run.label, "%s %s (0x%02X), %d-wire", epd_chip_name(chip),
               run.command->name, wanted->opcode, wires);
    epd_format(settings, sizeof settings, "chip=%s %s", epd_chip_name(chip),
               wanted->settings ? wanted->settings : "");
    wiring.three_wire = wires == 3;
    run.rig = rig_new_bus(panel, settings, &wiring);
    run.rig->profile->chip = chip;
    run.rig->panel = epd_panel_open(run.rig->bus, run.rig->profile, &err);
    assert_made(run.rig->panel, err);
    set_up(&run);
    if (epd_command_reads(run.command) && epd_controller_of(chip)->read_hz == 0)
        expect_no_read(&run);
    else
        exercise(&run);
    rig_free(run.rig);
}

static size_t walk_opcode(const char *panel, epd_chip_id chip, unsigned opcode, walk_set set)
{
    size_t found = 0;

    for (size_t i = 0; i < set.count; i++) {
        if (set.cases[i].opcode != opcode)
            continue;
        run_case(panel, chip, &set.cases[i], 4);
        run_case(panel, chip, &set.cases[i], 3);
        found++;
    }
    return found;
}

void command_walk_sets(const char *panel, epd_chip_id chip, const walk_set *sets, size_t count)
{
    for (unsigned opcode = 0; opcode <= UINT8_MAX; opcode++) {
        size_t found = 0;

        if (!epd_command_at(chip, opcode))
            continue;
        for (size_t i = 0; i < count && found == 0; i++)
            found = walk_opcode(panel, chip, opcode, sets[i]);
        if (found == 0)
            test_fail("%s: no case for 0x%02X", epd_chip_name(chip), opcode);
    }
}
