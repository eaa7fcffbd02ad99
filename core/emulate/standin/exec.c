/* Wrappers of the functions that start a program. They put the stand-in back in an environment that
 * has lost it, as under `env -i`. They may run after vfork(), so they use only the stack. */
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "emulate/standin/standin.h"

#define PRELOAD "LD_PRELOAD="
#define MAX_VARIABLES 1024

typedef struct {
    char *variables[MAX_VARIABLES + 2];
    char preload[PATH_MAX];
} environment;

/* Any stand-in will do, so that one `emulate` can run another. */
static char *const *with_standin(char *const *given, environment *made)
{
    const char *others = "";
    size_t count = 0;

    for (char *const *variable = given; variable && *variable; variable++) {
        if (count == MAX_VARIABLES)
            return given;
        if (strncmp(*variable, PRELOAD, strlen(PRELOAD)) == 0)
            others = *variable + strlen(PRELOAD);
        else
            made->variables[count++] = *variable;
    }
    if (!standin_shared() || strstr(others, "/" EMULATE_LIBRARY))
        return given;
    int folder_length = (int)(strlen(standin_tree()) - strlen(EMULATE_TREE));
    snprintf(made->preload, sizeof made->preload, PRELOAD "%.*s" EMULATE_LIBRARY "%s%s",
             folder_length, standin_tree(), others[0] ? ":" : "", others);
    made->variables[count++] = made->preload;
    made->variables[count] = NULL;
    return made->variables;
}

WRAPPER int execve(const char *path, char *const arguments[], char *const variables[])
{
    environment made;

    return NEXT(execve)(path, arguments, with_standin(variables, &made));
}

WRAPPER int execvpe(const char *name, char *const arguments[], char *const variables[])
{
    environment made;

    return NEXT(execvpe)(name, arguments, with_standin(variables, &made));
}

WRAPPER int execv(const char *path, char *const arguments[])
{
    return execve(path, arguments, environ);
}

WRAPPER int execvp(const char *name, char *const arguments[])
{
    return execvpe(name, arguments, environ);
}

WRAPPER int posix_spawn(pid_t *child, const char *path, const posix_spawn_file_actions_t *actions,
                        const posix_spawnattr_t *attributes, char *const arguments[],
                        char *const variables[])
{
    environment made;

    return NEXT(posix_spawn)(child, path, actions, attributes, arguments,
                             with_standin(variables, &made));
}

WRAPPER int posix_spawnp(pid_t *child, const char *name, const posix_spawn_file_actions_t *actions,
                         const posix_spawnattr_t *attributes, char *const arguments[],
                         char *const variables[])
{
    environment made;

    return NEXT(posix_spawnp)(child, name, actions, attributes, arguments,
                              with_standin(variables, &made));
}
