run_takes_no_arguments = { $file } no recibe argumentos; lee la entrada estándar, como en `echo 14 27 | linbc run ARCHIVO`
run_cannot_load = no se pudo cargar el programa
run_cannot_start = no se pudo iniciar el programa
run_interrupted = interrumpido
run_hint_trace = `linbc run --trace` muestra cada paso, y `--max-steps N` se detiene y muestra las variables
run_missing_calls = nota: -O2 convierte algunas llamadas en saltos, que no dejan rastro; -O0 las muestra todas
console_greeting = Consola de Micro. Termine cada sentencia con `;` y salga con `fin` o Ctrl-D.

run_end_of_input = la entrada terminó antes de poder leer un entero
run_not_an_integer = la entrada no es un entero
run_input_too_large = el entero de la entrada no cabe en 32 bits
run_output_failed = no se pudo escribir la salida
run_division_by_zero = división por cero
run_division_overflow = desbordamiento en la división: -2147483648 / -1 no cabe en 32 bits
run_division_trap = división por cero o desbordamiento
run_bad_index = el índice { $index } está fuera de un arreglo de tamaño { $len }
run_bad_access = acceso inválido a memoria: un índice está fuera de su arreglo
run_unset = se lee un valor antes de asignarlo
run_unset_name = { $name } se usa antes de recibir un valor
run_overflow = un resultado no cabe en 32 bits
run_missing_return = la función llega al final sin retornar
run_too_deep = desbordamiento de pila: la recursión es demasiado profunda o no termina
run_out_of_memory = no hay memoria suficiente para los arreglos
run_external_call = una función no está definida
run_too_long = el programa tardó demasiado

trace_no_such_function = no hay una función { $name } para rastrear
trace_hint_functions = funciones disponibles: { $names }
trace_stopped =
    detenido después de { NUMBER($steps) } { $steps ->
        [one] paso
       *[other] pasos
    }
trace_endless_line =
    el bucle de la línea { $line } nunca termina: después de { NUMBER($steps) } { $steps ->
        [one] paso
       *[other] pasos
    }, todos los valores vuelven a ser los mismos
trace_endless_lines =
    el bucle de las líneas { $first } a { $last } nunca termina: después de { NUMBER($steps) } { $steps ->
        [one] paso
       *[other] pasos
    }, todos los valores vuelven a ser los mismos
trace_cleared = { $array } = todo ceros
trace_jumps = salta a la línea { $line }
trace_goes_on = sigue en la línea { $line }
trace_calls = llama a { $call }
trace_returns = { $function } retorna
trace_returns_value = { $function } devuelve { $value }
trace_prints = escribe { $text }

state_in = en { $function }, { $file }:{ $line }
state_called_from = llamada desde { $function }, { $file }:{ $line }
state_repeated = { $call } ({ $count } llamadas anidadas)
state_with = { $call }, con { $variables }
state_more_calls = y desde { $count } más
state_countless_calls = y desde más de un millón más
state_globals = globales: { $variables }
state_more_elements = ... { $count } en total
state_stack = pila [{ $cells }]
state_pointers = { $stack }, con sp = { $sp } y fp = { $fp }
