/* Cancellation, cleanup handlers, and pthread_once, which needs them. */
#include <errno.h>
#include <mvm.h>
#include <pthread.h>

int __mvm_disable_cancel(int), __mvm_cancel_at_once(int), __mvm_once_begin(void *), __mvm_once_end(void *, int);

int pthread_setcancelstate(int state, int *old) {
    if (state != PTHREAD_CANCEL_ENABLE && state != PTHREAD_CANCEL_DISABLE) return EINVAL;
    int was = __mvm_disable_cancel(state);
    if (old) *old = was;
    return 0;
}

int pthread_setcanceltype(int type, int *old) {
    if (type != PTHREAD_CANCEL_DEFERRED && type != PTHREAD_CANCEL_ASYNCHRONOUS) return EINVAL;
    int was = __mvm_cancel_at_once(type);
    if (old) *old = was;
    return 0;
}

enum { most_handlers = 16 };

static _Thread_local struct { void (*routine)(void *); void *argument; } handlers[most_handlers];
static _Thread_local int handler_count;

void __mvm_run_handlers(void) {
    while (handler_count > 0) __mvm_cleanup_pop(1);
}

void __mvm_cleanup_push(void (*routine)(void *), void *argument) {
    if (handler_count == most_handlers) __mvm_fail("too many cleanup handlers: the limit is 16 for each thread");
    handlers[handler_count].routine = routine;
    handlers[handler_count++].argument = argument;
}

void __mvm_cleanup_pop(int execute) {
    void (*routine)(void *) = handlers[--handler_count].routine;
    void *argument = handlers[handler_count].argument;
    handlers[handler_count].routine = 0;
    handlers[handler_count].argument = 0;
    if (execute) routine(argument);
}

static void abandon_once(void *control) { __mvm_once_end(control, 0); }

int pthread_once(pthread_once_t *control, void (*routine)(void)) {
    if (!__mvm_once_begin(control)) return 0;
#ifdef __MVM_CANCELS
    __mvm_cleanup_push(abandon_once, control);
    routine();
    __mvm_cleanup_pop(0);
#else
    routine();
#endif
    __mvm_once_end(control, 1);
    return 0;
}
