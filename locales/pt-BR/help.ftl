help_about = Um compilador x86-64 para LinB, LBS, Simples, SBas, SB, BPL, LPIS e Micro
help_examples =
    Exemplos:
      linbc fact.linb -o fact.o      um objeto que define `fact`, para chamar em C
      linbc sieve.lpis -o sieve      um executável
      linbc -O0 -S < prog.blp        de BPL para assembly, pelas regras da disciplina
      linbc prog.lpis -o prog.html   uma página que mostra cada etapa da compilação
      linbc run fact.linb 5          compila na memória e executa
      linbc repl                     o console de Micro
help_gcc_flags = Também são aceitas as opções de um projeto em C, como -MD e -fcf-protection.
help_files = Arquivos-fonte; `-`, ou nenhum quando há um pipe, é a entrada padrão
help_output = A saída, cuja extensão escolhe o tipo; `-` é a saída padrão
help_emit = obj, exe, asm, header, vm, ir, listing ou html [padrão: obj]
help_object = O mesmo que --emit obj
help_assembly = O mesmo que --emit asm
help_export = As únicas funções globais; sem `main`, omite as instruções principais
help_debug = Inclui informações de depuração DWARF
help_lang = linb, bpl, lpis, micro, lbs, simples, sbas, sb, vm [padrão: detectada]
help_strict = Aceita só a gramática e os limites do enunciado
help_name = O símbolo de uma função da família LinB [padrão: o nome do arquivo]
help_entry = A função de BPL em que o programa começa [padrão: f1]
help_level = -O0 traduz comando por comando; -O2 otimiza [padrão: 2]
help_march = Ou -march=: x86-64, x86-64-v3, x86-64-v4, native [padrão: any]
help_checks = Interrompe a execução em um índice ou divisão inválidos [padrão]
help_no_checks = Omite essas verificações
help_remarks = -Rpass indica os laços vetorizados; -Rpass-missed explica os outros
help_time_passes = Mostra quanto tempo levou cada etapa
help_quiet = Não mostra avisos
help_warnings = -Werror trata avisos como erros, e -Werror=NOME só aquele
help_error_format = human, short ou json
help_color = auto, always ou never
help_locale = en, pt ou es: o idioma das mensagens [padrão: o do sistema]
help_generate = Imprime a página de manual (man) ou o autocompletar (bash, zsh, fish)
help_vm_dialect = vms ou ewvm, para código da máquina de pilha [padrão: pelo conteúdo]
help_help = Mostra a ajuda
help_version = Mostra a versão
help_help_about = Mostra esta mensagem ou a ajuda de um subcomando

help_run_about = Compila na memória e executa
help_run_examples =
    Exemplos:
      linbc run diff.linb 3 -7           imprime o resultado
      linbc run prog.blp 4 1,2,3         f1(4, {"{"}1,2,3{"}"}); imprime o resultado e depois o array
      linbc run --entry f3 prog.blp 9    outra função de BPL
      echo 14 27 | linbc run suma.txt    LPIS e Micro leem a entrada padrão
      linbc run --trace fact.linb 3      mostra cada passo
      linbc run prog.vm                  assembly da máquina de pilha
help_run_file = O programa; `-` é a entrada padrão
help_run_arguments = Para uma função: inteiros, e arrays de BPL como 1,2,3
help_run_trace = Mostra cada passo na saída de erro; --trace=f,g só em f e g
help_run_max_steps = Interrompe após N passos e mostra a linha, as variáveis e as chamadas

help_check_about = Aponta os erros, sem gerar nada
help_check_files = Arquivos-fonte ou código da máquina de pilha; `-` é a entrada padrão
help_repl_about = Executa instruções de Micro à medida que são digitadas

help_test_about = Encontra as falhas do compilador de um aluno
help_test_examples =
    Exemplos:
      linbc test compilalinb.c                         arquivos C ou uma pasta; a linguagem é detectada
      linbc test --lang bpl tradutor.c                 BPL na entrada padrão, assembly na saída
      linbc test --lang lpis --command './lpis {"{"}{"}"}'     qualquer programa já compilado; {"{"}{"}"} é o fonte
      linbc test --course course.toml t2.c             a linguagem como é neste semestre
      linbc test compilalinb.c --cases exemplos/       também os seus próprios programas
      linbc test --each turma.zip --report notas.xlsx  uma turma, como vem do Moodle ou em uma pasta
help_test_paths = Arquivos C, uma pasta ou um arquivo compactado
help_test_lang = A linguagem que ele compila [padrão: detectada]
help_test_course = Os pesos e as mudanças na linguagem deste semestre, em TOML
help_test_function = A função C que compila, se o nome não for o do enunciado
help_test_command = O compilador, já compilado. Sem {"{"}{"}"}, o fonte é a entrada padrão
help_test_build = Executa isto uma vez antes, como `make`, em uma cópia da pasta
help_test_allow = Deixa o comando ler, ou o C incluir, também este arquivo ou pasta
help_test_file = O arquivo a usar, quando vários poderiam ser o compilador
help_test_each = Corrige uma turma: um CAMINHO por entrega, ou uma pasta ou zip com todas
help_test_cases = Programas seus, em arquivos ou pastas, para testar além dos nossos
help_test_only = Testa só este tópico
help_test_seed = Escolhe os programas aleatórios [padrão: 1]
help_test_count = Quantos programas aleatórios testar
help_test_report = Gera um .xlsx, .csv, .json, .html, .md ou .xml (JUnit); pode ser repetida
help_test_feedback = Gera também uma página por entrega, em uma pasta ou um .zip do Moodle
help_test_worksheet = Preenche uma cópia da planilha de notas do Moodle, NOME-filled.csv
help_test_format = O que imprimir: text, gradescope ou junit [padrão: text]
help_test_program = Testa só este programa, com \n em cada fim de linha
help_test_arguments = Os argumentos ou a entrada para --program e --cases
help_test_show = Mostra o código de --program e --cases ao lado do código do linbc -O0
help_test_gdb = Abre o gdb no código de --program
help_test_unconfined = Permite --each em um kernel que não consegue isolar as entregas

help_random_about = Imprime um programa aleatório
help_random_examples =
    Exemplos:
      linbc random --lang linb --seed 3 > three.linb
      linbc random --lang bpl --expected     também chamadas e resultados, como comentários
help_random_lang = linb, bpl, lpis, micro, lbs, simples, sbas ou sb
help_random_course = Respeita as mudanças que este arquivo da disciplina faz na linguagem
help_random_seed = A mesma semente dá o mesmo programa [padrão: 1]
help_random_count = Imprime N programas, separados por uma linha em branco [padrão: 1]
help_random_expected = Acrescenta execuções e os resultados corretos, como comentários

help_heading_usage = Uso:
help_heading_commands = Comandos:
help_heading_arguments = Argumentos:
help_heading_options = Opções:
help_value_options = OPÇÕES
help_value_file = ARQUIVO
help_value_path = CAMINHO
help_value_kind = TIPO
help_value_name = NOME
help_value_lang = LING
help_value_symbol = SÍMBOLO
help_value_level = NÍVEL
help_value_form = FORMA
help_value_when = QUANDO
help_value_what = ITEM
help_value_language = IDIOMA
help_value_argument = ARGUMENTO
help_value_functions = FUNÇÕES
help_value_topic = TÓPICO
help_value_text = TEXTO
help_value_format = FORMATO
help_value_command = COMANDO
