enum { most_handlers = 64 };

static void (*atexit_handlers[most_handlers])(void);
static int atexit_count;

int atexit(void (*handler)(void)) {
    __mvm_atomic_begin();
    if (atexit_count == most_handlers) __mvm_fail("too many atexit handlers: the limit is 64");
    atexit_handlers[atexit_count++] = handler;
    __mvm_atomic_end();
    return 0;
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
