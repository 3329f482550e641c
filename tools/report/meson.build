# Translated models write reports too, so the page goes into the library.
sources += custom_target(output: 'report_page.cpp',
  input: ['embed.py', 'page.html', 'page.js', get_option('chart_js')],
  command: [find_program('python3'), '@INPUT0@', '@OUTPUT@', '@INPUT1@', '@INPUT2@', '@INPUT3@'])
