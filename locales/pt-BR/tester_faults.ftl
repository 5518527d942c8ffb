fault_title = { $headline } (primeira ocorrência: { $topic })
fault_does_not_build = a compilação falha
fault_headline_builds = nenhum código utilizável para um programa válido
fault_headline_result = resultado errado
fault_headline_crash = término anormal
fault_headline_hang = a execução não termina
fault_headline_saved_registers = os registradores ou a pilha da função chamadora não são restaurados
fault_headline_alignment = a pilha não está alinhada em uma chamada
fault_headline_memory = erro de memória no seu código C
fault_headline_placement = um valor é guardado no lugar errado
fault_headline_frame_comments = os comentários não descrevem o quadro de pilha

fault_no_input = sem entrada
fault_input = entrada { $words }
fault_wrapper_call =
    { $count ->
        [0] gerada({ $arguments })
        [one] gerada({ $arguments }), com a variável IND valendo { $values }
       *[other] gerada({ $arguments }), com as variáveis IND valendo { $values }
    }
fault_no_output = nada
fault_forwarded = uma chamada f({ $arguments }) e o resultado { $result }

fault_expected_registers = { $registers } como antes da chamada
fault_expected_stack = a pilha da função chamadora como antes da chamada
fault_expected_alignment = %rsp múltiplo de 16 em toda chamada
fault_expected_bounds = todo acesso dentro dos limites do seu array ou bloco
fault_expected_declared_saves = salvar apenas os parâmetros definidos pela função
fault_expected_comment = um comentário com a posição de { $subject }, antes da alocação da pilha
fault_in_register = { $variable } em um registrador
fault_on_stack = { $variable } na pilha
fault_in_static_memory = { $variable } em memória estática

fault_actor_compiler = o compilador
fault_actor_translator = o tradutor
fault_actor_interpreter = o interpretador
fault_actor_code = o código gerado
fault_actor_release = a função que libera o código
fault_actor_build = a compilação

fault_wrong_answer = { $answer }
fault_segmentation = { $actor } termina com falha de segmentação
fault_illegal_instruction = { $actor } termina em uma instrução ilegal
fault_division = { $actor } termina com erro de divisão
fault_abort = { $actor } aborta
fault_breakpoint = { $actor } termina em uma instrução de ponto de parada
fault_forbidden_call = { $actor } termina em uma chamada de sistema proibida
fault_signal = { $actor } termina com o sinal { $signal }
fault_endless = { $actor } não termina
fault_waits = { $actor } fica em espera e não termina
fault_endless_output = { $actor } imprime sem parar
fault_too_much_memory = { $actor } usa mais de 1 GiB de memória
fault_too_many_processes = { $actor } inicia mais de 64 processos ou threads
fault_too_many_files = { $actor } enche a sua pasta de arquivos
fault_exits = { $actor } termina com o código de saída { $status }
fault_prints_nothing =
    { $status ->
        [0] { $actor } não imprime nada
       *[other] { $actor } não imprime nada e termina com o código de saída { $status }
    }
fault_prints_no_integer = o interpretador não imprime nenhum inteiro
fault_wrapper_calls =
    { $times ->
        [0] a função gerada retorna sem chamar f
       *[other] a função gerada chama f { $times } vezes
    }
fault_writes_outside_array = o resultado certo, mas com uma escrita fora de um array
fault_returns_null = o compilador retorna NULL no lugar da função
fault_generates_no_code = nenhum código foi gerado: uma função C do próprio compilador executa o programa
fault_does_not_assemble = assembly que não pode ser montado ou ligado
fault_undefined_function = `{ $name }` não é um símbolo global
fault_does_not_load = código que a máquina não carrega
fault_machine_stops = a máquina interrompe a execução: { $reason }
fault_array_is_empty = nada foi escrito no array
fault_nothing_at_start = nada foi escrito no início do array, que é o ponto de entrada; o código começa no byte { $first }
fault_nothing_at_entry = o ponto de entrada é o byte { $entry } do array, onde nada foi escrito
fault_entry_is_not_code = o ponto de entrada é o endereço { $address }, onde não há código
fault_runs_past_end = a execução passa do último byte do código
fault_leaves_code = a execução vai para um endereço fora do código
fault_stack_overflow = estouro de pilha
fault_registers_changed = { $registers } com outro valor
fault_stack_pointer_moved = %rsp deslocado em { $bytes } bytes
fault_writes_caller_stack = uma escrita acima do endereço de retorno
fault_misaligned = %rsp está { $remainder } bytes acima de um múltiplo de 16 em `call { $function }`
fault_saves_undeclared = %{ $register } também é salvo
fault_comment_missing = nenhum, embora { $subject } esteja em { $place }
fault_comment_late = um comentário só depois da alocação
fault_comment_wrong = um comentário que diz { $claimed }, mas { $subject } está em { $place }

