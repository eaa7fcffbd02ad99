/* The rest of libusb 1.0.26, whose answers never vary. Programs need these to load, though FTDI's
 * clients call few. None looks at its arguments, so this file does without libusb.h. */
#include <stddef.h>

#pragma GCC visibility push(default)

enum {
    SPEED_HIGH = 3,
    NOT_SUPPORTED = -12
};

typedef void *pointer;

#define DOES_NOTHING(name)                                                                         \
    void libusb_##name(void)                                                                       \
    {                                                                                              \
    }
#define GIVES(name, value)                                                                         \
    int libusb_##name(void)                                                                        \
    {                                                                                              \
        return (value);                                                                            \
    }
#define GIVES_NULL(name)                                                                           \
    pointer libusb_##name(void)                                                                    \
    {                                                                                              \
        return NULL;                                                                               \
    }

/* clang-format off */
DOES_NOTHING(exit)
DOES_NOTHING(free_bos_descriptor)
DOES_NOTHING(free_container_id_descriptor)
DOES_NOTHING(free_pollfds)
DOES_NOTHING(free_ss_endpoint_companion_descriptor)
DOES_NOTHING(free_ss_usb_device_capability_descriptor)
DOES_NOTHING(free_usb_2_0_extension_descriptor)
DOES_NOTHING(hotplug_deregister_callback)
DOES_NOTHING(interrupt_event_handler)
DOES_NOTHING(lock_event_waiters)
DOES_NOTHING(lock_events)
DOES_NOTHING(set_debug)
DOES_NOTHING(set_log_cb)
DOES_NOTHING(set_pollfd_notifiers)
DOES_NOTHING(transfer_set_stream_id)
DOES_NOTHING(unlock_event_waiters)
DOES_NOTHING(unlock_events)
DOES_NOTHING(unref_device)

GIVES_NULL(dev_mem_alloc)
GIVES_NULL(get_parent)
GIVES_NULL(get_pollfds)
GIVES_NULL(hotplug_get_user_data)

GIVES(get_bus_number, 1)
GIVES(get_device_speed, SPEED_HIGH)
GIVES(get_max_packet_size, 512)
GIVES(event_handling_ok, 1)
GIVES(clear_halt, 0)
GIVES(event_handler_active, 0)
GIVES(get_next_timeout, 0)
GIVES(has_capability, 0)
GIVES(pollfds_handle_timeouts, 0)
GIVES(set_configuration, 0)
GIVES(set_interface_alt_setting, 0)
GIVES(set_option, 0)
GIVES(setlocale, 0)
GIVES(transfer_get_stream_id, 0)
GIVES(try_lock_events, 0)
GIVES(wait_for_event, 0)

GIVES(alloc_streams, NOT_SUPPORTED)
GIVES(dev_mem_free, NOT_SUPPORTED)
GIVES(free_streams, NOT_SUPPORTED)
GIVES(get_bos_descriptor, NOT_SUPPORTED)
GIVES(get_config_descriptor_by_value, NOT_SUPPORTED)
GIVES(get_container_id_descriptor, NOT_SUPPORTED)
GIVES(get_max_iso_packet_size, NOT_SUPPORTED)
GIVES(get_port_path, NOT_SUPPORTED)
GIVES(get_ss_endpoint_companion_descriptor, NOT_SUPPORTED)
GIVES(get_ss_usb_device_capability_descriptor, NOT_SUPPORTED)
GIVES(get_usb_2_0_extension_descriptor, NOT_SUPPORTED)
GIVES(handle_events_locked, NOT_SUPPORTED)
GIVES(hotplug_register_callback, NOT_SUPPORTED)
GIVES(interrupt_transfer, NOT_SUPPORTED)
GIVES(reset_device, NOT_SUPPORTED)
GIVES(wrap_sys_device, NOT_SUPPORTED)
