/* Named semaphores. The names belong to one run: none is there at the start, and none is left on the host. */
#include <errno.h>
#include <fcntl.h>
#include <mvm.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>

enum { longest_name = 251 };

/* The list is used only within atomic blocks. An entry goes when it has neither a name nor a user. */
static struct named {
    struct named *next;
    char *name;
    sem_t *semaphore;
    int users;
} *named_semaphores;

static struct named **with_name(const char *name) {
    struct named **link = &named_semaphores;
    while (*link && (!(*link)->name || strcmp((*link)->name, name) != 0)) link = &(*link)->next;
    return link;
}

static const char *without_slashes(const char *name) {
    while (*name == '/') name++;
    return name;
}

static void drop_if_unused(struct named **link) {
    struct named *entry = *link;
    if (entry->name || entry->users > 0) return;
    *link = entry->next;
    free(entry->semaphore);
    free(entry);
}

static int open_error(const char *name, int flags, unsigned value, int exists) {
    if (!*name || strchr(name, '/')) return EINVAL;
    if (strlen(name) > longest_name) return ENAMETOOLONG;
    if (!(flags & O_CREAT)) return exists ? 0 : ENOENT;
    if (exists) return flags & O_EXCL ? EEXIST : 0;
    return value > SEM_VALUE_MAX ? EINVAL : 0;
}

static int conclude(int error) {
    __mvm_atomic_end();
    if (error) errno = error;
    return error ? -1 : 0;
}

sem_t *__mvm_sem_open(const char *name, int flags, unsigned value) {
    __mvm_atomic_begin();
    name = without_slashes(name);
    struct named **link = with_name(name);
    int error = open_error(name, flags, value, *link != NULL);
    if (!error && !*link) {
        struct named *entry = calloc(1, sizeof *entry);
        sem_t *semaphore = malloc(sizeof *semaphore);
        sem_init(semaphore, 0, value);
        entry->name = strdup(name);
        entry->semaphore = semaphore;
        *link = entry;
    }
    sem_t *opened = error ? SEM_FAILED : (*link)->semaphore;
    if (!error) (*link)->users++;
    conclude(error);
    return opened;
}

int sem_close(sem_t *semaphore) {
    __mvm_atomic_begin();
    struct named **link = &named_semaphores;
    while (*link && (*link)->semaphore != semaphore) link = &(*link)->next;
    if (!*link || (*link)->users == 0) return conclude(EINVAL);
    (*link)->users--;
    drop_if_unused(link);
    return conclude(0);
}

int sem_unlink(const char *name) {
    __mvm_atomic_begin();
    name = without_slashes(name);
    if (strlen(name) > longest_name) return conclude(ENAMETOOLONG);
    struct named **link = with_name(name);
    if (!*link) return conclude(ENOENT);
    free((*link)->name);
    (*link)->name = NULL;
    drop_if_unused(link);
    return conclude(0);
}
