#undef assert
#ifdef NDEBUG
#define assert(claim) ((void)0)
#else
void assert(_Bool claim);
#endif
/* glibc's assert expands to this. */
void __assert_fail(const char *claim, const char *file, unsigned line, const char *function);
#define static_assert _Static_assert
