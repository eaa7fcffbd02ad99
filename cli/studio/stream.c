#include "stream.h"

#include <stdlib.h>
#include <string.h>

#include "http.h"

#define BLOCK_SIZE 16384

/* Freed when its owner has ended it and libmicrohttpd has let go of it, in either order. */
struct studio_stream {
    struct MHD_Connection *connection; /* NULL once libmicrohttpd has let go */
    bool ended, suspended;
    char *unsent;
    size_t size;
};

static void free_if_unused(studio_stream *stream)
{
    if (stream->connection || !stream->ended)
        return;
    free(stream->unsent);
    free(stream);
}

static ssize_t give_bytes(void *user, uint64_t position, char *block, size_t room)
{
    studio_stream *stream = user;
    size_t count = stream->size < room ? stream->size : room;

    (void)position;
    if (count > 0) {
        memcpy(block, stream->unsent, count);
        stream->size -= count;
        memmove(stream->unsent, stream->unsent + count, stream->size);
    } else if (stream->ended) {
        return MHD_CONTENT_READER_END_OF_STREAM;
    } else {
        stream->suspended = true;
        mhd.suspend_connection(stream->connection);
    }
    return (ssize_t)count;
}

static void let_go(void *user)
{
    studio_stream *stream = user;

    stream->connection = NULL;
    free_if_unused(stream);
}

studio_stream *studio_stream_open(studio_request *request, epd_error *err)
{
    studio_stream *stream = calloc(1, sizeof *stream);

    if (stream)
        request->response = mhd.create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_SIZE,
                                                              give_bytes, stream, let_go);
    if (!stream || !request->response) {
        free(stream);
        epd_fail_memory(err);
        return NULL;
    }
    mhd.add_response_header(request->response, "Content-Type", "application/x-ndjson");
    stream->connection = request->connection;
    return stream;
}

static void resume(studio_stream *stream)
{
    if (stream->suspended && stream->connection)
        mhd.resume_connection(stream->connection);
    stream->suspended = false;
}

void studio_stream_send(studio_stream *stream, const json_t *value)
{
    char *line = stream->connection ? json_dumps(value, STUDIO_JSON_FORMAT) : NULL;
    size_t length = line ? strlen(line) : 0;
    char *longer = line ? realloc(stream->unsent, stream->size + length + 1) : NULL;

    if (longer) {
        line[length] = '\n';
        memcpy(longer + stream->size, line, length + 1);
        stream->unsent = longer;
        stream->size += length + 1;
        resume(stream);
    }
    free(line);
}

void studio_stream_end(studio_stream *stream)
{
    if (!stream)
        return;
    stream->ended = true;
    resume(stream);
    free_if_unused(stream);
}

int studio_stream_socket(const studio_stream *stream)
{
    if (!stream->connection)
        return -1;
    return mhd.get_connection_info(stream->connection, MHD_CONNECTION_INFO_CONNECTION_FD)
        ->connect_fd;
}
