#ifndef _STDARG_H
#define _STDARG_H
/* The caller lays the further arguments out in a row, each in a multiple of 8 bytes. */
typedef char *va_list;
#define va_start(list, last) ((void)((list) = __mvm_arguments))
#define va_arg(list, type) (*(__typeof__(type) *)(((list) += (sizeof(type) + 7) / 8 * 8) - (sizeof(type) + 7) / 8 * 8))
#define va_copy(to, from) ((void)((to) = (from)))
#define va_end(list) ((void)0)
#endif
