symbol_is_main = a função se chama `{ $symbol }`, e substituiria a do programa em C
symbol_is_not_stem = a função se chama `{ $symbol }`, porque o nome do arquivo não serve em C
symbol_is_keyword = a função se chama `{ $symbol }`, que é uma palavra reservada de C ou C++
symbol_is_reserved = a função se chama `{ $symbol }`, e substituiria a da libc
symbol_is_standard = a função se chama `{ $symbol }`, que em C é uma função da biblioteca padrão
symbol_replaces_libc = { $name } substituiria a função da libc, em todo o programa a que for ligada
hint_choose_name = escolha um nome com --name
hint_rename_or_hide = dê-lhe outro nome, ou deixe-a fora de --export
export_unknown = { $name } não pode ser exportada: essa função não existe
export_reserved = { $name } não pode ser exportada: a própria libc precisa desse nome
does_nothing = não há instruções principais, por isso o programa não fará nada
nothing_to_run = não há instruções principais para executar
hint_compile_and_link = compile com -c e ligue o objeto a um programa
no_such_entry = a função { $name } não existe; escolha com --entry uma destas: { $names }
too_few_arguments =
    { $name } precisa de { $needed } { $needed ->
        [one] argumento
       *[other] argumentos
    }, mas recebeu { $given }
too_many_arguments = há argumentos demais: o máximo é { $count }
argument_not_integer = o argumento { $number } deve ser um inteiro de 32 bits, e não { $text }
argument_not_list = o argumento { $number } deve ser uma lista de inteiros de 32 bits, como 1,2,3, e não { $text }
