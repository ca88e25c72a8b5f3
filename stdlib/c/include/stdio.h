#ifndef _STDIO_H
#define _STDIO_H
#include <stddef.h>
typedef long ssize_t;
typedef long off_t;
typedef char *va_list;
typedef struct _IO_FILE FILE;
#define stdout ((FILE *)1)
#define stderr ((FILE *)2)
#define stdin ((FILE *)3)
#define EOF (-1)
#define BUFSIZ 8192
#define FILENAME_MAX 4096
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
int printf(const char *, ...), fprintf(FILE *, const char *, ...);
int sprintf(char *, const char *, ...), snprintf(char *, size_t, const char *, ...);
int vprintf(const char *, va_list), vfprintf(FILE *, const char *, va_list);
int vsprintf(char *, const char *, va_list), vsnprintf(char *, size_t, const char *, va_list);
int asprintf(char **, const char *, ...), vasprintf(char **, const char *, va_list);
int scanf(const char *, ...), fscanf(FILE *, const char *, ...), sscanf(const char *, const char *, ...);
int vscanf(const char *, va_list), vsscanf(const char *, const char *, va_list);
int puts(const char *), fputs(const char *, FILE *), putchar(int), fputc(int, FILE *), putc(int, FILE *);
int getchar(void), fgetc(FILE *), getc(FILE *), ungetc(int, FILE *);
char *fgets(char *, int, FILE *), *gets(char *);
ssize_t getline(char **, size_t *, FILE *), getdelim(char **, size_t *, int, FILE *);
size_t fread(void *, size_t, size_t, FILE *), fwrite(const void *, size_t, size_t, FILE *);
int fflush(FILE *), feof(FILE *), ferror(FILE *), fileno(FILE *), setvbuf(FILE *, char *, int, size_t);
void perror(const char *), clearerr(FILE *), setbuf(FILE *, char *), setlinebuf(FILE *);
/* Files, and the locks of streams, are declared only so that a call gets a clear refusal. */
FILE *fopen(const char *, const char *), *freopen(const char *, const char *, FILE *), *popen(const char *, const char *);
int fclose(FILE *), fseek(FILE *, long, int), remove(const char *);
long ftell(FILE *);
void rewind(FILE *), flockfile(FILE *), funlockfile(FILE *);
int ftrylockfile(FILE *);
#endif
