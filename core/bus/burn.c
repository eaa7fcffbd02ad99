/* The burn guard, which every command passes, and the one way round it: a burn's window. */
#include "bus/transport.h"

void epd_bus_allow_otp(epd_bus *bus, bool allow)
{
    bus->otp_allowed = allow;
}

/* No parameter at all is not safe: a read that followed would clock in the idle line's level. */
static bool is_safe(const epd_burn_command *command, const uint8_t *bytes, size_t count)
{
    for (size_t i = command->first_byte; i < count && i <= command->last_byte; i++) {
        if (bytes[i] & command->bits)
            return false;
    }
    return command->bits != 0 && count > 0;
}

static const epd_burn_command *find_in(const epd_burn_command *list, uint8_t opcode,
                                       const uint8_t *bytes, size_t count)
{
    for (; list && list->effect; list++) {
        if (list->opcode == opcode && !is_safe(list, bytes, count))
            return list;
    }
    return NULL;
}

/* A profile can be wrong, so this looks at every controller that may be on the bus. */
static const epd_burn_command *find_burn(const epd_controller_family *confirmed, uint8_t opcode,
                                         const uint8_t *bytes, size_t count)
{
    const epd_burn_command *found = NULL;
    const epd_controller_family *family;
    const epd_controller *controller;

    if (confirmed)
        found = find_in(confirmed->burn_commands, opcode, bytes, count);
    for (size_t i = 0; !found && !confirmed && (family = epd_controller_family_at(i)); i++)
        found = find_in(family->burn_commands, opcode, bytes, count);
    for (size_t i = 0; !found && (controller = epd_controller_at(i)); i++) {
        if (!confirmed || controller->family == confirmed)
            found = find_in(controller->burn_commands, opcode, bytes, count);
    }
    return found;
}

epd_status epd_spi_check_burn(const epd_bus *bus, uint8_t opcode, const uint8_t *bytes,
                              size_t count, epd_error *err)
{
    if (bus->otp_allowed && bus->can_end_burn)
        return EPD_OK;

    const epd_burn_command *burn = find_burn(bus->dialect.confirmed, opcode, bytes, count);
    if (!burn)
        return EPD_OK;
    if (epd_bus_check_can_burn(bus, err) == EPD_OK)
        epd_error_set(err, EPD_ERR_FAILED,
                      "a burn cannot be undone; if you mean it, pass --allow-otp");
    return epd_error_prefix(err, "0x%02X %s, so it was not sent", opcode, burn->effect);
}

epd_status epd_bus_check_can_burn(const epd_bus *bus, epd_error *err)
{
    if (bus->can_end_burn)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_FAILED,
                    "%s cannot end a burn by itself, and VPP would stay on if the host stalled: "
                    "burn through an FTDI adapter",
                    bus->name);
}

epd_status epd_bus_burn(epd_bus *bus, const epd_burn_window *window, epd_burn_result *result,
                        epd_error *err)
{
    *result = (epd_burn_result){0};
    EPD_TRY(epd_bus_check_can_burn(bus, err));
    bus->commands++;
    return bus->transport->burn(bus, window, result, err);
}

void epd_bus_set_vpp(epd_bus *bus, bool on)
{
    if (bus->has_vpp_pin)
        bus->transport->set_vpp(bus, on);
}

bool epd_bus_vpp_is_on(const epd_bus *bus)
{
    return bus->has_vpp_pin && bus->transport->vpp_is_on(bus);
}

epd_status epd_bus_force_vpp_off(epd_bus *bus, epd_error *err)
{
    if (bus->can_end_burn)
        bus->transport->abandon(bus);
    EPD_TRY(epd_bus_reset_panel(bus, err));
    return epd_bus_finish(bus, err);
}
