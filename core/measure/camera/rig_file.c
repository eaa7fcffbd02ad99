/* A rig as a data file, which lies beside the meter's calibration. */
#include <math.h>

#include "base/buffer.h"
#include "base/common.h"
#include "base/data/data.h"
#include "base/file/file.h"
#include "measure/camera/rig.h"

#define FORMAT 1
#define LARGEST 1e6
#define KEYS                                                                                       \
    "format sizes view error_px blur_px white shading edges exposure_ms period_ms tone_from tone " \
    "anchor balance patches tile_light"

static void read_numbers(const epd_fields *list, double *numbers, size_t count)
{
    if (epd_fields_length(list, count) != count)
        epd_fields_fail(list, NULL, "must have %zu numbers", count);
    for (size_t i = 0; i < count; i++) {
        epd_fields item = epd_fields_item(list, i);
        numbers[i] = epd_fields_number(&item, NULL, -LARGEST, LARGEST, 0);
    }
}

static void read_list(const epd_fields *table, const char *key, double *numbers, size_t count)
{
    epd_fields list = epd_fields_child(table, key);

    read_numbers(&list, numbers, count);
}

static void read_shading(const epd_fields *top, const char *key, epd_shading *shading)
{
    epd_fields table = epd_fields_child(top, key);

    epd_fields_allow(&table, "axes red green blue");
    read_list(&table, "axes", shading->axes, EPD_COUNT(shading->axes));
    read_list(&table, "red", shading->terms[0], EPD_SHADING_TERMS);
    read_list(&table, "green", shading->terms[1], EPD_SHADING_TERMS);
    read_list(&table, "blue", shading->terms[2], EPD_SHADING_TERMS);
}

static void read_reference(const epd_fields *top, epd_reference *reference)
{
    epd_fields patches = epd_fields_child(top, "patches");
    double row[3];

    reference->exposure_ms = epd_fields_number(top, "exposure_ms", 0, LARGEST, 0);
    reference->period_ms = epd_fields_number(top, "period_ms", 0, LARGEST, 0);
    reference->tone_source =
        (epd_tone_source)epd_fields_choice(top, "tone_from", EPD_TONE_NAMES, 0);
    read_list(top, "tone", reference->tone.knots, EPD_TONE_KNOTS);
    read_list(top, "anchor", row, 2);
    reference->anchor = (epd_point){row[0], row[1]};
    read_list(top, "balance", reference->balance, 3);
    reference->tile_light = epd_fields_number(top, "tile_light", 0, LARGEST, 0);
    reference->has_card = epd_fields_get(top, "card") != NULL;
    if (reference->has_card)
        read_shading(top, "card", &reference->card);
    reference->patch_count = epd_fields_length(&patches, EPD_RIG_MAX_PATCHES);
    for (size_t i = 0; i < reference->patch_count; i++) {
        epd_fields item = epd_fields_item(&patches, i);
        read_numbers(&item, row, 3);
        reference->patches[i] = (epd_patch){{row[0], row[1]}, fabs(row[2])};
    }
}

static void read_cells(const epd_fields *top, epd_rig *rig)
{
    epd_error why;

    if (!epd_fields_get(top, "cells"))
        return;
    if (epd_chart_plan(&rig->chart, rig->view.width, rig->view.height, &why) != EPD_OK) {
        epd_fields_fail(top, "sizes", "is no size of a chart");
        return;
    }
    rig->cell_count = (size_t)rig->chart.columns * (size_t)rig->chart.rows;
    read_list(top, "cells", rig->cells, rig->cell_count);
}

static epd_status read_rig(const epd_data *data, epd_rig *rig, epd_error *err)
{
    epd_fields top = epd_fields_of_file(data, err), edges = epd_fields_child(&top, "edges");
    double row[7];

    epd_fields_format(&top, FORMAT);
    epd_fields_allow(&top, KEYS " card cells");
    epd_fields_require(&top, KEYS);
    read_list(&top, "sizes", row, 4);
    rig->view = (epd_view){(unsigned)fabs(row[0]), (unsigned)fabs(row[1]), (unsigned)fabs(row[2]),
                           (unsigned)fabs(row[3])};
    read_list(&top, "view", rig->view.terms, EPD_COUNT(rig->view.terms));
    rig->error_px = epd_fields_number(&top, "error_px", 0, LARGEST, 0);
    rig->blur_px = epd_fields_number(&top, "blur_px", 0, 1000, 0);
    rig->white = epd_fields_number(&top, "white", 1e-9, LARGEST, 1);
    read_shading(&top, "shading", &rig->shading);
    rig->edge_count = epd_fields_length(&edges, EPD_RIG_MAX_EDGES);
    for (size_t i = 0; i < rig->edge_count; i++) {
        epd_fields item = epd_fields_item(&edges, i);
        read_numbers(&item, row, 7);
        rig->edges[i] = (epd_edge){{row[0], row[1]}, row[2] != 0, row[3], row[4], row[5], row[6]};
    }
    read_cells(&top, rig);
    read_reference(&top, &rig->reference);
    if (!(epd_view_scale(&rig->view) > 0.01 && epd_view_scale(&rig->view) < 1000))
        epd_fields_fail(&top, "view", "is no view of a panel");
    return epd_fields_status(&top);
}

