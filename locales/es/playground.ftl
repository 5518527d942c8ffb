play_title = playground de linbc
play_loading = Cargando el compilador…
play_cannot_start = No se pudo iniciar el compilador: { $reason }
play_missing_file = falta el archivo { $file }
play_crashed = el compilador se quedó sin memoria, o tiene un defecto
play_open = Abrir
play_open_tip = Ejemplos, sus programas y archivos
play_share = Enlace
play_download = Bajar
play_help = Ayuda
play_hint_run = ejecutar
play_hint_step = paso
play_hint_back = atrás

play_file_name = Nombre del archivo
play_language = Lenguaje
play_stack_machine = Máquina de pila
play_strict = Estricto
play_strict_tip = Aceptar solo la gramática y los límites de la consigna
play_placeholder = Escriba { $language } aquí, o abra un ejemplo o un archivo.
play_blank = Todavía no hay nada aquí.
play_no_errors = Ningún error.
play_read_as = Leer como { $language }
play_severity =
    { $severity ->
        [error] error
        [warning] advertencia
       *[note] nota
    }
play_severity_at = { $severity }, línea { $line }
play_unsaved = Este navegador no guardará este programa: su almacenamiento está lleno o desactivado. Descárguelo, o borre otros en Abrir.
play_close_unsaved = Este navegador no guardará este programa: su almacenamiento está lleno o desactivado. ¿Cerrarlo de todos modos?
play_command = Comando { $number }
play_jump_was = era { $number }
play_jump_lost = el comando de destino de este salto ya no está, y ningún otro tiene su número
play_jump_redirected = este salto ahora va a otro comando: { $number }, `{ $command }`
play_jump_change = de { $original } a { $number } en la línea { $line }
play_jumps_renumbered = Saltos renumerados: { $changes }.
play_keep_jumps = Dejar los saltos como están
play_view_waits = Esta vista vuelve cuando se corrijan los errores.
play_not_compiled = El código de la máquina de pila no se compila. Se ejecuta tal como está.
play_no_code = el programa todavía no tiene código

play_run = Ejecutar
play_run_tip = Ejecutar hasta el final (Ctrl+Enter)
play_stop = Parar
play_back = Atrás
play_back_tip = Retroceder un paso (F9)
play_step = Paso
play_step_tip = Ejecutar una línea (F10)
play_input = Entrada
play_input_placeholder = Lo que lee el programa, un número por línea
play_entry = Empezar en
play_before_run = Ejecutar va hasta el final, y Paso avanza una línea.
play_at_start = Al inicio: sigue la línea { $line }.
play_paused =
    Después de { NUMBER($steps) } { $steps ->
        [one] paso
       *[other] pasos
    }, sigue la línea { $line }.
play_running =
    En ejecución: { NUMBER($steps) } { $steps ->
        [one] paso
       *[other] pasos
    } hasta ahora.
play_ended =
    Terminó después de { NUMBER($steps) } { $steps ->
        [one] paso
       *[other] pasos
    }.
play_ended_with_status =
    Terminó después de { NUMBER($steps) } { $steps ->
        [one] paso
       *[other] pasos
    }, con código de salida { $status }.
play_failed = Línea { $line }: { $reason }.
play_endless = Detenido, porque { $reason }.
play_stopped = Detenido.
play_stopped_at =
    Detenido después de { NUMBER($steps) } { $steps ->
        [one] paso
       *[other] pasos
    }, en la línea { $line }.
play_cannot_run = No se puede ejecutar: { $reason }.
play_output = Salida
play_result = Resultado: { $result }
play_array = Arreglo: { $items }
play_output_cut = Se omite el resto.
play_lines_and_more = { $lines } y más
play_lines_in_sight = { NUMBER($first) }–{ NUMBER($last) } de { $total }
play_steps = Pasos
play_steps_empty = Cada paso aparece aquí, con lo que hizo.
play_steps_after_run = El botón Atrás muestra los pasos que llevaron hasta aquí.
play_steps_at_start = El botón Paso ejecuta la línea marcada.
play_state = Variables
play_state_empty = Sus valores aparecen aquí.
play_unset = Todavía sin valor
play_more_elements = y { NUMBER($count) } más
play_more_calls =
    y { NUMBER($count) } { $count ->
        [one] llamada
       *[other] llamadas
    } más
play_at_line = en la línea { $line }
play_waits_at_line = espera en la línea { $line }
play_globals = Globales
play_stack = Pila
play_stack_size =
    { NUMBER($count) } { $count ->
        [one] celda
       *[other] celdas
    }, desde el tope

play_new_program = Programa nuevo
play_open_file = Abrir un archivo…
play_your_programs = Sus programas
play_samples = Ejemplos
play_before_date = antes del { $date }
play_delete = Borrar
play_delete_file = Borrar { $file }
play_confirm_delete = ¿Borrar { $file } ({ $date })? No se puede deshacer.
play_cannot_open = No se puede abrir
play_file_too_large = supera el límite de la página, de 2 MiB
play_save = Guardar
play_object = Objeto
play_assembly = Ensamblador
play_listing = Listado
play_stack_machine_code = Código de la máquina de pila
play_levels = `-O0` traduce línea por línea, y `-O2` optimiza. El código es para Linux x86-64.
play_link = Enlace
play_link_holds_all = El propio enlace contiene el programa y su entrada.
play_copied = Copiado.
play_link_damaged = El enlace está dañado
play_link_advice = Puede que se haya cortado. Pídalo de nuevo.
play_about = Todo el compilador se ejecuta en esta página, y nada de lo que escriba sale de ella. Cada programa suyo queda guardado en este navegador, en Abrir, hasta que lo borre. También puede arrastrar un archivo a la página.
play_key_run = Ejecutar hasta el final
play_key_step = Avanzar o retroceder un paso
play_key_stop = Detener la ejecución. En el editor, Esc y luego Tab salen de él.
play_keys_in_views = En las vistas del código compilado

sample_sort = Ordenar números
sample_sieve = Contar primos
sample_fact = Factorial
sample_squad = Suma de cuadrados
sample_scale = Arreglos y llamadas
sample_suma = Suma y producto
sample_squares = Suma de cuadrados, por recursión
sample_power = Potencia
sample_larger = El mayor de dos
sample_divisor = Máximo común divisor
sample_powers = Potencia, por recursión
