/* Compiles Simples to machine code at run time. Link with liblinbc.a or liblinbc.so. */
#ifndef LINBC_GERA_H
#define LINBC_GERA_H

#include "compilalinb.h" /* for funcp */

#ifdef __cplusplus
extern "C" {
#endif

/* Reads Simples from `f`, which stays open, and writes at most 100 bytes into `codigo`, whose pages
 * become executable. On any error it prints a message and exits with status 1. */
funcp gera(FILE *f, unsigned char codigo[]);

#ifdef __cplusplus
}
#endif

#endif
