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

# Translated models write reports too, so the page goes into the library.
sources += custom_target(output: 'report_page.cpp',
  input: ['embed.py', 'page.html', 'page.js', chart_js],
  command: [python, '@INPUT0@', '@OUTPUT@', '@INPUT1@', '@INPUT2@', '@INPUT3@'])
