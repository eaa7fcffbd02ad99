/* Every request that the page can make. */
#include "studio.h"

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
    {0},
};
