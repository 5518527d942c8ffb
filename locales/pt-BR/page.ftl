page_close = Fechar
page_theme = Claro ou escuro
page_language = Idioma da página
page_view = Visualização
page_source = Código-fonte
page_source_width = Largura do código-fonte
page_lines =
    { NUMBER($count) } { $count ->
        [one] linha
       *[other] linhas
    }
page_view_code = Código
page_view_compare = -O0 e -O2
page_view_passes = Passes
page_view_graph = Grafo e pilha
