/* Compiles LinB to machine code at run time. Link with liblinbc.a or liblinbc.so. */
#ifndef LINBC_COMPILALINB_H
#define LINBC_COMPILALINB_H

#include <stddef.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The course's interface. On any error these print a message and exit with status 1. */

/* A function to call with none, one or two int arguments. From C23 on, `()` means none. */
#if defined __cplusplus || \
    (__STDC_VERSION__ > 201710L && (__GNUC__ >= 13 || __clang_major__ >= 16))
typedef int (*funcp)(...);
#else
#if __clang_major__ >= 15
/* The warning comes at each call, so it stays off for the including file. */
#pragma clang diagnostic ignored "-Wdeprecated-non-prototype"
#endif
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wstrict-prototypes"
typedef int (*funcp)();
#pragma GCC diagnostic pop
#endif

/* Reads LinB from `f`, which stays open, and writes code into `codigo`: at most 700 bytes, and never
 * more than `linbc -O0` would. Their pages become executable, and stay writable. */
funcp compilaLinB(FILE *f, unsigned char codigo[]);

/* The 2020 form allocates the code itself, and LiberaFuncao frees it. */
funcp CompilaLinB(FILE *f);
void LiberaFuncao(void *p);

/* With two arguments, CompilaLinB is another spelling of compilaLinB. */
#if defined __cplusplus || __STDC_VERSION__ >= 199901L || !defined __STRICT_ANSI__
#define LINBC_THIRD(first, second, third, ...) third
#define CompilaLinB(...) LINBC_THIRD(__VA_ARGS__, compilaLinB, CompilaLinB, 0)(__VA_ARGS__)
#endif

/* The interface for new programs. It never prints or exits, its code is never writable and
 * executable at once, and any number of threads may use it together. */

typedef struct linbc_function linbc_function;
typedef int (*linbc_pointer)(int p1, int p2);

/* Compiles `length` bytes of LinB. On failure it returns NULL. Unless `error` is NULL, it gets
 * the messages, or an empty string, cut to `error_size` bytes with the terminator. */
linbc_function *linbc_compile(const char *source, size_t length, char *error, size_t error_size);

/* The code, which may be called until `function` is freed. */
linbc_pointer linbc_code(const linbc_function *function);

/* Frees `function`, which may be NULL. */
void linbc_free(linbc_function *function);

#ifdef __cplusplus
}

/* C++ does not convert a function's address to `void *` unasked. */
template <typename Function> void LiberaFuncao(Function *p) {
    LiberaFuncao(reinterpret_cast<void *>(p));
}
#endif

#endif
