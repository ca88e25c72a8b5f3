/* The start and the end of a thread. Every program with threads reads this file, so it includes nothing. */
void __mvm_keep_result(void *), __mvm_end_thread(void), __mvm_run_handlers(void), __mvm_run_destructors(void);
void __mvm_leave_sections(void);
int __mvm_disable_cancel(int);

#ifdef __MVM_COUNTS_THREADS
/* The end of the last thread is an exit(0), which runs what atexit has noted. */
void exit(int);
static _Atomic int running = 1;
void __mvm_count_thread(void) { running++; }
#define LEAVE() if (--running == 0) exit(0)
#else
#define LEAVE()
#endif

void __mvm_thread(void *(*start)(void *), void *argument) {
    void *result = start(argument);
#ifdef __MVM_HAS_KEYS
    __mvm_run_destructors();
#endif
    LEAVE();
    __mvm_keep_result(result);
}

void pthread_exit(void *result) {
    __mvm_leave_sections(); /* before the handlers, which may unlock */
#ifdef __MVM_CANCELS
    __mvm_disable_cancel(1);
#endif
#ifdef __MVM_CLEANS_UP
    __mvm_run_handlers();
#endif
#ifdef __MVM_HAS_KEYS
    __mvm_run_destructors();
#endif
    LEAVE();
    __mvm_keep_result(result);
    __mvm_end_thread();
}

void __mvm_cancelled(void) { pthread_exit((void *)-1); }

int pthread_equal(unsigned long one, unsigned long other) { return one == other; }
