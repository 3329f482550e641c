chart_js = get_option('chart_js')
foreach folder : [get_option('prefix') / 'share', '/usr/local/share', '/usr/share']
  foreach package : ['javascript/chart.js', 'nodejs/chart.js/dist']
    foreach name : ['chart.min.js', 'chart.umd.min.js', 'chart.umd.js']
      if chart_js == '' and import('fs').is_file(folder / package / name)
        chart_js = folder / package / name
      endif
    endforeach
  endforeach
endforeach
if chart_js == ''
  error('Chart.js is not found. Install it, or name its chart.min.js with -Dchart_js=FILE.')
endif

page_modules = files('dom.js', 'findings.js', 'gallery.js', 'names.js', 'numbers.js', 'study.js',
  'plot/axes.js', 'plot/bars.js', 'plot/cells.js', 'plot/chart.js', 'plot/lines.js',
  'plot/marks.js', 'plot/style.js',
  'sections/breakdown.js', 'sections/differences.js', 'sections/measures.js',
  'sections/messages.js', 'sections/model.js', 'sections/portraits.js', 'sections/run.js',
  'sections/search.js', 'sections/series.js', 'sections/spaces.js', 'sections/sweep.js')

# Translated models write reports too, so the page goes into the library.
sources += custom_target(output: 'report_page.cpp',
  input: ['embed.py', chart_js, 'page.html', 'main.js', 'figures.css', 'page.css'],
  depend_files: page_modules,
  command: [python, '@INPUT0@', '@OUTPUT@', '@INPUT1@', '@INPUT2@', '@INPUT3@', '@INPUT4@',
            '@INPUT5@'])
