// Generated from locales/ by `LINBC_UPDATE=1 cargo test --lib catalogue`.

import { format } from "../../src/output/explorer/script/language.js";

/** @import {Values} from "../../src/output/explorer/script/language.js" */

export const say = {
  page_close: () => format([["Close"],["Fechar"],["Cerrar"]]),
  page_language: () => format([["Translation"],["Idioma da página"],["Idioma de la página"]]),
  /** @param {Values<"count">} values */
  page_lines: (values) => format([[{"grouped":"count"}," ",{"select":["count",[["one",["line"]],["other",["lines"]]]]}],[{"grouped":"count"}," ",{"select":["count",[["one",["linha"]],["other",["linhas"]]]]}],[{"grouped":"count"}," ",{"select":["count",[["one",["línea"]],["other",["líneas"]]]]}]], values),
  page_source: () => format([["Source"],["Código-fonte"],["Código fuente"]]),
  page_source_width: () => format([["Width of the source"],["Largura do código-fonte"],["Ancho del código fuente"]]),
  page_theme: () => format([["Light or dark"],["Claro ou escuro"],["Claro u oscuro"]]),
  page_view: () => format([["View"],["Visualização"],["Vista"]]),
  page_view_code: () => format([["Code"],["Código"],["Código"]]),
  page_view_compare: () => format([["-O0 and -O2"],["-O0 e -O2"],["-O0 y -O2"]]),
  page_view_graph: () => format([["Graph and frame"],["Grafo e pilha"],["Grafo y pila"]]),
  page_view_passes: () => format([["Passes"],["Passes"],["Pasadas"]]),
  play_about: () => format([["The whole compiler runs in this page, and nothing that you write leaves it. Each of your programs is kept in this browser, under Open, until you delete it. You can also drop a file on the page."],["O compilador inteiro é executado nesta página, e nada do que você escreve sai dela. Cada programa seu fica guardado neste navegador, em Abrir, até que o apague. Também pode arrastar um arquivo para a página."],["Todo el compilador se ejecuta en esta página, y nada de lo que escriba sale de ella. Cada programa suyo queda guardado en este navegador, en Abrir, hasta que lo borre. También puede arrastrar un archivo a la página."]]),
  /** @param {Values<"items">} values */
  play_array: (values) => format([["Array: ",{"argument":"items"}],["Array: ",{"argument":"items"}],["Arreglo: ",{"argument":"items"}]], values),
  play_assembly: () => format([["Assembly"],["Assembly"],["Ensamblador"]]),
  /** @param {Values<"line">} values */
  play_at_line: (values) => format([["at line ",{"argument":"line"}],["na linha ",{"argument":"line"}],["en la línea ",{"argument":"line"}]], values),
  /** @param {Values<"line">} values */
  play_at_start: (values) => format([["At the start: line ",{"argument":"line"}," is next."],["No início: a próxima linha é a ",{"argument":"line"},"."],["Al inicio: sigue la línea ",{"argument":"line"},"."]], values),
  play_back: () => format([["Back"],["Voltar"],["Atrás"]]),
  play_back_tip: () => format([["Take back a step (F9)"],["Voltar um passo (F9)"],["Retroceder un paso (F9)"]]),
  /** @param {Values<"date">} values */
  play_before_date: (values) => format([["before ",{"argument":"date"}],["antes de ",{"argument":"date"}],["antes del ",{"argument":"date"}]], values),
  play_before_run: () => format([["Run goes to the end, and Step goes a line at a time."],["Executar vai até o fim, e Passo avança uma linha."],["Ejecutar va hasta el final, y Paso avanza una línea."]]),
  play_blank: () => format([["Nothing here yet."],["Ainda não há nada aqui."],["Todavía no hay nada aquí."]]),
  play_cannot_open: () => format([["It cannot be opened"],["Não é possível abrir"],["No se puede abrir"]]),
  /** @param {Values<"reason">} values */
  play_cannot_run: (values) => format([["It cannot run: ",{"argument":"reason"},"."],["Não é possível executar: ",{"argument":"reason"},"."],["No se puede ejecutar: ",{"argument":"reason"},"."]], values),
  /** @param {Values<"reason">} values */
  play_cannot_start: (values) => format([["The compiler could not start: ",{"argument":"reason"}],["O compilador não pôde ser iniciado: ",{"argument":"reason"}],["No se pudo iniciar el compilador: ",{"argument":"reason"}]], values),
  play_close_unsaved: () => format([["This browser will not keep this program: its storage is full or switched off. Close it anyway?"],["Este navegador não vai guardar este programa: o armazenamento está cheio ou desativado. Fechar mesmo assim?"],["Este navegador no guardará este programa: su almacenamiento está lleno o desactivado. ¿Cerrarlo de todos modos?"]]),
  /** @param {Values<"number">} values */
  play_command: (values) => format([["Command ",{"argument":"number"}],["Comando ",{"argument":"number"}],["Comando ",{"argument":"number"}]], values),
  /** @param {Values<"date" | "file">} values */
  play_confirm_delete: (values) => format([["Delete ",{"argument":"file"}," of ",{"argument":"date"},"? This cannot be undone."],["Apagar ",{"argument":"file"}," (",{"argument":"date"},")? Não será possível desfazer."],["¿Borrar ",{"argument":"file"}," (",{"argument":"date"},")? No se puede deshacer."]], values),
  play_copied: () => format([["Copied."],["Copiado."],["Copiado."]]),
  play_crashed: () => format([["the compiler ran out of memory, or has a bug"],["o compilador ficou sem memória, ou tem um defeito"],["el compilador se quedó sin memoria, o tiene un defecto"]]),
  play_delete: () => format([["Delete"],["Apagar"],["Borrar"]]),
  /** @param {Values<"file">} values */
  play_delete_file: (values) => format([["Delete ",{"argument":"file"}],["Apagar ",{"argument":"file"}],["Borrar ",{"argument":"file"}]], values),
  play_download: () => format([["Download"],["Baixar"],["Bajar"]]),
  /** @param {Values<"steps">} values */
  play_ended: (values) => format([["Ended after ",{"grouped":"steps"}," ",{"select":["steps",[["one",["step"]],["other",["steps"]]]]},"."],["Terminou depois de ",{"grouped":"steps"}," ",{"select":["steps",[["one",["passo"]],["other",["passos"]]]]},"."],["Terminó después de ",{"grouped":"steps"}," ",{"select":["steps",[["one",["paso"]],["other",["pasos"]]]]},"."]], values),
  /** @param {Values<"status" | "steps">} values */
  play_ended_with_status: (values) => format([["Ended after ",{"grouped":"steps"}," ",{"select":["steps",[["one",["step"]],["other",["steps"]]]]},", with status ",{"argument":"status"},"."],["Terminou depois de ",{"grouped":"steps"}," ",{"select":["steps",[["one",["passo"]],["other",["passos"]]]]},", com código de saída ",{"argument":"status"},"."],["Terminó después de ",{"grouped":"steps"}," ",{"select":["steps",[["one",["paso"]],["other",["pasos"]]]]},", con código de salida ",{"argument":"status"},"."]], values),
  /** @param {Values<"reason">} values */
  play_endless: (values) => format([["Stopped, because ",{"argument":"reason"},"."],["Interrompido, porque ",{"argument":"reason"},"."],["Detenido, porque ",{"argument":"reason"},"."]], values),
  play_entry: () => format([["Start in"],["Começar em"],["Empezar en"]]),
  /** @param {Values<"line" | "reason">} values */
  play_failed: (values) => format([["Line ",{"argument":"line"},": ",{"argument":"reason"},"."],["Linha ",{"argument":"line"},": ",{"argument":"reason"},"."],["Línea ",{"argument":"line"},": ",{"argument":"reason"},"."]], values),
  play_file_name: () => format([["File name"],["Nome do arquivo"],["Nombre del archivo"]]),
  play_file_too_large: () => format([["it is larger than the page's limit of 2 MiB"],["passa do limite da página, de 2 MiB"],["supera el límite de la página, de 2 MiB"]]),
  play_globals: () => format([["Globals"],["Globais"],["Globales"]]),
  play_help: () => format([["Help"],["Ajuda"],["Ayuda"]]),
  play_hint_back: () => format([["back"],["voltar"],["atrás"]]),
  play_hint_run: () => format([["run"],["executar"],["ejecutar"]]),
  play_hint_step: () => format([["step"],["passo"],["paso"]]),
  play_input: () => format([["Input"],["Entrada"],["Entrada"]]),
  play_input_placeholder: () => format([["What the program reads, one number on each line"],["O que o programa lê, um número por linha"],["Lo que lee el programa, un número por línea"]]),
  /** @param {Values<"line" | "number" | "original">} values */
  play_jump_change: (values) => format([[{"argument":"original"}," to ",{"argument":"number"}," on line ",{"argument":"line"}],["de ",{"argument":"original"}," para ",{"argument":"number"}," na linha ",{"argument":"line"}],["de ",{"argument":"original"}," a ",{"argument":"number"}," en la línea ",{"argument":"line"}]], values),
  play_jump_lost: () => format([["this jump's command is gone, and no other has its number"],["o comando de destino deste desvio foi apagado, e nenhum outro tem o seu número"],["el comando de destino de este salto ya no está, y ningún otro tiene su número"]]),
  /** @param {Values<"command" | "number">} values */
  play_jump_redirected: (values) => format([["this jump now goes to another command: ",{"argument":"number"},", `",{"argument":"command"},"`"],["este desvio agora vai para outro comando: ",{"argument":"number"},", `",{"argument":"command"},"`"],["este salto ahora va a otro comando: ",{"argument":"number"},", `",{"argument":"command"},"`"]], values),
  /** @param {Values<"number">} values */
  play_jump_was: (values) => format([["was ",{"argument":"number"}],["era ",{"argument":"number"}],["era ",{"argument":"number"}]], values),
  /** @param {Values<"changes">} values */
  play_jumps_renumbered: (values) => format([["Jumps renumbered: ",{"argument":"changes"},"."],["Desvios renumerados: ",{"argument":"changes"},"."],["Saltos renumerados: ",{"argument":"changes"},"."]], values),
  play_keep_jumps: () => format([["Keep the jumps as they are now"],["Manter os desvios como estão"],["Dejar los saltos como están"]]),
  play_key_run: () => format([["Run to the end"],["Executar até o fim"],["Ejecutar hasta el final"]]),
  play_key_step: () => format([["Step forwards or back"],["Avançar ou voltar um passo"],["Avanzar o retroceder un paso"]]),
  play_key_stop: () => format([["Stop a run. In the editor, Esc and then Tab leaves it."],["Parar a execução. No editor, Esc e depois Tab saem dele."],["Detener la ejecución. En el editor, Esc y luego Tab salen de él."]]),
  play_keys_in_views: () => format([["In the views of the compiled code"],["Nas visualizações do código compilado"],["En las vistas del código compilado"]]),
  play_language: () => format([["Language"],["Linguagem"],["Lenguaje"]]),
  play_levels: () => format([["`-O0` translates line by line, and `-O2` optimises. The code is for x86-64 Linux."],["`-O0` traduz linha por linha, e `-O2` otimiza. O código é para Linux x86-64."],["`-O0` traduce línea por línea, y `-O2` optimiza. El código es para Linux x86-64."]]),
  /** @param {Values<"lines">} values */
  play_lines_and_more: (values) => format([[{"argument":"lines"}," and more"],[{"argument":"lines"}," e outras"],[{"argument":"lines"}," y más"]], values),
  /** @param {Values<"first" | "last" | "total">} values */
  play_lines_in_sight: (values) => format([[{"grouped":"first"},"–",{"grouped":"last"}," of ",{"argument":"total"}],[{"grouped":"first"},"–",{"grouped":"last"}," de ",{"argument":"total"}],[{"grouped":"first"},"–",{"grouped":"last"}," de ",{"argument":"total"}]], values),
  play_link: () => format([["Link"],["Link"],["Enlace"]]),
  play_link_advice: () => format([["It may have been cut short. Ask for it again."],["Pode ter sido cortado. Peça-o de novo."],["Puede que se haya cortado. Pídalo de nuevo."]]),
  play_link_damaged: () => format([["The link is damaged"],["O link está danificado"],["El enlace está dañado"]]),
  play_link_holds_all: () => format([["The link itself holds the program and its input."],["O próprio link contém o programa e a sua entrada."],["El propio enlace contiene el programa y su entrada."]]),
  play_listing: () => format([["Listing"],["Listagem"],["Listado"]]),
  play_loading: () => format([["Loading the compiler…"],["Carregando o compilador…"],["Cargando el compilador…"]]),
  /** @param {Values<"file">} values */
  play_missing_file: (values) => format([[{"argument":"file"}," is missing"],["falta o arquivo ",{"argument":"file"}],["falta el archivo ",{"argument":"file"}]], values),
  /** @param {Values<"count">} values */
  play_more_calls: (values) => format([["and ",{"grouped":"count"}," more ",{"select":["count",[["one",["call"]],["other",["calls"]]]]}],["e mais ",{"grouped":"count"}," ",{"select":["count",[["one",["chamada"]],["other",["chamadas"]]]]}],["y ",{"grouped":"count"}," ",{"select":["count",[["one",["llamada"]],["other",["llamadas"]]]]}," más"]], values),
  /** @param {Values<"count">} values */
  play_more_elements: (values) => format([["and ",{"grouped":"count"}," more"],["e mais ",{"grouped":"count"}],["y ",{"grouped":"count"}," más"]], values),
  play_new_program: () => format([["New program"],["Novo programa"],["Programa nuevo"]]),
  play_no_code: () => format([["the program has no code yet"],["o programa ainda não tem código"],["el programa todavía no tiene código"]]),
  play_no_errors: () => format([["No errors."],["Nenhum erro."],["Ningún error."]]),
  play_not_compiled: () => format([["Stack-machine code is not compiled. It runs as it is."],["O código da máquina de pilha não é compilado. É executado como está."],["El código de la máquina de pila no se compila. Se ejecuta tal como está."]]),
  play_object: () => format([["Object"],["Objeto"],["Objeto"]]),
  play_open: () => format([["Open"],["Abrir"],["Abrir"]]),
  play_open_file: () => format([["Open a file…"],["Abrir um arquivo…"],["Abrir un archivo…"]]),
  play_open_tip: () => format([["Samples, your programs and files"],["Exemplos, os seus programas e arquivos"],["Ejemplos, sus programas y archivos"]]),
  play_output: () => format([["Output"],["Saída"],["Salida"]]),
  play_output_cut: () => format([["The rest is left out."],["O resto foi omitido."],["Se omite el resto."]]),
  /** @param {Values<"line" | "steps">} values */
  play_paused: (values) => format([["After ",{"grouped":"steps"}," ",{"select":["steps",[["one",["step"]],["other",["steps"]]]]},", line ",{"argument":"line"}," is next."],["Depois de ",{"grouped":"steps"}," ",{"select":["steps",[["one",["passo"]],["other",["passos"]]]]},", a próxima linha é a ",{"argument":"line"},"."],["Después de ",{"grouped":"steps"}," ",{"select":["steps",[["one",["paso"]],["other",["pasos"]]]]},", sigue la línea ",{"argument":"line"},"."]], values),
  /** @param {Values<"language">} values */
  play_placeholder: (values) => format([["Write ",{"argument":"language"}," here, or open a sample or a file."],["Escreva ",{"argument":"language"}," aqui, ou abra um exemplo ou um arquivo."],["Escriba ",{"argument":"language"}," aquí, o abra un ejemplo o un archivo."]], values),
  /** @param {Values<"language">} values */
  play_read_as: (values) => format([["Read it as ",{"argument":"language"}],["Ler como ",{"argument":"language"}],["Leer como ",{"argument":"language"}]], values),
  /** @param {Values<"result">} values */
  play_result: (values) => format([["Result: ",{"argument":"result"}],["Resultado: ",{"argument":"result"}],["Resultado: ",{"argument":"result"}]], values),
  play_run: () => format([["Run"],["Executar"],["Ejecutar"]]),
  play_run_tip: () => format([["Run to the end (Ctrl+Enter)"],["Executar até o fim (Ctrl+Enter)"],["Ejecutar hasta el final (Ctrl+Enter)"]]),
  /** @param {Values<"steps">} values */
  play_running: (values) => format([["Running: ",{"grouped":"steps"}," ",{"select":["steps",[["one",["step"]],["other",["steps"]]]]}," so far."],["Em execução: ",{"grouped":"steps"}," ",{"select":["steps",[["one",["passo"]],["other",["passos"]]]]}," até agora."],["En ejecución: ",{"grouped":"steps"}," ",{"select":["steps",[["one",["paso"]],["other",["pasos"]]]]}," hasta ahora."]], values),
  play_samples: () => format([["Samples"],["Exemplos"],["Ejemplos"]]),
  play_save: () => format([["Save"],["Salvar"],["Guardar"]]),
  /** @param {Values<"severity">} values */
  play_severity: (values) => format([[{"select":["severity",[["error",["error"]],["warning",["warning"]],["note",["note"]]]]}],[{"select":["severity",[["error",["erro"]],["warning",["aviso"]],["note",["nota"]]]]}],[{"select":["severity",[["error",["error"]],["warning",["advertencia"]],["note",["nota"]]]]}]], values),
  /** @param {Values<"line" | "severity">} values */
  play_severity_at: (values) => format([[{"argument":"severity"},", line ",{"argument":"line"}],[{"argument":"severity"},", linha ",{"argument":"line"}],[{"argument":"severity"},", línea ",{"argument":"line"}]], values),
  play_share: () => format([["Share"],["Link"],["Enlace"]]),
  play_stack: () => format([["Stack"],["Pilha"],["Pila"]]),
  play_stack_machine: () => format([["Stack machine"],["Máquina de pilha"],["Máquina de pila"]]),
  play_stack_machine_code: () => format([["Stack-machine code"],["Código da máquina de pilha"],["Código de la máquina de pila"]]),
  /** @param {Values<"count">} values */
  play_stack_size: (values) => format([[{"grouped":"count"}," ",{"select":["count",[["one",["cell"]],["other",["cells"]]]]},", top first"],[{"grouped":"count"}," ",{"select":["count",[["one",["célula"]],["other",["células"]]]]},", a partir do topo"],[{"grouped":"count"}," ",{"select":["count",[["one",["celda"]],["other",["celdas"]]]]},", desde el tope"]], values),
  play_state: () => format([["Variables and calls"],["Variáveis"],["Variables"]]),
  play_state_empty: () => format([["Their values appear here."],["Os valores aparecem aqui."],["Sus valores aparecen aquí."]]),
  play_step: () => format([["Step"],["Passo"],["Paso"]]),
  play_step_tip: () => format([["Run one line (F10)"],["Executar uma linha (F10)"],["Ejecutar una línea (F10)"]]),
  play_steps: () => format([["Steps"],["Passos"],["Pasos"]]),
  play_steps_after_run: () => format([["Back shows the steps that led here."],["O botão Voltar mostra os passos que levaram até aqui."],["El botón Atrás muestra los pasos que llevaron hasta aquí."]]),
  play_steps_at_start: () => format([["Step runs the marked line."],["O botão Passo executa a linha marcada."],["El botón Paso ejecuta la línea marcada."]]),
  play_steps_empty: () => format([["Each step is listed here, with what it did."],["Cada passo aparece aqui, com o que fez."],["Cada paso aparece aquí, con lo que hizo."]]),
  play_stop: () => format([["Stop"],["Parar"],["Parar"]]),
  play_stopped: () => format([["Stopped."],["Interrompido."],["Detenido."]]),
  /** @param {Values<"line" | "steps">} values */
  play_stopped_at: (values) => format([["Stopped after ",{"grouped":"steps"}," ",{"select":["steps",[["one",["step"]],["other",["steps"]]]]},", at line ",{"argument":"line"},"."],["Interrompido depois de ",{"grouped":"steps"}," ",{"select":["steps",[["one",["passo"]],["other",["passos"]]]]},", na linha ",{"argument":"line"},"."],["Detenido después de ",{"grouped":"steps"}," ",{"select":["steps",[["one",["paso"]],["other",["pasos"]]]]},", en la línea ",{"argument":"line"},"."]], values),
  play_strict: () => format([["Strict"],["Estrito"],["Estricto"]]),
  play_strict_tip: () => format([["Accept only the assignment's grammar and limits"],["Aceitar só a gramática e os limites do enunciado"],["Aceptar solo la gramática y los límites de la consigna"]]),
  play_title: () => format([["linbc playground"],["playground do linbc"],["playground de linbc"]]),
  play_unsaved: () => format([["This browser will not keep this program: its storage is full or switched off. Download it, or delete others under Open."],["Este navegador não vai guardar este programa: o armazenamento está cheio ou desativado. Baixe-o, ou apague outros em Abrir."],["Este navegador no guardará este programa: su almacenamiento está lleno o desactivado. Descárguelo, o borre otros en Abrir."]]),
  play_unset: () => format([["Not set yet"],["Ainda sem valor"],["Todavía sin valor"]]),
  play_view_waits: () => format([["This view comes back when the errors are fixed."],["Esta visualização volta quando os erros forem corrigidos."],["Esta vista vuelve cuando se corrijan los errores."]]),
  /** @param {Values<"line">} values */
  play_waits_at_line: (values) => format([["waits at line ",{"argument":"line"}],["espera na linha ",{"argument":"line"}],["espera en la línea ",{"argument":"line"}]], values),
  play_your_programs: () => format([["Your programs"],["Os seus programas"],["Sus programas"]]),
  sample_divisor: () => format([["Greatest common divisor"],["Máximo divisor comum"],["Máximo común divisor"]]),
  sample_fact: () => format([["Factorial"],["Fatorial"],["Factorial"]]),
  sample_larger: () => format([["The larger of two"],["O maior de dois"],["El mayor de dos"]]),
  sample_power: () => format([["Power"],["Potência"],["Potencia"]]),
  sample_powers: () => format([["Power, by recursion"],["Potência, por recursão"],["Potencia, por recursión"]]),
  sample_scale: () => format([["Arrays and calls"],["Arrays e chamadas"],["Arreglos y llamadas"]]),
  sample_sieve: () => format([["Count primes"],["Contar primos"],["Contar primos"]]),
  sample_sort: () => format([["Sort numbers"],["Ordenar números"],["Ordenar números"]]),
  sample_squad: () => format([["Sum of squares"],["Soma de quadrados"],["Suma de cuadrados"]]),
  sample_squares: () => format([["Sum of squares, by recursion"],["Soma de quadrados, por recursão"],["Suma de cuadrados, por recursión"]]),
  sample_suma: () => format([["Sum and product"],["Soma e produto"],["Suma y producto"]]),
};
