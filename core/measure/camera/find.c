/* Finds the chart in a frame: its corners, the lattice that they form, and its way up. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "measure/camera/chart.h"
#include "measure/camera/light.h"

#define RADIUS 5 /* of the ring round a corner, in pixels of a level */
#define LEAST_RESPONSE 40.0F
#define MAX_CORNERS 3000
#define MAX_SEEDS 200
#define MAX_FAILURES 6
#define MAX_LEVELS 10
#define MAX_LEVEL_PIXELS 4500000
#define LEAST_LEVEL_SIDE 60
#define LEAST_NODES 20
#define SPAN 128 /* cells that a lattice can reach, either way from its seed */
#define MAX_DOTS 256
#define MAX_ERROR 0.05 /* of a cell */

/* The frame's green, from 0 to 255, made smaller. */
typedef struct {
    float *codes;
    int width, height, shrink;
} level;

typedef struct {
    epd_point at; /* in the frame */
    float response;
    bool is_used;
    int failures; /* of lattices that had it */
} corner;

typedef struct {
    int column, row;
    epd_point at, across, down; /* with the steps to its neighbours */
} node;

typedef struct {
    const epd_chart *chart;
    const epd_camera_frame *frame;
    corner corners[MAX_CORNERS];
    node nodes[MAX_CORNERS];
    epd_camera_point points[MAX_CORNERS];
    size_t corner_count, node_count;
    bool is_taken[2 * SPAN][2 * SPAN];
    size_t most_nodes; /* of any lattice so far */
} search;

static epd_status first_level(level *made, const epd_camera_frame *frame, epd_error *err)
{
    int shrink = 1;

    while ((double)frame->width * frame->height > (double)MAX_LEVEL_PIXELS * shrink * shrink)
        shrink++;
    *made = (level){NULL, (int)frame->width / shrink, (int)frame->height / shrink, shrink};
    made->codes = epd_alloc((size_t)made->width * (size_t)made->height + 1, sizeof(float), err);
    if (!made->codes)
        return err->status;

    float unit = 255.0F / EPD_FRAME_FULL_SCALE / (float)(shrink * shrink);
    for (int y = 0; y < made->height * shrink; y++) {
        const uint16_t *green = epd_frame_at(frame, 0, (unsigned)y) + EPD_GREEN;
        float *codes = &made->codes[y / shrink * made->width];
        for (int x = 0; x < made->width; x++) {
            for (int i = 0; i < shrink; i++, green += 3)
                codes[x] += unit * *green;
        }
    }
    return EPD_OK;
}

static epd_status halve(level *made, const level *from, epd_error *err)
{
    *made = (level){NULL, from->width / 2, from->height / 2, from->shrink * 2};
    made->codes = epd_alloc((size_t)made->width * (size_t)made->height, sizeof(float), err);
    if (!made->codes)
        return err->status;
    for (int y = 0; y < made->height; y++) {
        for (int x = 0; x < made->width; x++) {
            const float *at = &from->codes[2 * (y * from->width + x)];
            made->codes[y * made->width + x] =
                (at[0] + at[1] + at[from->width] + at[from->width + 1]) / 4;
        }
    }
    return EPD_OK;
}

/* Bennett and Lasenby's ChESS: on a ring round a corner, opposite points agree, and points a
 * quarter turn apart differ. */
static float response_at(const float *at, const int ring[16], int width)
{
    float alternation = 0, unlike = 0, sum = 0;

    for (int i = 0; i < 4; i++) {
        float a = at[ring[i]], b = at[ring[i + 4]], c = at[ring[i + 8]], d = at[ring[i + 12]];
        alternation += fabsf(a + c - b - d);
        unlike += fabsf(a - c) + fabsf(b - d);
        sum += a + b + c + d;
    }
    float middle = (at[0] + at[-1] + at[1] + at[-width] + at[width]) / 5;
    return alternation - unlike - fabsf(sum - 16 * middle);
}

/* Keeps a peak of the response, at its centre of mass. A full list gives up its weakest. */
static void keep_peak(search *s, const level *picture, const float *responses, int x, int y)
{
    float peak = responses[y * picture->width + x];
    double mass = 0, across = 0, down = 0;

    for (int j = -3; j <= 3; j++) {
        for (int i = -3; i <= 3; i++) {
            float other = responses[(y + j) * picture->width + x + i];
            if (other > peak || (other == peak && j * 8 + i < 0))
                return;
            double part = fmax(other - peak / 3, 0);
            mass += part;
            across += part * i;
            down += part * j;
        }
    }
    size_t place = s->corner_count;
    if (place == MAX_CORNERS) {
        place = 0;
        for (size_t i = 1; i < MAX_CORNERS; i++)
            place = s->corners[i].response < s->corners[place].response ? i : place;
        if (s->corners[place].response > peak)
            return;
    } else {
        s->corner_count++;
    }
    s->corners[place] = (corner){
        {(x + 0.5 + across / mass) * picture->shrink, (y + 0.5 + down / mass) * picture->shrink},
        peak};
}

