explorer_title = { $file } · explorador do linbc
explorer_empty = O programa não tem funções nem comandos.
explorer_level = Nível
explorer_function = Função
explorer_pane = Painel
explorer_line_sizes = Linha { $line } com -O0: { $plain }. Com -O2: { $optimised }.
explorer_choose_line = Escolha uma linha em qualquer painel para destacar as correspondentes.
explorer_instructions =
    { NUMBER($count) } { $count ->
        [one] instrução
       *[other] instruções
    }
explorer_bytes =
    { NUMBER($count) } { $count ->
        [one] byte
       *[other] bytes
    }
explorer_blocks =
    { NUMBER($count) } { $count ->
        [one] bloco
       *[other] blocos
    }
explorer_more = mais { $count }
explorer_no_code = nenhum código
explorer_target_line = (linha { $line })
explorer_padding = # alinhamento a { $alignment }
explorer_only_at_o2 = Só -O2 faz cópias especializadas e partes extraídas.
explorer_all_inlined = O objeto não tem código para ela: todas as chamadas foram expandidas inline, especializadas ou removidas.
explorer_not_optimised = # Esta função não foi otimizada.
explorer_ir_parsed = vinda do front end
explorer_ir_final = como o back end a recebe
explorer_notation = Notação
explorer_notation_title = Como ler a IR
explorer_notation_tip = Como ler a IR (i)
explorer_machine_code = Código com -{ $level }
explorer_ir_after = IR depois de { $pass }
explorer_folded_passes = O programa é grande, por isso o último mostra também o trabalho de mais { $count } passes.
explorer_no_passes = Nenhum passe foi executado nesta função.

graph_title = Fluxo de controle
graph_zoom_out = Reduzir
graph_zoom_out_tip = Reduzir (-)
graph_zoom_in = Ampliar
graph_zoom_in_tip = Ampliar (+)
graph_fit = Ajustar
graph_fit_tip = Mostrar o grafo inteiro (f)
graph_part = Estes são os blocos { $first } a { $last }. Selecione uma linha para ver a sua parte.
graph_entry = entrada
graph_answer =
    { $answer ->
        [yes] sim
       *[no] não
    }
frame_title = Quadro de { $name }
frame_return_address = end. de retorno
frame_saved = { $register } salvo
frame_padding = alinhamento
frame_caller = ↑ o quadro de quem chamou
frame_growth = ↓ a pilha cresce
frame_registers = Mantidas em registradores

keys_title = Teclas
keys_tip = Teclas (?)
keys_hint_line = linha
keys_hint_pass = passe
keys_hint_all = todas as teclas
keys_line = Selecionar a linha anterior ou a seguinte
keys_view = Escolher a visualização
keys_level = Alternar entre -O0 e -O2
keys_pass = Mostrar o passe anterior ou o seguinte
keys_function = Ir para a função anterior ou a seguinte
keys_zoom = Reduzir ou ampliar o grafo
keys_fit = Ajustar o grafo ao painel
keys_notation = Explicar a notação da IR
keys_theme = Alternar entre claro e escuro
keys_deselect = Desfazer a seleção

encoding_title = Codificação
encoding_close = Fechar a codificação
encoding_part =
    { $name ->
        [Prefix] Prefixo
        [Displacement] Deslocamento
        [Offset] Distância
        [Immediate] Imediato
        [Padding] Alinhamento
        [Data] Dados
       *[other] { $name }
    }
encoding_prefix_66 = Os operandos passam a ter 16 bits.
encoding_prefix_67 = O endereço passa a ter 32 bits.
encoding_prefix_lock = lock: torna atômico o acesso à memória.
encoding_prefix_repne = repne: repete uma instrução de string enquanto os operandos forem diferentes.
encoding_prefix_rep = rep: repete %rcx vezes uma instrução de string.
encoding_prefix_notrack = notrack antes de um desvio indireto, cujo destino então dispensa endbr64. Nos outros casos, é ignorado.
encoding_prefix_fs = O endereço é relativo ao segmento %fs.
encoding_prefix_gs = O endereço é relativo ao segmento %gs.
encoding_prefix_segment = Indica um segmento, que o código de 64 bits ignora.
encoding_prefix_in_opcode = Aqui faz parte do opcode.
encoding_rex_alone = 0100 e quatro bits. Só a sua presença já seleciona %spl, %bpl, %sil ou %dil.
encoding_rex = 0100 e quatro bits, para operandos de 64 bits e para %r8 a %r15.
encoding_vex = Começa com { $byte }. Os bits que numeram registradores são guardados invertidos.
encoding_modrm = Indica os operandos.
encoding_sib = O endereço é base + index × scale.
encoding_opcode = A operação, { $mnemonic }.
encoding_opcode_in_reg = O campo reg do ModRM a completa.
encoding_opcode_table = { $escape } seleciona outra tabela de opcodes.
encoding_opcode_register = É { $sum }, para { $register }.
encoding_opcode_condition = É { $sum }, para a condição { $condition }.
encoding_size =
    Ocupa { $count } { $count ->
        [one] byte
       *[other] bytes, com o menos significativo primeiro
    }{ $negative ->
        [true] , em complemento a dois.
       *[other] .
    }
encoding_linker_distance = O linker preenche a distância a partir da instrução seguinte, em { $next }.
encoding_distance = O destino, em { $target }, menos a instrução seguinte, em { $next }: { $target } − { $next } = { $distance }, ou { $hex }.
encoding_displacement = Soma { $value } ao endereço.
encoding_scaled_displacement = Soma { $value } ao endereço. O EVEX guarda esse valor como { $count } unidades de { $size } bytes.
encoding_immediate = A constante { $value }.
encoding_immediate_register = Os seus quatro bits mais altos indicam { $register }.
encoding_padding = Preenche o espaço até um endereço alinhado.
encoding_table_element = Um elemento de uma tabela somente de leitura, { $value }.
encoding_jump_table = Uma entrada de uma tabela de desvios. O seu destino fica a { $value } bytes da tabela.

field_register = { $name }, registrador { $number }
field_operation = seleciona a operação
field_operation_or_width = com o opcode, seleciona a operação ou a sua largura
field_wide = operandos de 64 bits
field_usual_width = operandos da largura normal
field_adds =
    soma { $amount } { $field ->
        [opcode] ao registrador indicado no opcode
       *[other] a { $field }
    }
field_adds_nothing = não soma nada
field_table = o opcode está na tabela { $table }
field_prefix = equivale ao prefixo { $prefix }
field_no_prefix = sem prefixo
field_rounding = o modo de arredondamento, se houver
field_vector_width = vetores de { $bits } bits
field_mask = %k{ $number } é a máscara das posições
field_no_mask = sem máscara
field_zeroing = as posições mascaradas passam a 0
field_merging = as posições mascaradas mantêm os valores
field_broadcast = um só elemento é lido para todas as posições
field_no_broadcast = sem broadcast
field_no_exceptions = sem exceções
field_unused = não usado
field_rm_register = rm é um registrador
field_rm_memory = rm é memória
field_rm_displaced =
    rm é memória, com deslocamento de { $size } { $size ->
        [one] byte
       *[other] bytes
    }
field_rest_of_opcode = o resto do opcode, que se escreve /{ $digit }
field_sib_follows = segue-se um byte SIB
field_rip = %rip, com deslocamento de 4 bytes
field_base = a base é { $register }
field_no_base = sem base, e com deslocamento de 4 bytes
field_scale = o índice é multiplicado por { $scale }
field_index = o índice é { $register }
field_vector_index = o índice é o registrador vetorial { $number }
field_no_index = sem índice
