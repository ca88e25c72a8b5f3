// Each call on threads, keys, names and clocks gives the status that POSIX names. This also builds and passes with gcc.
// expect: ok
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <string.h>
#include <time.h>

sem_t gate;
pthread_t seen;
pthread_key_t key;
pthread_once_t once = PTHREAD_ONCE_INIT;
int destroyed, initialised;

void *held(void *unused) { sem_wait(&gate); return NULL; }
void destroy(void *value) { destroyed += *(int *)value; }
void initialise(void) { initialised++; }

void *keyed(void *value) {
    seen = pthread_self();
    assert(pthread_once(&once, initialise) == 0 && initialised == 1);
    assert(pthread_getspecific(key) == NULL && pthread_setspecific(key, value) == 0 && pthread_getspecific(key) == value);
    return value;
}

void threads(void) {
    pthread_attr_t attributes;
    pthread_t t;
    void *result;
    int state, five = 5;
    assert(pthread_join(pthread_self(), NULL) == EDEADLK && pthread_self() != 0);
    assert(pthread_key_create(&key, destroy) == 0 && pthread_setspecific(key, &state) == 0);
    assert(pthread_create(&t, NULL, keyed, &five) == 0 && pthread_once(&once, initialise) == 0);
    assert(pthread_join(t, &result) == 0 && result == &five && destroyed == 5 && initialised == 1);
    assert(pthread_equal(seen, t) && !pthread_equal(seen, pthread_self()));
    assert(pthread_key_delete(key) == 0 && pthread_key_delete(key) == EINVAL && pthread_setspecific(key, &five) == EINVAL);
    assert(pthread_key_create(&key, NULL) == 0 && pthread_getspecific(key) == NULL);

    sem_init(&gate, 0, 0);
    assert(pthread_attr_init(&attributes) == 0 && pthread_attr_setdetachstate(&attributes, 2) == EINVAL);
    assert(pthread_attr_setstacksize(&attributes, 1) == EINVAL);
    assert(pthread_attr_setscope(&attributes, PTHREAD_SCOPE_PROCESS) == ENOTSUP);
    assert(pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED) == 0);
    assert(pthread_attr_getdetachstate(&attributes, &state) == 0 && state == PTHREAD_CREATE_DETACHED);
    assert(pthread_create(&t, &attributes, held, NULL) == 0 && pthread_join(t, NULL) == EINVAL && pthread_detach(t) == EINVAL);
    assert(pthread_create(&t, NULL, held, NULL) == 0 && pthread_detach(t) == 0 && pthread_join(t, NULL) == EINVAL);
    assert(pthread_setcancelstate(9, &state) == EINVAL && pthread_setcanceltype(9, &state) == EINVAL);
    assert(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state) == 0 && state == PTHREAD_CANCEL_ENABLE);
}

void names(void) {
    const char *name = "/mvm-status-of-threads";
    assert(sem_open(name, 0) == SEM_FAILED && errno == ENOENT);
    assert(sem_open("/a/b", O_CREAT, 0600, 1) == SEM_FAILED && errno == EINVAL);
    sem_t *first = sem_open(name, O_CREAT | O_EXCL, 0600, 1);
    assert(first != SEM_FAILED && sem_open(name, O_CREAT, 0600, 7) == first);
    assert(sem_open(name, O_CREAT | O_EXCL, 0600, 1) == SEM_FAILED && errno == EEXIST);
    assert(sem_unlink(name) == 0 && sem_unlink(name) == -1 && errno == ENOENT);
    assert(sem_close(first) == 0 && sem_wait(first) == 0 && sem_trywait(first) == -1 && sem_close(first) == 0);
    assert(sem_close(&gate) == -1 && errno == EINVAL);
}

void clocks(void) {
    struct timespec now, bad = {0, -1}, brief = {0, 1000};
    assert(clock_gettime(99, &now) == -1 && errno == EINVAL && clock_gettime(CLOCK_MONOTONIC, &now) == 0);
    assert(nanosleep(&bad, NULL) == -1 && errno == EINVAL && nanosleep(&brief, NULL) == 0);
    assert(clock_nanosleep(CLOCK_REALTIME, 0, &bad, NULL) == EINVAL);
    assert(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &now, NULL) == 0);
    time_t leap_day = 951827696;
    char text[40];
    assert(strftime(text, sizeof text, "%a %j %F %T", gmtime(&leap_day)) == 27 && !strcmp(text, "Tue 060 2000-02-29 12:34:56"));
}

int main(void) {
    names();
    clocks();
    threads();
}
