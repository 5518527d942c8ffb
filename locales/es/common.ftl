verbatim = { $text }
list_comma = { $most }, { $last }
list_and = { $most } y { $last }
list_or = { $most } o { $last }

system_not_found = No existe el archivo o el directorio
system_not_permitted = Operación no permitida
system_input_output = Error de entrada/salida
system_bad_descriptor = Descriptor de archivo incorrecto
system_link_loop = Demasiados niveles de enlaces simbólicos
system_permission_denied = Permiso denegado
system_exists = El archivo ya existe
system_is_directory = Es un directorio
system_not_directory = No es un directorio
system_read_only = Sistema de archivos de solo lectura
system_no_space = No queda espacio en el dispositivo
system_file_too_large = Archivo demasiado grande
system_name_too_long = Nombre de archivo demasiado largo
system_broken_pipe = Tubería rota
system_no_memory = No se pudo asignar memoria

in_file = { $file }: { $problem }
at_line = { $file }:{ $line }: { $problem }
with_detail = { $problem }: { $detail }
with_advice = { $problem }; { $advice }

severity_error = error
severity_warning = advertencia
severity_note = nota
severity_help = ayuda
did_you_mean = ¿quiso decir { $name }?
