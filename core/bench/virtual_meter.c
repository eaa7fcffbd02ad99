#include "bench/virtual_meter.h"

#include "base/clock.h"
#include "measure/meter/meter.h"
#include "sim/instruments.h"

#define SAMPLE_PERIOD_NS (4 * EPD_NS_PER_MS)

static epd_status read_slowly(void *sim, double xyz[3], epd_error *err)
{
    (void)err;
    epd_sim_read_meter(sim, xyz);
    return EPD_OK;
}

static epd_status read_at_once(void *sim, epd_meter_sample *sample, epd_error *err)
{
    epd_link *link = epd_sim_link(sim);

    (void)err;
    epd_sim_peek_meter(sim, sample->xyz);
    sample->at_ns = link->ops->now_ns(link);
    sample->next_ns = (sample->at_ns / SAMPLE_PERIOD_NS + 1) * SAMPLE_PERIOD_NS;
    return EPD_OK;
}

epd_meter *epd_meter_open_virtual(epd_sim *sim, epd_error *err)
{
    static const epd_meter_ops ops = {.read = read_slowly, .take_sample = read_at_once};

    return epd_meter_new("sim", &ops, sim, err);
}
