/* Stands in for the assignment's header. `cria_func` is not declared, since it has two forms. */
#ifndef LINBC_CRIA_FUNC_H
#define LINBC_CRIA_FUNC_H

typedef enum { INT_PAR, PTR_PAR } TipoValor;
typedef enum { PARAM, FIX, IND } OrigemValor;

typedef struct {
    TipoValor tipo_val;
    OrigemValor orig_val;
    union {
        int v_int;
        void *v_ptr;
    } valor;
} DescParam;

#endif
