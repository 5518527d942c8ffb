### Micro.

micro_not_a_keyword = { $name } is not a keyword, and no `:=` follows it
micro_long_name = this name has { $len } characters; the limit is { $limit }
micro_label_start = the program starts here

## What was expected, and hints.

micro_wanted_variable = a variable's name
micro_wanted_value = a name, a number or `(`
micro_wanted_count = a count
micro_wanted_statement_end = an operator or `;`
micro_wanted_close = an operator or `)`
micro_hint_start = a program starts with `inicio`
micro_hint_semicolon = every statement ends with `;`
micro_hint_assignment = assignment is written `:=`
micro_hint_full_assignment = write the assignment in full, as in `a := a + 1;`
micro_hint_own_keyword = in this program's language, that is `{ $keyword }`
micro_hint_no_declarations = variables need no declaration
micro_hint_no_control_flow = Micro has no tests or loops
micro_hint_stray_comma = a comma parts only the items in a statement's list
micro_hint_missing_comma = commas part the items of a list
micro_hint_name_start = a name starts with a letter
micro_hint_parentheses = the list goes between parentheses
micro_hint_keyword_as_name = a keyword cannot be a variable's name
micro_hint_repeat = `imprimir E N veces` has two expressions, and the first takes all it can

## Warnings.

micro_ends_early = the program ends here, before the `:=`
micro_after_end = this statement never runs
micro_label_end = the program ends here
micro_unset = { $name } is read before it is set, so it is { $value }

## Under --strict.

micro_strict_keywords = the keywords are Spanish and in lower case
micro_strict_empty = a program has at least one statement
micro_strict_after_end = nothing may follow `fin`
micro_hint_only_integers = Micro has only integers
micro_strict_division = Micro has no division
micro_strict_minus = Micro has no unary minus
micro_strict_comments = Micro has no comments
micro_strict_unset = a variable must be set before it is read
micro_strict_name = a name has only letters and digits
