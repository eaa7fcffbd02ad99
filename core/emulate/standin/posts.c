/* Many drivers make four system calls for each byte. Once the server has said what such a call will
 * give, the next one is left for it in shared memory, and returns at once. */
#include <errno.h>
#include <linux/gpio.h>
#include <string.h>

#include "emulate/standin/standin.h"

#define KNOWN_CALLS 16

static _Thread_local struct {
    struct {
        uint64_t key;
        uint32_t generation;
        int32_t result;
        struct gpioline_info answer; /* the only one that is kept */
    } calls[KNOWN_CALLS];
    unsigned next;
} known __attribute__((tls_model("initial-exec")));

/* FNV-1a. */
uint64_t standin_hash(uint64_t hash, const void *bytes, size_t size)
{
    for (const uint8_t *byte = bytes; size > 0; size--)
        hash = (hash ^ *byte++) * UINT64_C(0x100000001B3);
    return hash;
}

static bool keeps_answer(const standin_call *call)
{
    return call->request.kind == EMULATE_IOCTL && call->request.number == GPIO_GET_LINEINFO_IOCTL;
}

void standin_remember(uint64_t key, const standin_call *call)
{
    const emulate_reply *reply = &call->reply;
    unsigned place = 0;

    if (!reply->holds_in)
        return;
    while (place < KNOWN_CALLS && known.calls[place].key != key)
        place++;
    if (place == KNOWN_CALLS)
        place = known.next++ % KNOWN_CALLS;
    known.calls[place].key = key;
    known.calls[place].result = reply->result;
    known.calls[place].generation = reply->holds_in;
    if (keeps_answer(call))
        memcpy(&known.calls[place].answer, call->in[1].iov_base, call->in[1].iov_len);
}

static bool fill(emulate_post *post, const struct iovec *parts, size_t count)
{
    for (post->size = 0; count > 0; count--, parts++) {
        if (parts->iov_len > sizeof post->data - post->size)
            return false;
        memcpy(post->data + post->size, parts->iov_base, parts->iov_len);
        post->size += (uint32_t)parts->iov_len;
    }
    return true;
}

/* A call that is known to fail only has to be counted, so it goes without its data. */
bool standin_post(uint64_t key, const standin_call *call, int *result)
{
    emulate_shared *shared = standin_shared();
    unsigned place = 0;

    while (place < KNOWN_CALLS && known.calls[place].key != key)
        place++;
    if (place == KNOWN_CALLS || known.calls[place].generation != shared->generation ||
        shared->forbids_posting || shared->real_time || atomic_exchange(&shared->posting, 1))
        return false;

    emulate_post *post = &shared->posts[shared->posted % EMULATE_MAX_POSTS];
    int32_t answer = known.calls[place].result;
    bool fits = shared->posted - shared->taken < EMULATE_MAX_POSTS &&
                fill(post, call->out + 1, answer < 0 ? 0 : call->out_count - 1);
    if (fits) {
        post->request = call->request;
        shared->posted++;
        if (keeps_answer(call))
            memcpy(call->in[1].iov_base, &known.calls[place].answer, call->in[1].iov_len);
        standin_stop_looking();
        *result = answer < 0 ? standin_fail(-answer) : answer;
    }
    shared->posting = 0;
    return fits;
}

void standin_flush(void)
{
    const emulate_shared *shared = standin_shared();
    int saved = errno;

    if (shared->posted != shared->taken)
        standin_ask(&(standin_call){.request.kind = EMULATE_HELLO});
    errno = saved;
}
