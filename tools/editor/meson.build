embedded = ['blank=' + meson.current_source_dir() / 'blank.hit']
embedded_files = files('blank.hit')
foreach name : ['call_centre', 'central_server', 'client_server', 'hedged_requests', 'mm1',
                'mobile_network', 'retry_storm', 'web_service']
  example = meson.project_source_root() / 'models/examples' / name + '.hit'
  embedded += 'examples=' + example
  embedded_files += files(example)
endforeach

page = []
npm = find_program('npm', required: get_option('editor').disable_auto_if(
  sanitizer != 'none' or meson.is_subproject()))
if npm.found()
  web = meson.current_build_dir() / 'web'
  page = custom_target(input: '../web/build.py', output: 'page.stamp', depfile: 'page.d',
    command: [python, '@INPUT@', 'page', web, '@OUTPUT@', '@DEPFILE@',
              get_option('editor').enabled() ? [] : '--optional'])
  embedded += 'page=' + web / 'page'
endif

editor_assets = custom_target(input: ['embed_assets.py', page], output: 'assets.cpp',
  depend_files: embedded_files, command: [python, '@INPUT0@', '@OUTPUT@', embedded])
