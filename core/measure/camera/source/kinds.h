/* The kinds of source. Each opener takes what follows its prefix in the spec. */
#ifndef EPD_MEASURE_CAMERA_SOURCE_KINDS_H
#define EPD_MEASURE_CAMERA_SOURCE_KINDS_H

#include "measure/camera/source.h"

epd_source *epd_source_open_v4l2(const char *spec, const epd_video_calls *calls,
                                 const epd_console *console, epd_error *err);
epd_source *epd_source_open_command(const char *line, double timeout_s, const epd_console *console,
                                    epd_error *err);
epd_source *epd_source_open_file(const char *path, double timeout_s, const epd_console *console,
                                 epd_error *err);

#endif