fault_write_past_variable = uma escrita além do fim de `{ $name }`
fault_read_past_variable = uma leitura além do fim de `{ $name }`
fault_write_outside = uma escrita fora de um array ou bloco
fault_read_outside = uma leitura fora de um array ou bloco
fault_bad_index = o índice { $index } está fora de um array do tipo `{ $array_type }`
fault_use_after_free = um bloco é usado depois de liberado
fault_bad_free = `free` recebe algo que não é um bloco alocado
fault_line_in_function = { $file }:{ $line }, em { $function }:  { $text }

cause_scratch_register = esse é o lixo que havia em %eax, %ecx e %r8d a %r11d antes da chamada
cause_stack = esse é o lixo que havia na pilha e nos argumentos não usados antes da chamada
cause_saved_register = esse é o valor que um registrador callee-saved tinha antes da chamada
cause_offset_too_large = a distância do desvio, { $needed }, não cabe em um byte com sinal e passou a ser { $stored }; use um deslocamento de 32 bits
cause_jump_overshoots = o desvio erra o destino pelo seu próprio tamanho, { $length } bytes; o deslocamento é contado a partir do fim da instrução de desvio
cause_jump_falls_short = o desvio fica aquém do destino pelo seu próprio tamanho, { $length } bytes; o deslocamento é contado a partir do fim da instrução de desvio
cause_jump_off_by_operand =
    o desvio erra o destino pelo tamanho do seu deslocamento, { $bytes ->
        [one] 1 byte
       *[other] { $bytes } bytes
    }; o deslocamento é contado a partir do fim da instrução de desvio
cause_sign_extended = a constante { $constant } é guardada em poucos bytes, e a extensão de sinal a transforma em { $became }
cause_truncated = a constante { $constant } perde os bytes mais significativos e passa a ser { $became }
cause_passes_address = f recebe o endereço da variável IND, e não o valor guardado nela
cause_read_at_generation = f recebe o valor que a variável IND tinha quando a função foi gerada; ela deve ser lida a cada chamada
cause_pointer_truncated = o ponteiro mantém apenas os 32 bits menos significativos
cause_function_out_of_reach = funciona quando f está perto do código, em um endereço de 32 bits; ponha os 64 bits de f em um registrador e faça uma chamada indireta
cause_earlier_compilation = funciona em um processo novo, logo sobra algum estado da compilação anterior, como uma variável global não reiniciada
cause_later_compilation = funciona sozinho, logo uma compilação posterior estraga o seu código
cause_no_final_newline = o arquivo não termina com uma quebra de linha, e funciona com ela
cause_carriage_returns = o arquivo tem quebras de linha do Windows, e funciona com as do Unix e com espaços simples
cause_spacing = o arquivo funciona com espaços simples, sem linhas em branco e com uma quebra de linha no fim
cause_header_needs_stdio = { $header } usa `FILE`; inclua <stdio.h> antes

annotation_died = a execução falhou aqui
annotation_died_inside = a execução falhou no meio destes bytes
annotation_invalid = estes bytes não formam uma instrução
annotation_lands_inside = cai no meio da instrução em { $offset }
annotation_leaves_code = vai para fora do código
annotation_exhausts_stack = a cada passagem por aqui, a pilha cresce
annotation_overwrites_saved = sobrescreve o valor salvo de %{ $register }
annotation_overwrites_return_address = sobrescreve o endereço de retorno
annotation_writes_caller_stack = escreve na pilha da função chamadora
annotation_changes_unsaved = escreve em %{ $register }, cujos 64 bits não foram salvos
annotation_restores_from_elsewhere = carrega %{ $register } de uma posição onde ele não foi salvo
annotation_returns_without_restoring = retorna sem restaurar %{ $register }
annotation_stack_below = aqui, %rsp está { $bytes } bytes abaixo do endereço de retorno
annotation_stack_above = aqui, %rsp está { $bytes } bytes acima do endereço de retorno
annotation_misaligned_call = a pilha não está alinhada nesta chamada
annotation_saves_undeclared = a função não tem este parâmetro
annotation_wrong_offset = desvia para a instrução errada
annotation_wrong_constant = contém a constante errada
annotation_sets_argument = é a última instrução a alterar %{ $register } antes da chamada de f
annotation_overwrites_argument = sobrescreve o argumento recebido em %{ $register } antes de ele ser copiado
annotation_changes_result = altera o valor de retorno de f
annotation_entry = o ponto de entrada é aqui
annotation_does_not_load = a máquina não carrega esta linha
annotation_machine_stopped = a máquina parou aqui
annotation_unwritten = { $first }  (nada foi escrito daqui até { $last })
