compile_arguments = ['-std=c++20', '-O' + get_option('optimization'), '-w', '-pipe'] + model_args
if cpp.get_id() == 'clang'
  compile_arguments += '-fbracket-depth=4000'  # for the longest expression that HI-SLANG allows
endif
link_arguments = model_link_args + ['-pthread', '-lboost_context', '-lfmt', '-lzmq',
  '-lprotobuf-lite', '-lsleef', '-lmetis', '-Wl,--push-state,--as-needed', '-lhwy', '-lpng',
  '-Wl,--pop-state']
if sanitizer == 'none'
  link_arguments += '-ljemalloc'
else
  compile_arguments += '-fsanitize=' + sanitizer
endif

to_prefix = '.'
foreach _ : get_option('bindir').split('/')
  to_prefix = to_prefix / '..'
endforeach
libraries_from_command = to_prefix / get_option('libdir')

configure_file(input: 'toolchain.hpp.in', output: 'toolchain.hpp', configuration: {
  'COMPILER': cpp.cmd_array()[-1],
  'SOURCE_FOLDER': meson.project_source_root(),
  'LIBRARIES_FROM_COMMAND': libraries_from_command,
  'HEADERS_FROM_COMMAND': to_prefix / get_option('includedir') / 'hitwarp',
  'COMPILE_ARGUMENTS': '"' + '", "'.join(compile_arguments) + '"',
  'LINK_ARGUMENTS': '"' + '", "'.join(link_arguments) + '"',
})

manual_sources = files('completion.cpp', 'manual.cpp')

hitwarp = executable('hitwarp', 'compare.cpp', 'compiler.cpp', 'main.cpp', builtin_sources,
  cdpp_sources,
  dependencies: [translator_dep, jemalloc],
  build_rpath: '$ORIGIN/..', install_rpath: '$ORIGIN' / libraries_from_command, install: true,
  sources: manual_sources)
