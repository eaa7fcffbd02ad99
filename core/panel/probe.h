/* Probing under a panel that is open. */
#ifndef EPD_PANEL_PROBE_H
#define EPD_PANEL_PROBE_H

#include "chip/identify.h"
#include "epdlab/panel.h"

epd_status epd_panel_probe(epd_panel *panel, epd_probe *probe, epd_error *err);

#endif
