micro_not_a_keyword = { $name } no es una palabra reservada, y no va seguido de `:=`
micro_long_name = este identificador tiene { $len } caracteres; el límite es { $limit }
micro_label_start = el programa empieza aquí

micro_wanted_variable = el nombre de una variable
micro_wanted_value = un identificador, un número o `(`
micro_wanted_count = la cantidad de veces
micro_wanted_statement_end = un operador o `;`
micro_wanted_close = un operador o `)`
micro_hint_start = un programa empieza con `inicio`
micro_hint_semicolon = toda sentencia termina con `;`
micro_hint_assignment = la asignación se escribe `:=`
micro_hint_full_assignment = escriba la asignación completa, como en `a := a + 1;`
micro_hint_own_keyword = en el idioma de este programa, eso se escribe `{ $keyword }`
micro_hint_no_declarations = las variables no necesitan declaración
micro_hint_no_control_flow = Micro no tiene condicionales ni bucles
micro_hint_stray_comma = la coma solo separa los elementos de la lista de una sentencia
micro_hint_missing_comma = los elementos de una lista se separan con comas
micro_hint_name_start = un identificador empieza con una letra
micro_hint_parentheses = la lista va entre paréntesis
micro_hint_keyword_as_name = una palabra reservada no puede ser el nombre de una variable
micro_hint_repeat = `imprimir E N veces` tiene dos expresiones, y la primera abarca todo lo que puede

micro_ends_early = el programa termina aquí, antes del `:=`
micro_after_end = esta sentencia nunca se ejecuta
micro_label_end = el programa termina aquí
micro_unset = { $name } se usa antes de recibir un valor, así que vale { $value }

micro_strict_keywords = las palabras reservadas van en español y en minúscula
micro_strict_empty = un programa tiene al menos una sentencia
micro_strict_after_end = no puede haber nada después de `fin`
micro_hint_only_integers = Micro solo tiene enteros
micro_strict_division = Micro no tiene división
micro_strict_minus = Micro no tiene menos unario
micro_strict_comments = Micro no tiene comentarios
micro_strict_unset = una variable debe recibir un valor antes de usarse
micro_strict_name = un identificador solo tiene letras y dígitos
