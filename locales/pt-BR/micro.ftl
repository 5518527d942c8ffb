micro_not_a_keyword = { $name } não é uma palavra reservada, e não vem seguido de `:=`
micro_long_name = este nome tem { $len } caracteres; o limite é { $limit }
micro_label_start = o programa começa aqui

micro_wanted_variable = o nome de uma variável
micro_wanted_value = um nome, um número ou `(`
micro_wanted_count = o número de vezes
micro_wanted_statement_end = um operador ou `;`
micro_wanted_close = um operador ou `)`
micro_hint_start = um programa começa com `inicio`
micro_hint_semicolon = toda instrução termina com `;`
micro_hint_assignment = a atribuição se escreve `:=`
micro_hint_full_assignment = escreva a atribuição por extenso, como em `a := a + 1;`
micro_hint_own_keyword = no idioma deste programa, isso se escreve `{ $keyword }`
micro_hint_no_declarations = as variáveis não precisam de declaração
micro_hint_no_control_flow = Micro não tem condicionais nem laços
micro_hint_stray_comma = a vírgula só separa os itens da lista de uma instrução
micro_hint_missing_comma = os itens de uma lista são separados por vírgulas
micro_hint_name_start = um nome começa com uma letra
micro_hint_parentheses = a lista fica entre parênteses
micro_hint_keyword_as_name = uma palavra reservada não pode ser o nome de uma variável
micro_hint_repeat = `imprimir E N veces` tem duas expressões, e a primeira vai até onde puder

micro_ends_early = o programa termina aqui, antes do `:=`
micro_after_end = esta instrução nunca é executada
micro_label_end = o programa termina aqui
micro_unset = { $name } é lida antes de receber um valor, por isso vale { $value }

micro_strict_keywords = as palavras reservadas são em espanhol e em minúsculas
micro_strict_empty = um programa tem pelo menos uma instrução
micro_strict_after_end = nada pode vir depois de `fin`
micro_hint_only_integers = Micro só tem inteiros
micro_strict_division = Micro não tem divisão
micro_strict_minus = Micro não tem menos unário
micro_strict_comments = Micro não tem comentários
micro_strict_unset = uma variável deve receber um valor antes de ser lida
micro_strict_name = um nome só tem letras e dígitos
