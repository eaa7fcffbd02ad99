/* Every request that the page can make. */
#include "studio.h"
#include "studio/play/requests.h"

static epd_status describe_studio(studio_request *request, epd_error *err)
{
    const studio_state *studio = request->studio;

    return studio_reply_json(request,
                             json_pack("{s:o, s:o?}", "folder", cli_json_printable(studio->folder),
                                       "file",
                                       studio->file ? cli_json_printable(studio->file) : NULL),
                             err);
}

const studio_route studio_routes[] = {
    {STUDIO_GET, "api/studio", describe_studio},

    {STUDIO_GET, "api/play", studio_play_state},
    {STUDIO_GET, "api/play/try", studio_play_try},
    {STUDIO_JSON, "api/play/show", studio_play_show},
    {STUDIO_JSON, "api/play/measure", studio_play_measure},
    {STUDIO_JSON, "api/play/factory", studio_play_factory},
    {STUDIO_JSON, "api/play/stop", studio_play_stop},
    {STUDIO_JSON, "api/play/answer", studio_play_answer},
    {STUDIO_JSON, "api/play/release", studio_play_release},
    {STUDIO_JSON, "api/play/forget", studio_play_forget},
    {0},
};