static int stronger_first(const void *first, const void *second)
{
    float a = ((const corner *)first)->response, b = ((const corner *)second)->response;

    return (a < b) - (a > b);
}

static epd_status find_corners(search *s, const level *picture, int radius, epd_error *err)
{
    int width = picture->width, ring[16];
    float *responses = epd_alloc((size_t)width * (size_t)picture->height + 1, sizeof(float), err);

    if (!responses)
        return err->status;
    for (int i = 0; i < 16; i++)
        ring[i] = (int)lround(radius * sin(i * M_PI / 8)) * width +
                  (int)lround(radius * cos(i * M_PI / 8));
    for (int y = RADIUS; y < picture->height - RADIUS; y++) {
        for (int x = RADIUS; x < width - RADIUS; x++)
            responses[y * width + x] = response_at(&picture->codes[y * width + x], ring, width);
    }
    s->corner_count = 0;
    for (int y = RADIUS; y < picture->height - RADIUS; y++) {
        for (int x = RADIUS; x < width - RADIUS; x++) {
            if (responses[y * width + x] > LEAST_RESPONSE)
                keep_peak(s, picture, responses, x, y);
        }
    }
    free(responses);
    qsort(s->corners, s->corner_count, sizeof *s->corners, stronger_first);
    return EPD_OK;
}

static epd_point minus(epd_point a, epd_point b)
{
    return (epd_point){a.x - b.x, a.y - b.y};
}

static double dot_product(epd_point a, epd_point b)
{
    return a.x * b.x + a.y * b.y;
}

/* The step to the nearest corner of like strength that is well off the line `avoid`. */
static epd_point nearest_step(const search *s, const corner *seed, epd_point avoid)
{
    epd_point best = {0};
    double least = INFINITY;

    for (size_t i = 0; i < s->corner_count && s->corners[i].response > seed->response / 3; i++) {
        epd_point step = minus(s->corners[i].at, seed->at);
        double squared = dot_product(step, step), along = dot_product(step, avoid);

        if (squared > 0 && squared < least &&
            along * along <= 0.3 * squared * dot_product(avoid, avoid)) {
            least = squared;
            best = step;
        }
    }
    return best;
}

static void try_neighbour(search *s, const node *from, int right, int below)
{
    epd_point step = {right * from->across.x + below * from->down.x,
                      right * from->across.y + below * from->down.y};
    node next = {from->column + right, from->row + below, {0}, from->across, from->down};
    double least = 0.06 * dot_product(step, step);
    corner *found = NULL;

    if (abs(next.column) >= SPAN || abs(next.row) >= SPAN ||
        s->is_taken[next.row + SPAN][next.column + SPAN])
        return;
    for (size_t i = 0; i < s->corner_count; i++) {
        epd_point miss = minus(minus(s->corners[i].at, from->at), step);
        if (dot_product(miss, miss) < least && !s->corners[i].is_used) {
            least = dot_product(miss, miss);
            found = &s->corners[i];
        }
    }
    if (!found)
        return;
    /* The mean of the old step and the new one follows perspective, and damps noise. */
    epd_point taken = minus(found->at, from->at), *kept = right ? &next.across : &next.down;
    int cells = right + below;
    *kept = (epd_point){(kept->x + taken.x / cells) / 2, (kept->y + taken.y / cells) / 2};
    next.at = found->at;
    found->is_used = s->is_taken[next.row + SPAN][next.column + SPAN] = true;
    s->nodes[s->node_count++] = next;
}

/* Steps of two cells cross a line of corners that a dead line has spoilt. */
static void grow_lattice(search *s, corner *seed)
{
    epd_point across = nearest_step(s, seed, (epd_point){0});

    memset(s->is_taken, 0, sizeof s->is_taken);
    for (size_t i = 0; i < s->corner_count; i++)
        s->corners[i].is_used = false;
    seed->is_used = s->is_taken[SPAN][SPAN] = true;
    s->nodes[0] = (node){0, 0, seed->at, across, nearest_step(s, seed, across)};
    s->node_count = 1;
    for (size_t near = 0, far = 0; far < s->node_count;) {
        int cells = near < s->node_count ? 1 : 2;
        const node *from = &s->nodes[cells == 1 ? near++ : far++];

        for (int sign = -1; sign <= 1 && (cells == 1 || s->node_count >= 6); sign += 2) {
            try_neighbour(s, from, sign * cells, 0);
            try_neighbour(s, from, 0, sign * cells);
        }
    }
}

