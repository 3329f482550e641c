# With 'plain' the flags are the packager's, which follow these.
level = get_option('optimization') == 'plain' ? '2' : get_option('optimization')
compile_arguments = ['-O' + level] + get_option('cpp_args')
compile_arguments += ['-std=c++20', '-pthread', '-w', '-pipe'] + model_args + sanitizer_args
if cpp.get_id() == 'clang'
  compile_arguments += '-fbracket-depth=4000'  # for the longest expression that HI-SLANG allows
endif
if get_option('b_lto')
  compile_arguments += '-flto'
endif

to_prefix = '.'
foreach _ : get_option('bindir').split('/')
  to_prefix = to_prefix / '..'
endforeach
libraries_from_command = to_prefix / get_option('libdir')

# So that snapshots work even where a container forbids turning off random addresses.
fixed_code = sanitizer == 'none' ? ['-no-pie'] : []

toolchain_arguments = []
foreach option, values : {
  'compiler': cpp.cmd_array(),
  'compile': compile_arguments,
  'link': get_option('cpp_link_args') + model_link_args + fixed_code + '-lmetis',
  'library': found_by_name,
  'allocator': sanitizer_args.length() == 0 ? ['jemalloc'] : [],
  'text': ['source_folder=' + meson.project_source_root(),
           'libraries_from_command=' + libraries_from_command,
           'headers_from_command=' + to_prefix / get_option('includedir') / 'hitwarp'],
}
  foreach value : values
    toolchain_arguments += '--@0@=@1@'.format(option, value)
  endforeach
endforeach
toolchain = custom_target(input: 'command/toolchain.py', output: 'toolchain.hpp', depfile: 'toolchain.d',
  command: [python, '@INPUT@', '@OUTPUT@', '@DEPFILE@',
            meson.global_build_root() / 'meson-info/intro-dependencies.json', toolchain_arguments])

# In the build folder, models are compiled with their headers already parsed. That halves the time.
prelude = configure_file(input: 'command/prelude.hpp.in', output: 'prelude.hpp', copy: true)
parsed_prelude = custom_target(input: prelude, output: 'prelude.hpp.gch', depfile: 'prelude.d',
  command: [cpp.cmd_array(), compile_arguments, '-I', meson.project_source_root(),
            '-MD', '-MF', '@DEPFILE@', '-x', 'c++-header', '@INPUT@', '-o', '@OUTPUT@'],
  env: {'CCACHE_DISABLE': '1'}, build_by_default: not meson.is_subproject())

subdir('editor')

# GCC's sanitizers call dlopen in the program's stead, so only the older kind of run path counts.
run_path_args = sanitizer == 'none' ? [] : ['-Wl,--disable-new-dtags']

hitwarp = executable('hitwarp', listed['command'], builtin_sources, toolchain, editor_assets,
  dependencies: [hitwarp_dep, jemalloc, dependency('pugixml')], link_args: run_path_args + fixed_code,
  link_depends: [parsed_prelude, http_module], override_options: for_checks_alone,
  build_rpath: '$ORIGIN/..', install_rpath: '$ORIGIN' / libraries_from_command, install: true)