epd_status epd_rig_load(epd_rig *rig, const char *path, epd_error *err)
{
    epd_data data;

    EPD_TRY(epd_data_load(&data, path, err));
    epd_status status = read_rig(&data, rig, err);
    epd_data_free(&data);
    return status;
}

static void write_list(epd_buffer *text, const char *before, const double *numbers, size_t count)
{
    epd_buffer_printf(text, "%s{", before);
    for (size_t i = 0; i < count; i++)
        epd_buffer_printf(text, "%s %.8g", i ? "," : "", numbers[i]);
    epd_buffer_add_text(text, " },\n");
}

static void write_shading(epd_buffer *text, const char *key, const epd_shading *shading)
{
    epd_buffer_printf(text, "  %s = {\n", key);
    write_list(text, "    axes = ", shading->axes, EPD_COUNT(shading->axes));
    write_list(text, "    red = ", shading->terms[0], EPD_SHADING_TERMS);
    write_list(text, "    green = ", shading->terms[1], EPD_SHADING_TERMS);
    write_list(text, "    blue = ", shading->terms[2], EPD_SHADING_TERMS);
    epd_buffer_add_text(text, "  },\n");
}

const char *epd_tone_source_name(epd_tone_source source)
{
    return (const char *const[]){"assumed", "exposures", "tiles"}[source];
}

static void write_reference(epd_buffer *text, const epd_reference *reference)
{
    epd_buffer_printf(text,
                      "  exposure_ms = %.8g,\n  period_ms = %.8g,\n"
                      "  tile_light = %.17g,\n  tone_from = \"%s\",\n",
                      reference->exposure_ms, reference->period_ms, reference->tile_light,
                      epd_tone_source_name(reference->tone_source));
    write_list(text, "  tone = ", reference->tone.knots, EPD_TONE_KNOTS);
    write_list(text, "  anchor = ", (double[]){reference->anchor.x, reference->anchor.y}, 2);
    write_list(text, "  balance = ", reference->balance, 3);
    if (reference->has_card)
        write_shading(text, "card", &reference->card);
    epd_buffer_add_text(text, "  patches = { -- x, y and light\n");
    for (size_t i = 0; i < reference->patch_count; i++) {
        const epd_patch *patch = &reference->patches[i];
        write_list(text, "    ", (double[]){patch->at.x, patch->at.y, patch->light}, 3);
    }
    epd_buffer_add_text(text, "  },\n");
}

static void write_rig(epd_buffer *text, const epd_rig *rig)
{
    const epd_view *view = &rig->view;

    epd_buffer_printf(text,
                      "-- Where a camera sees a panel, and how. Remove it to start afresh.\n"
                      "return {\n  format = %d,\n  error_px = %.3g,\n  blur_px = %.8g,\n"
                      "  white = %.8g,\n",
                      FORMAT, rig->error_px, rig->blur_px, rig->white);
    write_list(text, "  sizes = ",
               (double[]){view->width, view->height, view->frame_width, view->frame_height}, 4);
    write_list(text, "  view = ", view->terms, EPD_COUNT(view->terms));
    write_shading(text, "shading", &rig->shading);
    epd_buffer_add_text(text,
                        "  edges = { -- x, y, level, light before and after, offset and blur\n");
    for (size_t i = 0; i < rig->edge_count; i++) {
        const epd_edge *e = &rig->edges[i];
        write_list(text, "    ",
                   (double[]){e->at.x, e->at.y, e->is_level, e->before, e->after, e->offset_px,
                              e->blur_px},
                   7);
    }
    epd_buffer_add_text(text, "  },\n");
    if (rig->cell_count)
        write_list(text, "  cells = ", rig->cells, rig->cell_count);
    write_reference(text, &rig->reference);
    epd_buffer_add_text(text, "}\n");
}

epd_status epd_rig_save(const epd_rig *rig, const char *path, epd_error *err)
{
    epd_buffer text = {0};

    EPD_TRY(epd_folder_make_for(path, err));
    write_rig(&text, rig);
    return epd_buffer_save(&text, path, EPD_FILE_REPLACE, err);
}
