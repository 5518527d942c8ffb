play_has_errors = el programa tiene errores
play_related = línea { $line }: { $label }
play_hint_name = para darle otro nombre, cambie el que está sobre el editor
play_hint_rename = cámbiele el nombre
play_hint_language = el menú que está sobre el editor elige el lenguaje
play_hint_strict = sin Estricto, esto se acepta
