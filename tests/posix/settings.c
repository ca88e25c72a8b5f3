// A thread's name, policy and processors are checked, kept and inherited. This also builds and passes with gcc.
// expect: ok
// expect --memory tso: ok
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <string.h>
#include <unistd.h>

int is_named(const char *wanted) {
    char name[16];
    return pthread_getname_np(pthread_self(), name, sizeof name) == 0 && !strcmp(name, wanted);
}

int policy_of(pthread_t thread) {
    struct sched_param param;
    int policy;
    assert(pthread_getschedparam(thread, &policy, &param) == 0 && param.sched_priority == 0);
    return policy;
}

void *heir(void *wanted) {
    cpu_set_t set;
    assert(is_named("boss") && pthread_setname_np(pthread_self(), "fifteen letters") == 0 && is_named("fifteen letters"));
    assert(policy_of(pthread_self()) == (wanted ? SCHED_OTHER : SCHED_BATCH));
    assert(sched_getaffinity(0, sizeof set, &set) == 0 && CPU_COUNT(&set) == 1 && CPU_ISSET(wanted ? 1 : 0, &set));
    return NULL;
}

void wrong_calls(pthread_t self) {
    char name[15];
    cpu_set_t set;
    struct sched_param none = {0}, high = {100};
    assert(pthread_setname_np(self, "sixteen letters.") == ERANGE && pthread_getname_np(self, name, sizeof name) == ERANGE);
    assert(pthread_setschedparam(self, SCHED_FIFO, &none) == EINVAL && pthread_setschedparam(self, SCHED_RR, &high) == EINVAL);
    assert(pthread_setschedparam(self, 4, &none) == EINVAL && pthread_setschedprio(self, 1) == EINVAL);
    assert(sched_get_priority_max(4) == -1 && errno == EINVAL && sched_get_priority_max(SCHED_IDLE) == 0);
    assert(sched_get_priority_min(SCHED_RR) == 1 && sched_get_priority_max(SCHED_FIFO) == 99);
    assert(pthread_setconcurrency(-1) == EINVAL && pthread_setconcurrency(3) == 0 && pthread_getconcurrency() == 3);
    CPU_ZERO(&set);
    CPU_SET(1023, &set);
    CPU_SET(1024, &set);
    assert(CPU_COUNT(&set) == 1 && !CPU_ISSET(-1, &set) && pthread_setaffinity_np(self, sizeof set, &set) == EINVAL);
    errno = 0;
    assert(sched_setaffinity(0, sizeof set, &set) == -1 && errno == EINVAL && pthread_getaffinity_np(self, 3, &set) == EINVAL);
}

int main(void) {
    pthread_t self = pthread_self(), t;
    pthread_attr_t attributes;
    cpu_set_t set, found;
    struct sched_param param = {0};
    wrong_calls(self);
    assert(is_named("settings") && policy_of(self) == SCHED_OTHER && pthread_setschedprio(self, 0) == 0);
    CPU_ZERO(&set);
    CPU_SET(0, &set);
    assert(sched_setaffinity(getpid(), sizeof set, &set) == 0);
    assert(pthread_getaffinity_np(self, sizeof found, &found) == 0 && CPU_EQUAL(&set, &found));
    assert(pthread_setname_np(self, "boss") == 0 && pthread_setschedparam(self, SCHED_BATCH, &param) == 0);
    assert(pthread_create(&t, NULL, heir, NULL) == 0 && pthread_setname_np(self, "later") == 0);
    assert(pthread_join(t, NULL) == 0 && is_named("later") && pthread_setname_np(self, "boss") == 0);

    CPU_CLR(0, &set);
    CPU_SET(1, &set);
    pthread_attr_init(&attributes);
    pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
    pthread_attr_setschedpolicy(&attributes, SCHED_FIFO);
    assert(pthread_create(&t, &attributes, heir, &set) == EINVAL);
    pthread_attr_setschedpolicy(&attributes, SCHED_OTHER);
    assert(pthread_attr_setaffinity_np(&attributes, sizeof set, &set) == 0);
    assert(pthread_create(&t, &attributes, heir, &set) == 0 && pthread_join(t, NULL) == 0);
}
