/* A thread's name, priority and processors are checked and kept, and change nothing. Any priority is permitted.
   Two atomic blocks never race, so the program's own memory is used only outside them. */
#define _GNU_SOURCE
#include <errno.h>
#include <mvm.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysinfo.h>
#include <unistd.h>

/* The machine has the same two numbers. */
enum { main_thread = 1 << 16, most_threads = 50000 };
enum { name_room = 16, sched_deadline = 6, highest_priority = 99, most_processors = 16 };

struct settings {
    int policy, priority, processors;
    char name[name_room];
};

static int every_processor(void) { return (1 << get_nprocs()) - 1; }

static void check_thread(pthread_t thread) {
    if (thread != main_thread && (thread == 0 || thread > most_threads)) {
        __mvm_fail("no such thread: this pthread_t did not come from pthread_create");
    }
}

#ifdef __MVM_KEEPS_SETTINGS
static struct entry { struct entry *next; pthread_t thread; struct settings settings; } *entries;

/* For use within an atomic block. A new entry holds what main starts with. */
static struct settings *settings_of(pthread_t thread) {
    check_thread(thread);
    struct entry **link = &entries;
    while (*link && (*link)->thread != thread) link = &(*link)->next;
    if (!*link) {
        struct entry *entry = calloc(1, sizeof *entry);
        entry->thread = thread;
        entry->settings.processors = every_processor();
        strncpy(entry->settings.name, __mvm_program_name(), name_room - 1);
        *link = entry;
    }
    return &(*link)->settings;
}

static struct settings copy_of_settings(pthread_t thread) {
    __mvm_atomic_begin();
    struct settings copy = *settings_of(thread);
    __mvm_atomic_end();
    return copy;
}

#define CHANGE(thread, change) do { \
    __mvm_atomic_begin(); \
    struct settings *kept = settings_of(thread); \
    change; \
    __mvm_atomic_end(); \
} while (0)
#else
/* What no call reads back is not kept, where it would tell states apart. */
#define CHANGE(thread, change) check_thread(thread)
#endif

static int with_errno(int error) {
    if (error) errno = error;
    return error ? -1 : 0;
}

static int is_real_time(int policy) { return policy == SCHED_FIFO || policy == SCHED_RR; }
static int shares_time(int policy) { return policy == SCHED_OTHER || policy == SCHED_BATCH || policy == SCHED_IDLE; }

static int suits(int policy, int priority) {
    return is_real_time(policy) ? priority >= 1 && priority <= highest_priority : shares_time(policy) && priority == 0;
}

int sched_get_priority_min(int policy) {
    return is_real_time(policy) ? 1 : with_errno(shares_time(policy) || policy == sched_deadline ? 0 : EINVAL);
}

int sched_get_priority_max(int policy) { return is_real_time(policy) ? highest_priority : sched_get_priority_min(policy); }

int pthread_setschedparam(pthread_t thread, int policy, const struct sched_param *param) {
    int priority = param->sched_priority;
    if (!suits(policy, priority)) return EINVAL;
    CHANGE(thread, (kept->policy = policy, kept->priority = priority));
    return 0;
}

int pthread_setname_np(pthread_t thread, const char *name) {
    char copy[name_room];
    strncpy(copy, name, name_room);
    if (copy[name_room - 1]) return ERANGE;
    CHANGE(thread, memcpy(kept->name, copy, name_room));
    return 0;
}

/* A program may count on a larger machine than get_nprocs tells of. */
static int processors_in(size_t size, const cpu_set_t *set) { return size ? set->__bits[0] & (1 << most_processors) - 1 : 0; }

int pthread_setaffinity_np(pthread_t thread, size_t size, const cpu_set_t *set) {
    int processors = processors_in(size, set);
    if (!processors) return EINVAL;
    CHANGE(thread, kept->processors = processors);
    return 0;
}

/* Linux would fail only in pthread_create, and only on a machine as small as this one. */
int pthread_attr_setaffinity_np(pthread_attr_t *attributes, size_t size, const cpu_set_t *set) {
    int processors = set ? processors_in(size, set) : 0;
    if (set && size && !processors) __mvm_fail("mvm has only the processors 0 to 15, and this set holds none of them");
    attributes->__processors = processors;
    return 0;
}

static pthread_t thread_with_id(pid_t id) {
    if (id == 0 || id == gettid()) return pthread_self();
    if (id != getpid()) __mvm_fail("mvm takes here only 0, getpid() or the thread's own gettid()");
    return main_thread;
}

int sched_setaffinity(pid_t id, size_t size, const cpu_set_t *set) {
    return with_errno(pthread_setaffinity_np(thread_with_id(id), size, set));
}

#ifdef __MVM_KEEPS_SETTINGS
int pthread_setschedprio(pthread_t thread, int priority) {
    int error = EINVAL;
    CHANGE(thread, if (suits(kept->policy, priority)) (kept->priority = priority, error = 0));
    return error;
}

int pthread_getschedparam(pthread_t thread, int *policy, struct sched_param *param) {
    struct settings settings = copy_of_settings(thread);
    *policy = settings.policy;
    param->sched_priority = settings.priority;
    return 0;
}

int pthread_getname_np(pthread_t thread, char *name, size_t room) {
    if (room < name_room) return ERANGE;
    struct settings settings = copy_of_settings(thread);
    strcpy(name, settings.name);
    return 0;
}

int pthread_getaffinity_np(pthread_t thread, size_t size, cpu_set_t *set) {
    if (size == 0 || size % sizeof(long) != 0) return EINVAL;
    int processors = copy_of_settings(thread).processors;
    memset(set, 0, size);
    set->__bits[0] = processors;
    return 0;
}

int sched_getaffinity(pid_t id, size_t size, cpu_set_t *set) {
    return with_errno(pthread_getaffinity_np(thread_with_id(id), size, set));
}

/* A thread can be on any of its processors at any time. */
int sched_getcpu(void) {
    int processors = copy_of_settings(pthread_self()).processors;
    for (int skipped = rand() % __builtin_popcount(processors); skipped > 0; skipped--) processors &= processors - 1;
    return __builtin_ctz(processors);
}

/* The compiler calls this for pthread_create. The new thread has its settings before anyone can ask for them. */
int __mvm_create_with_settings(pthread_t *thread, const pthread_attr_t *given, void *(*start)(void *), void *argument) {
    pthread_attr_t attributes = given ? *given : (pthread_attr_t){0};
    int is_explicit = attributes.__inherit == PTHREAD_EXPLICIT_SCHED;
    if (is_explicit && !suits(attributes.__policy, attributes.__priority)) return EINVAL;
    pthread_t made;
    __mvm_atomic_begin();
    pthread_create(&made, &attributes, start, argument);
    *thread = made;
    struct settings *inherited = settings_of(pthread_self()), *settings = settings_of(made);
    *settings = *inherited;
    if (is_explicit) settings->policy = attributes.__policy, settings->priority = attributes.__priority;
    if (attributes.__processors) settings->processors = attributes.__processors;
    __mvm_atomic_end();
    return 0;
}
#endif
