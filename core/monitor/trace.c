/* Draws the words that the virtual panel took as levels again, for a VCD file. */
#include "base/common.h"
#include "base/json.h"
#include "monitor/monitor.h"

/* The file is opened late, so that a driver that touches no pin leaves none. */
static bool is_open(epd_monitor *monitor)
{
    epd_pin_trace *trace = &monitor->trace;
    bool three_wire = monitor->sim->panel.port.three_wire;

    if (trace->writer)
        return !trace->is_cut;
    if (!*monitor->out || !monitor->was_touched || monitor->failure.status != EPD_OK ||
        epd_path_join(trace->path, monitor->out, "trace.vcd", &monitor->failure) != EPD_OK)
        return false;

    const epd_tap_options options = {
        .wiring = {.dc = three_wire ? EPD_PIN_NONE : 0,
                   .vpp = EPD_PIN_NONE,
                   .three_wire = three_wire},
        .panel = monitor->profile.width ? monitor->profile.name : NULL,
        .chip = epd_chip_name(monitor->sim->module.twin->id),
        .trace = trace->path,
    };
    trace->writer = epd_vcd_writer_open(&options, "sim", &monitor->failure);
    trace->levels.of[EPD_SCK] = '0';
    if (trace->writer)
        epd_vcd_writer_add(trace->writer, 0, &trace->levels);
    return trace->writer != NULL;
}

/* An edge of BUSY within a word is heard before that word. */
static void add(epd_pin_trace *trace, int64_t time_ns)
{
    trace->last_ns = EPD_MAX(trace->last_ns, time_ns);
    epd_vcd_writer_add(trace->writer, trace->last_ns, &trace->levels);
}

void epd_pin_trace_level(epd_monitor *monitor, int64_t time_ns, int signal, bool high)
{
    bool is_written = is_open(monitor);

    monitor->trace.levels.of[signal] = high ? '1' : '0';
    if (is_written)
        add(&monitor->trace, time_ns);
}

void epd_pin_trace_word(epd_monitor *monitor, const sim_word *word)
{
    epd_pin_trace *trace = &monitor->trace;
    char *level = trace->levels.of;

    if (!is_open(monitor))
        return;
    if (trace->words++ == EPD_MONITOR_MAX_TRACE_WORDS) {
        trace->is_cut = true;
        return;
    }

    int count = monitor->sim->panel.port.three_wire ? 9 : 8;
    unsigned bits = (unsigned)word->is_data << 8 | word->byte;
    int64_t period_ns = (word->last_ns - word->first_ns) / (count - 1);

    level[EPD_DC] = word->is_data ? '1' : '0';
    for (int bit = count - 1; bit >= 0; bit--) {
        int64_t rise_ns = word->last_ns - bit * period_ns;

        level[EPD_SCK] = '0';
        level[EPD_SDA] = bits >> bit & 1 ? '1' : '0';
        add(trace, rise_ns - period_ns / 2);
        level[EPD_SCK] = '1';
        add(trace, rise_ns);
    }
    /* It falls with whatever changes next. */
    level[EPD_SCK] = '0';
}

epd_status epd_pin_trace_close(epd_monitor *monitor, int64_t time_ns, epd_error *err)
{
    epd_pin_trace *trace = &monitor->trace;
    epd_vcd_writer *writer = trace->writer;
    bool is_full = trace->words > EPD_MONITOR_MAX_TRACE_WORDS;

    if (!writer)
        return EPD_OK;
    trace->writer = NULL;
    if (trace->is_cut)
        epd_vcd_writer_mark_cut(writer);
    EPD_TRY(epd_vcd_writer_close(writer, is_full ? trace->last_ns : time_ns, err));
    epd_monitor_set(monitor, monitor->result, "trace", epd_json_string(trace->path));
    epd_monitor_set(monitor, monitor->result, "trace_is_whole", json_boolean(!is_full));
    return EPD_OK;
}
