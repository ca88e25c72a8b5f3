static void (*atexit_handlers[32])(void);
static int atexit_count;

int atexit(void (*handler)(void)) {
    __mvm_atomic_begin();
    int full = atexit_count == 32;
    if (!full) atexit_handlers[atexit_count++] = handler;
    __mvm_atomic_end();
    return -full;
}

void __mvm_run_exit_handlers(void) {
    for (;;) {
        __mvm_atomic_begin();
        void (*handler)(void) = atexit_count > 0 ? atexit_handlers[--atexit_count] : 0;
        __mvm_atomic_end();
        if (!handler) return;
        handler();
    }
}