/* The lattice as if it were a panel with a pixel for each cell. */
typedef struct {
    epd_view view;
    int left, top;
    int dots[MAX_DOTS][2];
    size_t dot_count;
    int black; /* whether the cells with an odd sum of places are black */
} lattice;

static double cell_code(const search *s, const lattice *grid, int column, int row)
{
    double sum = 0;

    for (int j = -2; j <= 2; j++) {
        for (int i = -2; i <= 2; i++)
            sum += epd_frame_code(
                s->frame,
                epd_view_project(&grid->view, column + 0.5 + i * 0.07, row + 0.5 + j * 0.07),
                EPD_GREEN);
    }
    return sum / 25;
}

/* A dot makes a cell's middle more like the cells beside it than like those at its corners. */
static void find_dots(const search *s, lattice *grid)
{
    double odd_minus_even = 0;

    for (int row = 0; row < (int)grid->view.height; row++) {
        for (int column = 0; column < (int)grid->view.width; column++) {
            double own = cell_code(s, grid, column, row), beside = 0, diagonal = 0;

            for (int k = -1; k <= 1; k += 2) {
                beside += cell_code(s, grid, column + k, row) + cell_code(s, grid, column, row + k);
                diagonal += cell_code(s, grid, column + k, row + k) +
                            cell_code(s, grid, column + k, row - k);
            }
            odd_minus_even += (column + row) % 2 ? diagonal - beside : beside - diagonal;
            if ((4 * own - diagonal) / (beside - diagonal) > 0.35 && grid->dot_count < MAX_DOTS) {
                grid->dots[grid->dot_count][0] = column;
                grid->dots[grid->dot_count++][1] = row;
            }
        }
    }
    grid->black = odd_minus_even < 0;
}

static bool fit_lattice(search *s, lattice *grid)
{
    int right = 0, bottom = 0;

    for (size_t i = 0; i < s->node_count; i++) {
        grid->left = EPD_MIN(grid->left, s->nodes[i].column);
        grid->top = EPD_MIN(grid->top, s->nodes[i].row);
        right = EPD_MAX(right, s->nodes[i].column);
        bottom = EPD_MAX(bottom, s->nodes[i].row);
    }
    grid->view = (epd_view){(unsigned)(right - grid->left), (unsigned)(bottom - grid->top),
                            s->frame->width, s->frame->height};
    for (size_t i = 0; i < s->node_count; i++) {
        const node *at = &s->nodes[i];
        s->points[i] =
            (epd_camera_point){at->column - grid->left, at->row - grid->top, at->at.x, at->at.y};
    }
    return epd_view_fit(&grid->view, s->points, s->node_count) <
           2 * MAX_ERROR * epd_view_scale(&grid->view);
}

/* How the lattice lies on the chart: one of eight turns and mirrorings, and then a shift. */
typedef struct {
    int turn, right, below;
} placing;

static epd_point place(placing how, double column, double row)
{
    return (epd_point){(how.turn & 4 ? row : column) * (how.turn & 1 ? -1 : 1) + how.right,
                       (how.turn & 4 ? column : row) * (how.turn & 2 ? -1 : 1) + how.below};
}

static int count_matches(const search *s, const lattice *grid, placing how)
{
    int matches = 0;

    for (size_t i = 0; i < grid->dot_count; i++) {
        const int *dot = grid->dots[i];
        epd_point at = place(how, dot[0] + 0.5, dot[1] + 0.5);
        int column = (int)floor(at.x), row = (int)floor(at.y);

        matches += epd_chart_has_dot(s->chart, column, row) &&
                   epd_chart_is_black(column, row) == ((dot[0] + dot[1]) % 2 == grid->black);
    }
    return matches;
}

