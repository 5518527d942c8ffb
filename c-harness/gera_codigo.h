/* Compiles LBS to machine code at run time. Link with liblinbc.a or liblinbc.so. */
#ifndef LINBC_GERA_CODIGO_H
#define LINBC_GERA_CODIGO_H

#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Beside the library's other headers, include this one last: their funcp serves here too. */
#ifndef LINBC_COMPILALINB_H
typedef int (*funcp)(int x);
#endif

/* Reads LBS from `f`, which stays open, and writes at most 300 bytes into `code`, whose pages
 * become executable. `*entry` gets the last function; on any error a message is printed, and it
 * gets NULL. */
void gera_codigo(FILE *f, unsigned char code[], funcp *entry);

#ifdef __cplusplus
}
#endif

#endif
