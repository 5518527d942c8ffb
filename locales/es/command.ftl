unknown_locale = `--locale` acepta en, pt o es

not_an_option = `{ $option }` no es una opción; `linbc --help` muestra la lista
not_an_option_of = `{ $option }` no es una opción de `{ $command }`
option_needs_value = `{ $option }` necesita un valor
option_takes = `{ $option }` acepta { $values }
option_for_linker = `{ $option }` es para el enlazador; genere un objeto con -c y enlácelo con gcc
option_misplaced = `{ $option }` no se aplica a { $file }
option_after_file = las opciones como { $option } van antes del archivo
output_named_like_level = `{ $option }` da a la salida el nombre `{ $level }`; el nivel de optimización es `-O{ $level }`, con mayúscula
one_output_many_files = -o indica una sola salida, pero cada archivo tiene la suya; quite la opción
one_rule_many_files = -MF indica un solo archivo, pero cada fuente tiene el suyo; quite la opción
export_from_whole_program = `--export` no se aplica a un programa completo
bad_symbol = un símbolo solo tiene letras, dígitos y `_`, y no empieza con un dígito
bad_processor = use any, x86-64, x86-64-v3, x86-64-v4, native o el nombre de un procesador en gcc

usage_unexpected = no se esperaba el argumento '{ $argument }'
usage_unknown_command = el subcomando '{ $command }' no existe
usage_missing = faltan estos argumentos obligatorios: { $arguments }
usage_no_value = falta el valor de '{ $option }'
usage_bad_value = el valor '{ $value }' no es válido para '{ $option }'
usage_conflict = el argumento '{ $argument }' no se puede usar con '{ $others }'
usage_not_unicode = uno de los argumentos no es UTF-8 válido
usage_possible_values = los valores posibles son { $values }
usage_see_help = vea `{ $command } --help`

no_input = falta el archivo de entrada; `linbc --help` tiene ejemplos
file_is_folder = esto es una carpeta, no un archivo fuente
file_is_number = { $file }: el archivo no existe; para pasar argumentos, use `linbc run ARCHIVO ...`
file_too_large = el archivo supera el límite de 256 MiB de código fuente
file_is_binary = esto es un archivo binario, no código fuente
file_is_empty = el archivo está vacío
file_is_c = { $file }: esto es C; compílelo con gcc y enlácelo con los objetos de linbc
file_is_stack_machine = { $file }: el ensamblador de la máquina de pila no se compila; ejecútelo con `linbc run`
unknown_language = { $file }: el lenguaje es desconocido; indíquelo con --lang { $names }

cannot_write = no se pudo escribir { $file }
cannot_write_output = no se pudo escribir en la salida estándar
binary_to_terminal = es una terminal, y la salida es binaria; pruebe con -S
output_taken = { $file }: { $output } ya es la salida de un archivo anterior; compile este por separado
rule_replaces_output = { $file }: la regla para Make reemplazaría la salida; indique otro nombre con -MF
output_replaces_source = la salida reemplazaría el archivo fuente { $file }; indique otra con -o
output_replaces_foreign = la salida reemplazaría { $file }, que no fue escrito por linbc; elija un nombre con { $option }, aunque sea ese mismo
output_unreadable = no se pudo saber si { $file } se puede reemplazar
no_current_folder = no se pudo obtener la carpeta actual
code_too_large = el código de máquina supera el límite de 1 GiB
no_stack_machine = solo { $languages } compilan para la máquina de pila
time_heading = tiempo para { $file }
internal_error = esto es un defecto de linbc, no del programa

cannot_link = no se pudo enlazar { $file }
linker_not_found = no se encontró el compilador de C `{ $name }`, que enlaza los ejecutables; instale gcc, defina CC o use `linbc run`
linker_not_started = no se pudo iniciar el compilador de C `{ $name }`, que enlaza los ejecutables; instale gcc, defina CC o use `linbc run`
linker_failed = el compilador de C `{ $name }` falló: { $cause }
linker_failed_silently = el compilador de C `{ $name }` falló, con código de salida { $status }
linker_wrote_nothing = el compilador de C `{ $name }` no generó ningún programa
no_temporary_folder = no se pudo crear una carpeta temporal: { $reason }