/* False unless one placing is clearly the best. */
static bool choose_placing(const search *s, const lattice *grid, placing *best)
{
    int most = 0, second = 0;

    for (size_t i = 0; i < grid->dot_count * 8 * EPD_CHART_DOTS; i++) {
        const int *dot = grid->dots[i / 8 / EPD_CHART_DOTS];
        placing how = {(int)(i % 8)};
        epd_point at = place(how, dot[0] + 0.5, dot[1] + 0.5);

        epd_chart_dot(s->chart, (int)(i / 8 % EPD_CHART_DOTS), &how.right, &how.below);
        how.right -= (int)floor(at.x);
        how.below -= (int)floor(at.y);
        int matches = count_matches(s, grid, how);
        if (matches > most) {
            second = most;
            most = matches;
            *best = how;
        } else if (matches > second && memcmp(&how, best, sizeof how) != 0) {
            second = matches;
        }
    }
    return most >= EPD_CHART_DOTS - 1 && most > second;
}

/* The error of the view that the lattice gives, or NAN if it is not the chart. */
static double try_lattice(search *s, epd_view *view)
{
    lattice grid = {0};
    placing how = {0};
    size_t count = 0;

    if (!fit_lattice(s, &grid))
        return NAN;
    s->most_nodes = EPD_MAX(s->most_nodes, s->node_count);
    find_dots(s, &grid);
    if (!choose_placing(s, &grid, &how))
        return NAN;
    for (size_t i = 0; i < s->node_count; i++) {
        epd_camera_point point = s->points[i];
        epd_point cell = place(how, point.x, point.y);
        epd_point at = epd_chart_place(s->chart, cell.x, cell.y);

        if (cell.x > 0 && cell.y > 0 && cell.x < s->chart->columns && cell.y < s->chart->rows)
            s->points[count++] = (epd_camera_point){at.x, at.y, point.frame_x, point.frame_y};
    }
    /* The chart of a panel of another shape has corners where this one has none. */
    if (4 * count < 3 * s->node_count || isnan(epd_view_fit(view, s->points, count)))
        return NAN;
    double error = epd_chart_refine(s->chart, s->frame, view);
    return error < MAX_ERROR * s->chart->side ? error : (double)NAN;
}

/* Another checkerboard on the desk may have stronger corners, and must not use up the tries. */
static double search_corners(search *s, epd_view *view)
{
    for (size_t i = 0, seeds = 0; i < s->corner_count && seeds < MAX_SEEDS; i++) {
        if (s->corners[i].failures >= MAX_FAILURES)
            continue;
        seeds++;
        grow_lattice(s, &s->corners[i]);
        if (s->node_count < LEAST_NODES)
            continue;
        double error = try_lattice(s, view);
        if (!isnan(error))
            return error;
        for (size_t k = 0; k < s->corner_count; k++)
            s->corners[k].failures += s->corners[k].is_used;
    }
    return NAN;
}

/* From the smallest level up, as that is quickest, and least troubled by noise and blur. A smaller
 * ring on the largest level is the last resort. */
static epd_status search_levels(search *s, level levels[MAX_LEVELS], epd_view *view,
                                double *error_px, epd_error *err)
{
    int last = 0;

    EPD_TRY(first_level(&levels[0], s->frame, err));
    for (; last + 1 < MAX_LEVELS &&
           EPD_MIN(levels[last].width, levels[last].height) >= 2 * LEAST_LEVEL_SIDE;
         last++)
        EPD_TRY(halve(&levels[last + 1], &levels[last], err));
    for (int i = last; i >= -1; i--) {
        EPD_TRY(find_corners(s, &levels[EPD_MAX(i, 0)], i < 0 ? 3 : RADIUS, err));
        *error_px = search_corners(s, view);
        if (!isnan(*error_px))
            return EPD_OK;
    }
    if ((double)s->most_nodes > 0.9 * (s->chart->columns - 1) * (s->chart->rows - 1))
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "blur: the camera sees the whole checkerboard, but cannot make out its six "
                        "dots: focus, or move the camera closer");
    if (s->most_nodes)
        return EPD_FAIL(
            err, EPD_ERR_DEVICE,
            "not found: the camera sees only part of the chart: check that the whole panel "
            "is in view and in focus, and move the lamp if it glares");
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "not found: the camera does not see the chart: check that the panel shows a "
                    "checkerboard, is lit and in focus, and fills a third of the frame or more");
}

epd_status epd_chart_find(const epd_chart *chart, const epd_camera_frame *frame, epd_view *view,
                          double *error_px, epd_error *err)
{
    level levels[MAX_LEVELS] = {0};
    search *s = epd_alloc(1, sizeof *s, err);

    if (!s)
        return err->status;
    s->chart = chart;
    s->frame = frame;
    epd_status status = search_levels(s, levels, view, error_px, err);
    for (size_t i = 0; i < MAX_LEVELS; i++)
        free(levels[i].codes);
    free(s);
    return status;
}
