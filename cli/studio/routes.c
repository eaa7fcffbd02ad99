/* Every request that the page can make. */
#include "studio.h"
#include "studio/edit/requests.h"
#include "studio/play/requests.h"

const studio_route studio_routes[] = {
    {STUDIO_GET, "api/studio", studio_catalogue},
    {STUDIO_JSON, "api/families", studio_families},
    {STUDIO_JSON, "api/new", studio_new},
    {STUDIO_JSON, "api/edit", studio_edit},
    {STUDIO_JSON, "api/convert", studio_convert},
    {STUDIO_BYTES, "api/picture", studio_picture},
    {STUDIO_BYTES, "api/tiles", studio_tiles},
    {STUDIO_BYTES, "api/moment", studio_moment},
    {STUDIO_GET, "api/files", studio_files},
    {STUDIO_JSON, "api/version", studio_version},
    {STUDIO_BYTES, "api/open", studio_open},
    {STUDIO_JSON, "api/save", studio_save},
    {STUDIO_BYTES, "api/export", studio_export},

    {STUDIO_GET, "api/play", studio_play_state},
    {STUDIO_GET, "api/play/try", studio_play_try},
    {STUDIO_JSON, "api/play/show", studio_play_show},
    {STUDIO_JSON, "api/play/measure", studio_play_measure},
    {STUDIO_JSON, "api/play/factory", studio_play_factory},
    {STUDIO_JSON, "api/play/tune", studio_play_tune},
    {STUDIO_JSON, "api/play/stop", studio_play_stop},
    {STUDIO_JSON, "api/play/answer", studio_play_answer},
    {STUDIO_JSON, "api/play/release", studio_play_release},
    {STUDIO_JSON, "api/play/forget", studio_play_forget},
    {0},
};
