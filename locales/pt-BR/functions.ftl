wanted_command = um comando
not_declared = { $name } não foi declarado
defined_twice = a função { $name } está definida duas vezes
label_first_definition = a primeira definição
label_defined_here = definida aqui
wrong_argument_count =
    { $name } recebe { $wanted } { $wanted ->
        [one] argumento
       *[other] argumentos
    }, mas esta chamada passa { $given }
void_result = { $name } é `void`, por isso não tem um valor para usar
argument_must_be_array = o argumento { $number } de { $name } deve ser um array, e não um inteiro
argument_must_be_integer = o argumento { $number } de { $name } deve ser um inteiro, e não um array
undefined_function = a função { $name } é chamada, mas não está definida
hint_link_with_c = se ela está definida em C, compile este arquivo com -c e ligue os dois
no_base_case = { $name } não tem caso base: nenhum caminho retorna sem chamá-la de novo
hint_end_recursion = acrescente um teste que encerre a recursão
empty_array = o tamanho de um array é no mínimo 1
index_outside =
    o índice { $index } está fora de { $name }, que tem { $len } { $len ->
        [one] elemento
       *[other] elementos
    }
hint_index_range = os seus índices vão de 0 a { $last }
frame_too_large = o quadro de pilha ocuparia { $bytes } bytes; o limite é 1 GiB
globals_too_large = as variáveis globais ocupariam { $bytes } bytes; o limite é 1 GiB
strict_plus_sign = uma constante não leva o sinal `+`
hint_no_semicolon = um comando termina com a linha, sem `;`

sometimes_unset = { $name } é lida aqui, mas há um caminho em que não recebeu valor
hint_set_before_branch = dê-lhe um valor antes do desvio
may_run_off_end = o programa pode chegar ao fim aqui sem retornar
hint_add_ret = o enunciado não diz o que acontece nesse caso; acrescente um `ret`
