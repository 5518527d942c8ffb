verdict_passed = passou
verdict_failed = falhou
verdict_not_judged = sem avaliação
verdict_not_judged_because = sem avaliação: { $reason }
verdict_passed_all =
    { $programs ->
        [one] passou no único programa
       *[other] passou em todos os { $programs } programas
    }
verdict_faults =
    { $faults ->
        [one] 1 falha
       *[other] { $faults } falhas
    } em { $programs ->
        [one] 1 programa
       *[other] { $programs } programas
    }
verdict_score = Nota: { $score } de { $scale }
verdict_lost_to_faults = Um programa que ficou sem avaliação por causa de uma falha não rende pontos.
verdict_tally =
    { $more ->
        [0] corretos: { $passed } de { $tried }
       *[other] corretos: { $passed } de { $tried }, e mais { $more } sem avaliação
    }
verdict_built_from = a partir de { $files }
verdict_language_and_files = { $language }, a partir de { $files }
verdict_stack_machine = para a máquina de pilha
verdict_other_language = outra linguagem
verdict_building = { $name }: compilando
verdict_done = { $name }: concluído

build_undefined = nenhum arquivo define `{ $symbol }`
build_file_fails = { $file } não compila
build_command_fails = o comando de compilação falha
build_not_a_folder = isto não é uma pasta, por isso o comando não pode ser executado nela

reason_no_known_function = nenhum arquivo define uma das funções { $functions }; para um programa completo, use --lang
reason_missing_file = o comando precisa de { $file }, que não está na pasta
reason_other_name = { $file } define `{ $function }`, que não é o nome pedido no enunciado; para testar essa função, use --function { $function }
reason_other_signature =
    `{ $function }` tem { $parameters ->
        [one] 1 parâmetro
       *[other] { $parameters } parâmetros
    }, ao contrário da função de { $language }, logo é para a linguagem de outro semestre
reason_older_bpl = o tradutor é para a BPL anterior a 2023, sem `reg` e com um `if` de um só valor; para testá-lo, use --course { $course }
reason_older_cria_func = é a `cria_func` de 2015, que tem parâmetros de ponto flutuante e outras origens
reason_nothing_to_test = não há o que testar, pois não há código-fonte
reason_no_such_candidate = { $file } não é um arquivo da entrega que contenha o compilador
reason_stray_link = é um link para arquivos fora do trabalho deste aluno
reason_needs_withheld = é preciso ler { $file }, que pode ser de outro aluno; se não for, informe também esse arquivo ou a sua pasta, ou libere-o com --allow
reason_nothing_to_try = nenhum dos tópicos escolhidos tem um programa para esta entrega
reason_nothing_tried = nenhum programa pôde ser testado
reason_no_weight = nada do que foi testado tem peso
reason_refused_write = o ambiente isolado impediu a escrita em { $path }, fora da pasta da entrega
reason_refused_read = o ambiente isolado impediu a leitura de { $path } (--allow permite que um comando leia mais)
reason_refused_call = o ambiente isolado recusou uma chamada de sistema: { $complaint }

tester_note_unused_files = arquivos não usados, embora também definam `{ $symbol }`: { $files }
tester_note_withheld = { $file } não foi lido, pois pode ser de outro aluno
tester_note_skipped = { $name } foi ignorado: { $reason }
tester_note_output_without_program = { $name } foi ignorado: nenhum programa tem o mesmo nome
tester_note_may_be_older_bpl = o tradutor falha com `reg` e com comparações; se ele é para a BPL anterior a 2023, use --course { $course }
tester_note_failed_case = { $name } falha
tester_note_worked_around = alguns programas foram reescritos para evitar uma falha de outro tópico
tester_note_blocked = alguns programas não foram avaliados, pois dependem de algo que falha em outro tópico
tester_note_cut_short = alguns programas não foram testados, pois muitos outros não terminaram
tester_note_refused = alguns programas não foram avaliados, pois { $refusal }
tester_note_too_many_functions = um programa com mais de { $most } funções não foi avaliado
tester_note_input_holds_source = os programas que leem dados não foram avaliados, pois a entrada padrão contém o código-fonte
tester_note_placement_unknown = não foi possível determinar onde `{ $variable }` fica
tester_note_not_on_stack = o comentário sobre `{ $variable }` não foi avaliado: a variável não está na pilha
tester_note_no_offsets = alguns comentários da pilha não foram avaliados: os seus números não são deslocamentos
tester_note_no_sanitizer = erros de memória não foram procurados, pois o compilador C não oferece -fsanitize
tester_note_largest_code = o maior código gerado ocupou { $bytes } bytes, por isso o array da sua `main` precisa ter pelo menos esse tamanho
tester_note_executable_stack = a sua `main` só executa código em um array local se for compilada com -Wa,--execstack

