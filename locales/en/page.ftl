### What the explorer and the playground both show.

page_close = Close
page_theme = Light or dark
page_language = Translation
page_view = View
page_source = Source
page_source_width = Width of the source
page_lines =
    { NUMBER($count) } { $count ->
        [one] line
       *[other] lines
    }
page_view_code = Code
page_view_compare = -O0 and -O2
page_view_passes = Passes
page_view_graph = Graph and frame
