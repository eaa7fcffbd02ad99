#include "sim/panel/module.h"

#include <math.h>

#include "base/common.h"

static sim_answers answers_for(const sim_twin *twin, sim_answers answers)
{
    for (sim_unknown i = 0; i < SIM_UNKNOWNS; i++)
        if (!sim_twin_has_unknown(twin, i))
            answers.places[i] = 0;
    return answers;
}

static bool lacks_break_loop(const sim_module *module, const sim_answers *answers)
{
    if (sim_answer_is(answers, SIM_BREAK_LOOP, "profile"))
        return module->nominal.lacks_break_loop;
    return sim_answer_is(answers, SIM_BREAK_LOOP, "absent");
}

static sim_surroundings surroundings_of(const sim_module *module, const sim_settings *settings,
                                        bool vpp_switched_on)
{
    double vpp_v = isnan(settings->vpp_v) ? module->twin->vpp_v : settings->vpp_v;
    bool connected = vpp_switched_on || settings->vpp_by_hand;

    return (sim_surroundings){
        .temperature_c = settings->temperature_c,
        .vci_v = settings->vci_v,
        .vpp_v = connected && !(settings->faults & SIM_FAULT_NO_VPP) ? vpp_v : 0,
        .has_external_sensor = settings->external_sensor,
        .broken =
            (settings->faults & SIM_FAULT_BROKEN) || lacks_break_loop(module, &settings->answers),
        .no_high_voltage = (settings->faults & SIM_FAULT_NO_HV) != 0,
        .weak_bit = (long)settings->weak_bit,
        .weak_first_bit = (settings->faults & SIM_FAULT_WEAK_BIT) != 0,
        .burn_cut_at = settings->burn_cut_at,
        .answers = answers_for(module->twin, settings->answers),
    };
}

epd_status sim_module_init(sim_module *module, const epd_profile *profile,
                           const epd_film_model *film, const sim_settings *settings, epd_error *err)
{
    module->twin = sim_twin_of(settings->chip || !profile ? settings->chip : profile->chip);
    if (!module->twin)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the virtual bench has no panel on it: give --panel NAME, or --sim-set "
                        "chip=CHIP");
    module->nominal = sim_glass_nominal(profile, module->twin);
    sim_glass_take_film(&module->nominal, film);
    EPD_TRY(sim_glass_sample(&module->glass, &module->nominal, settings, err));
    module->surroundings = surroundings_of(module, settings, false);
    module->film = epd_film_new(&module->glass.film, &film->ink, err);
    if (!module->film)
        return err->status;

    const sim_controller_parts parts = {.twin = module->twin,
                                        .glass = &module->glass,
                                        .surroundings = &module->surroundings,
                                        .film = module->film,
                                        .record = &module->record,
                                        .blank_otp = settings->blank_otp,
                                        .listener = &module->listener};
    module->chip = module->twin->family->create(&parts, err);
    return module->chip ? EPD_OK : err->status;
}

void sim_module_release(sim_module *module)
{
    if (module->chip)
        module->chip->ops->destroy(module->chip);
    if (module->film)
        epd_film_free(module->film);
}

static void tell_busy(sim_module *module)
{
    if (!module->listener.busy ||
        module->chip->ops->busy_pin(module->chip) == module->told_busy_pin)
        return;
    module->told_busy_pin = !module->told_busy_pin;
    module->listener.busy(module->listener.user, module->now, module->told_busy_pin);
}

static void advance(sim_module *module, int64_t now)
{
    module->now = EPD_MAX(module->now, now);
    module->busy_holds_until = 0;
    module->chip->ops->advance(module->chip, module->now);
    tell_busy(module);
}

sim_controller *sim_module_chip_at(sim_module *module, int64_t now)
{
    /* A listener hears of each edge of BUSY at its own time, however seldom the host looks. */
    for (int64_t last = -1; module->listener.busy;) {
        int64_t next = module->chip->ops->next_change(module->chip);

        if (next >= now || next <= last)
            break;
        advance(module, next);
        last = next;
    }
    advance(module, now);
    return module->chip;
}

void sim_module_listen(sim_module *module, int64_t now, const sim_listener *listener)
{
    module->listener = (sim_listener){0};
    if (!listener)
        return;
    module->told_busy_pin = !sim_module_busy_pin(module, now);
    module->listener = *listener;
    advance(module, now);
}

void sim_module_tell_word(sim_module *module, const sim_word *word)
{
    if (module->listener.word)
        module->listener.word(module->listener.user, word);
    tell_busy(module);
}

epd_film *sim_module_film_at(sim_module *module, int64_t now)
{
    sim_module_chip_at(module, now);
    epd_film_advance(module->film, module->now, module->surroundings.temperature_c);
    return module->film;
}

bool sim_module_busy_pin(sim_module *module, int64_t now)
{
    if (now >= module->busy_holds_until) {
        const sim_controller *chip = sim_module_chip_at(module, now);
        module->busy_pin = chip->ops->busy_pin(chip);
        module->busy_holds_until = chip->ops->next_change(chip);
    }
    return module->busy_pin;
}

void sim_module_set_reset_pin(sim_module *module, int64_t now, bool high)
{
    sim_controller *chip = sim_module_chip_at(module, now);
    chip->ops->set_reset_pin(chip, high);
    if (module->listener.reset)
        module->listener.reset(module->listener.user, module->now, high);
    tell_busy(module);
}

void sim_module_surround(sim_module *module, int64_t now, const sim_settings *settings,
                         bool vpp_switched_on)
{
    sim_module_film_at(module, now);
    module->surroundings = surroundings_of(module, settings, vpp_switched_on);
}
