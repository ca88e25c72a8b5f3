#ifndef _MVM_H
#define _MVM_H
/* What the library's own C may use, and gcc's built-in functions. */
void __mvm_atomic_begin(void), __mvm_atomic_end(void);
void __mvm_fail(const char *literal);
char *__mvm_error_texts(int rows, int width);
const char *__mvm_program_name(void);
void __mvm_swap(void *, void *, unsigned long bytes);
void __builtin_unreachable(void), __builtin_trap(void);
int __builtin_popcount(unsigned), __builtin_popcountl(unsigned long), __builtin_popcountll(unsigned long long);
int __builtin_ctz(unsigned), __builtin_ctzl(unsigned long), __builtin_ctzll(unsigned long long);
int __builtin_clz(unsigned), __builtin_clzl(unsigned long), __builtin_clzll(unsigned long long);
#endif
