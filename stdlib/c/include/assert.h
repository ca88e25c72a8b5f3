#undef assert
#ifdef NDEBUG
#define assert(claim) ((void)0)
#else
void assert(_Bool claim);
#endif
#define static_assert _Static_assert
