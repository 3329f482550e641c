compile_arguments = ['-std=c++20', '-O' + get_option('optimization'), '-w', '-pipe'] + model_args
link_arguments = model_link_args + ['-pthread', '-lboost_context', '-lfmt', '-lzmq',
  '-lprotobuf-lite', '-lsleef']
if sanitizer == 'none'
  link_arguments += '-ljemalloc'
else
  compile_arguments += '-fsanitize=' + sanitizer
endif

configure_file(input: 'toolchain.hpp.in', output: 'toolchain.hpp', configuration: {
  'COMPILER': cpp.cmd_array()[-1],
  'INCLUDE_FOLDER': meson.project_source_root(),
  'COMPILE_ARGUMENTS': '"' + '", "'.join(compile_arguments) + '"',
  'LINK_ARGUMENTS': '"' + '", "'.join(link_arguments) + '"',
})

hitwarp = executable('hitwarp', 'compiler.cpp', 'main.cpp', dependencies: [translator_dep, jemalloc])
