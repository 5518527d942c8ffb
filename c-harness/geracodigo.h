/* Compiles SB to machine code at run time. Link with liblinbc.a or liblinbc.so. */
#ifndef LINBC_GERACODIGO_H
#define LINBC_GERACODIGO_H

#include "compilalinb.h" /* for funcp */

#ifdef __cplusplus
extern "C" {
#endif

/* Reads SB from `f`, which stays open, and writes at most 100 bytes into `codigo`, whose pages
 * become executable. On any error it prints a message and exits with status 1. */
funcp geraCodigo(FILE *f, unsigned char codigo[]);

#ifdef __cplusplus
}
#endif

#endif