unfair_at_line = linha { $line }: { $reason }
unfair_endless = o programa demora demais para terminar
unfair_undefined_function = o programa chama uma função que não define
unfair_nothing_to_run = não há nada para executar
unfair_large_arrays = os arrays do programa são grandes demais
unfair_deep_recursion = a recursão do programa é profunda demais
unfair_prints_nothing = o programa não imprime nada
unfair_omitted_word = a linguagem deste semestre não tem `{ $word }`
unfair_no_recursion = a linguagem deste semestre não tem recursão
unfair_no_backward_jumps = a linguagem deste semestre não tem desvios para trás
unfair_omitted_topic = o programa depende de um tópico que este semestre não inclui
unfair_not_a_parameter = linha { $line }: escreva um parâmetro como `INT_PAR PARAM`, `INT_PAR FIX 10`, `PTR_PAR FIX 0x1000` ou `PTR_PAR IND`
unfair_past_limit =
    o programa passa do limite de { $limit ->
        [variables] variáveis
        [parameters] parâmetros
        [lines] linhas
       *[other] { $limit }
    } deste semestre, que é { $most }
unfair_other_spelling = linha { $line }: a grafia não é a que o arquivo da disciplina define
unfair_no_expected_output = não há um arquivo .out ao lado com a saída esperada
unfair_not_an_integer = o arquivo .in ou .out contém `{ $word }`, que não é um inteiro de 32 bits
unfair_counts_differ =
    o arquivo .in tem { $calls ->
        [one] 1 chamada
       *[other] { $calls } chamadas
    }, mas o arquivo .out tem { $results ->
        [one] 1 resultado
       *[other] { $results } resultados
    }
unfair_too_many_arguments = há uma chamada com mais de { $most } argumentos

archive_unopened = { $archive } não foi descompactado, pois { $problem }
archive_submission_unopened = a entrega não foi descompactada, pois { $problem }
archive_other_format = não está no formato zip, tar ou tar.gz
archive_encrypted = exige uma senha
archive_unreadable = a leitura falhou ({ $reason })
archive_damaged = tem dados corrompidos ou usa um método de compressão desconhecido
archive_leads_outside = contém um caminho que leva para fora da sua pasta
archive_too_large = contém mais de { $most } MiB
archive_too_many_files = contém mais de { $most } arquivos
archive_too_many_archives = a entrega tem mais de { $most } arquivos compactados
archive_nested_too_deeply = está dentro de { $most } outros arquivos compactados
archive_path_too_deep = contém um caminho com mais de { $most } níveis de pastas
archive_class_too_large = a turma ocupa mais de { $most } GiB

class_totals = Entregas sem falhas: { $passed } de { $all }. A nota máxima é { $scale }.
class_need_a_look = Entregas a conferir
class_likely_copies = Possíveis cópias (nenhuma nota foi alterada)
class_passed_over = Arquivos ignorados
class_no_student_s = { $file } não foi considerado trabalho de nenhum aluno
class_filled_worksheet = A planilha preenchida é { $path }
class_candidates = vários arquivos podem ser a entrega: vale a nota de { $chosen }, e não a de { $others }
class_candidate = { $file } ({ $score })
class_untried_candidates =
    { $count ->
        [one] mais 1 arquivo que pode ser a entrega não foi testado
       *[other] mais { $count } arquivos que podem ser a entrega não foram testados
    }
class_zero_because = a nota é 0, pois { $reason }
class_zero = a nota é 0, o que pode vir de um enunciado mal interpretado
class_unjudged_topics = estes tópicos ficaram sem avaliação por causa de uma falha, e não renderam pontos: { $topics }
class_other_language = foi avaliada como { $own }, e a maior parte da turma como { $class }
class_not_in_worksheet = nenhuma linha da planilha tem o seu identificador e o seu nome
class_shares_row = outra entrega corresponde à mesma linha da planilha, que não foi preenchida
class_replaces_grade = a sua nota substitui a nota { $grade }, que estava na planilha
class_other_has_tokens = { $other } tem { $percent }% dos mesmos tokens, sem contar os nomes
class_other_has_code = { $other } gera o mesmo código para todos os { $programs } programas comparados
class_same_tokens_as =
    { $more ->
        [0] os mesmos tokens que { $others }
       *[other] os mesmos tokens que { $others }, e que mais { $more }
    }
class_same_code_as =
    { $more ->
        [0] o mesmo código gerado que { $others }
       *[other] o mesmo código gerado que { $others }, e que mais { $more }
    }
class_set_same_code = { $names }: o mesmo código gerado
class_set_tokens_or_code = { $names }: os mesmos tokens ou o mesmo código gerado
class_set_same_tokens =
    { $percent ->
        [100] { $names }: os mesmos tokens, sem contar os nomes
       *[other] { $names }: { $percent }% ou mais dos mesmos tokens, sem contar os nomes
    }
