# `ssrel book` executes the chapters into a copy of the sources, and builds that with these settings.
title: Stress-strength reliability
author: The ssrel project
copyright: ""
only_build_toc_files: true
exclude_patterns: [.venv, _build, files]

execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [dollarmath]

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: ssrel.tex

sphinx:
  config:
    # In place of Jupyter Book's own list, whose Thebe raises a script error on every page.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx-mathjax-offline
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_external_toc
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_attr_annotations: false  # or every type of a field must have a page to link to
    napoleon_use_param: false
    napoleon_use_rtype: false
    myst_heading_anchors: 3
    numfig: false  # ssrel/publishing/text/numbering.py numbers everything
    html_copy_source: false
    html_show_copyright: false
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_theme_options:
      navbar_persistent: []  # or the search bar shows twice, and the sidebar's button is dead
      home_page_in_toc: true
      use_download_button: false
      use_fullscreen_button: false
    latex_domain_indices: false
    latex_use_xindy: false
    latex_elements:
      papersize: a4paper
      extraclassoptions: oneside
      figure_align: H
      fvset: \fvset{fontsize=\fontsize{7.4}{9.5}\selectfont}
      tableofcontents: \renewcommand\contentsname{Contents}\sphinxtableofcontents
      makeindex: ""
      printindex: ""
      preamble: |
        \usepackage{array,booktabs,longtable,needspace,newunicodechar}
        \usepackage[labelformat=empty,font=small]{caption}
        \setcounter{secnumdepth}{-1}
        \tracinglostchars=3  % A letter that the font lacks fails the build.
        \newunicodechar{ₘ}{\textsubscript{m}}
