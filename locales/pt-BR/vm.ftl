vm_empty = o arquivo não tem instruções
vm_too_long = o limite é de { $count } instruções e rótulos
vm_stray = esperava uma instrução ou um rótulo, mas encontrou `{ $found }`
vm_not_an_instruction = { $word } não é uma instrução
vm_missing_operand = falta { $what }
vm_open_string = esta string nunca é fechada
vm_label_redefined = o rótulo { $name } é definido de novo
vm_label_undefined = o rótulo { $name } não está definido
vm_earlier_definition = a definição anterior
vm_refused = a { $machine } não carrega o código, pois não aceita { $what }
vm_wanted_integer = um inteiro
vm_wanted_number = um número
vm_wanted_label = um rótulo
vm_wanted_quoted = uma string entre aspas duplas
vm_hint_colon = os dois-pontos só seguem um rótulo onde ele é definido
vm_hint_call = `CALL` não tem operando: empilhe antes o rótulo com `PUSHA`
vm_hint_extra_operand = é um operando a mais para `{ $mnemonic }`
vm_hint_define_label = para definir este rótulo, ponha `:` depois dele
vm_hint_maybe_label = se for um rótulo, ponha `:` depois dele
vm_hint_last_label = os saltos vão para a última definição
vm_hint_undefined_label = a execução falha se chegar lá, e a EWVM não carrega o arquivo

vm_too_many_findings = só são mostrados { $count } problemas
vm_lacks_operands =
    `{ $mnemonic }` precisa de { $count } { $count ->
        [one] valor
       *[other] valores
    }, mas a pilha tem { $depth } acima de fp
vm_operands_only_on_ewvm = isto só tem os seus operandos na EWVM, onde `RETURN` deixa na pilha as células da função
vm_return_outside_call = um caminho chega a este `RETURN` sem um `CALL`
vm_falls_into_function = um caminho entra nesta função sem um `CALL`
vm_hint_stop = termine o código principal com `STOP`, ou salte este trecho
vm_returns_differ =
    este `RETURN` deixa { $own } { $own ->
        [one] célula
       *[other] células
    }, mas outro deixa { $other }
vm_depths_differ = os caminhos se encontram aqui com alturas de pilha diferentes: { $one } e { $other } acima de fp
vm_hint_depths = um ramo ou o corpo de um laço empilha mais do que desempilha, ou menos
vm_only_on_vms = só a vms aceita { $what }; a EWVM não
vm_only_on_ewvm = só a EWVM aceita { $what }; a vms não
vm_on_neither = nem a vms nem a EWVM aceitam { $what }
vm_differs = { $what } tem um efeito na vms e outro na EWVM

vm_form_comma_in_check = `CHECK` com vírgula
vm_form_check_without_comma = `CHECK` sem vírgula
vm_form_real = um real que não seja dígitos, um ponto e dígitos
vm_form_plus_sign = um número com `+`
vm_form_joined_number = um número sem espaço antes
vm_form_joined_instruction = uma instrução ou um rótulo sem espaço antes
vm_form_label_from_digit = um rótulo que começa com dígito
vm_form_block = guardar valores em um bloco
vm_form_label_case = usar um rótulo com maiúsculas e minúsculas trocadas
vm_form_label_as_mnemonic = um rótulo que também é o nome de uma instrução
vm_form_hash_comment = um comentário depois de `#`
vm_form_blank_before_colon = um espaço antes do `:` de um rótulo
vm_form_escape = uma sequência de escape diferente de `\n`
vm_form_labels_alike = distinguir rótulos por maiúsculas e minúsculas
vm_form_underscore = `_` em um rótulo
vm_form_undefined_label = um rótulo que não está definido
vm_form_long_dup = duplicar mais de uma célula
vm_form_dup_below_frame = duplicar uma célula abaixo de fp
vm_form_store_above_top = uma escrita acima do topo da pilha
vm_form_return_with_cells = `RETURN` com células acima de fp

vm_ewvm_limit = a EWVM pararia aqui, depois de { NUMBER($count) } instruções sem READ
vm_still_running = na { $machine }, o programa ainda está em execução depois de { NUMBER($steps) } passos
vm_input_ran_out = a entrada acabou, por isso READ dá uma linha vazia
vm_drops_input = { $mnemonic } descarta a entrada { $text }; READ lê uma linha inteira, por isso ponha um número em cada linha
vm_machines_differ = a vms e a EWVM imprimem resultados diferentes, e é neste { $mnemonic } que divergem; escolha uma com --vm-dialect vms ou --vm-dialect ewvm
vm_other_failure = na { $machine }, a execução é interrompida na linha { $line }, onde { $why }
vm_both_fail = { $problem } (isso na { $machine }; { $other })

vm_fault = { $mnemonic } { $problem }
vm_wrong_value = precisa de { $wanted }, mas encontrou { $found }
vm_too_few_values =
    precisa de { $count } { $count ->
        [one] valor
       *[other] valores
    }, mas a pilha tem { $depth }
vm_too_few_in_frame =
    precisa de { $count } { $count ->
        [one] valor
       *[other] valores
    }, mas a pilha tem { $depth } acima de fp
vm_outside_stack =
    usa gp[{ $index }], que está fora da pilha de { $len } { $len ->
        [one] célula
       *[other] células
    }
vm_outside_block =
    usa o índice { $index }, que está fora de um bloco de { $len } { $len ->
        [one] célula
       *[other] células
    }
vm_outside_string =
    usa o índice { $index }, que está fora de uma string de { $len } { $len ->
        [one] caractere
       *[other] caracteres
    }
vm_no_such_block =
    pede o bloco { $number }, mas o heap tem { $count } { $count ->
        [one] bloco
       *[other] blocos
    }
vm_freed_block = usa um bloco que já foi liberado
vm_no_block = não encontra nenhum bloco para descartar
vm_heap_limit = passa do limite do heap, de { $size } MiB
vm_stack_limit = passa do limite da pilha, de { $count } células
vm_call_limit = estoura a pilha de chamadas, cujo limite é de { $count } chamadas
vm_out_of_memory = ficou sem memória
vm_no_call = não tem um CALL para onde retornar
vm_address_overflow = causa estouro em um endereço
vm_division_by_zero = faz uma divisão por zero
vm_end_of_input = chegou ao fim da entrada
vm_no_number = não encontra um número em { $text }
vm_bad_input = falha porque { $why }
vm_unreadable = não conseguiu ler: { $reason }
vm_only_ewvm_can = faz o que só a EWVM consegue

vm_wanted_small_integer = um inteiro de 32 bits
vm_wanted_range = um inteiro de { $low } a { $high }
vm_wanted_size = um tamanho maior ou igual a 0
vm_wanted_character = um código de caractere
vm_wanted_address = um endereço de célula
vm_wanted_block = um endereço de início de bloco
vm_wanted_code = um endereço vindo de PUSHA
vm_string = uma string
vm_found_integer = o inteiro { $value }
vm_found_real = o real { $value }
vm_found_stack_address = o endereço de uma célula da pilha
vm_found_block_address = o endereço de uma célula de um bloco
vm_found_code_address = o endereço de uma instrução
vm_found_unset = o valor de uma célula de bloco que nunca foi escrita
