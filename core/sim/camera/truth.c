#include "sim/camera/truth.h"

#include "sim/bench.h"

sim_rig sim_true_rig(const epd_sim *sim)
{
    const epd_film_sheet *sheet = &sim->module.glass.film;
    sim_rig rig;

    sim_rig_draw(&rig, &sim->settings, sheet->width, sheet->height);
    return rig;
}

sim_defects sim_true_defects(const epd_sim *sim)
{
    return sim_defects_draw(&sim->settings, &sim->module.glass.film);
}

void sim_true_picture(epd_sim *sim, float *xyz)
{
    const epd_film_sheet *sheet = &sim->module.glass.film;
    sim_defects defects = sim_true_defects(sim);
    double card[3];

    if (sim->settings.target == SIM_TARGET_PANEL) {
        epd_film_xyz_picture(sim_module_film_at(&sim->module, sim_present(sim)), xyz);
        sim_defects_mark_xyz(&defects, xyz);
        return;
    }
    sim_true_xyz(sim, 0, 0, 1, 1, card);
    for (size_t i = 0; i < (size_t)3 * sheet->width * sheet->height; i++)
        xyz[i] = (float)card[i % 3];
}

void sim_true_xyz(epd_sim *sim, unsigned x, unsigned y, unsigned width, unsigned height,
                  double xyz[3])
{
    sim_look_at(sim, sim_present(sim), (sim_area){x, y, width, height}, xyz);
}
