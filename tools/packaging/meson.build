# What an installation has besides the command and the library.

subdir('headers')

# Meson would name Boost by its file, which CMake puts before the objects that need it.
required = []
foreach library : linked_libraries
  is_boost = library.type_name() != 'library' and library.name() == 'boost'
  required += is_boost ? '-lboost_context' : library
endforeach
# Where the libraries were found, if not in the usual places.
search_paths = []
foreach argument : get_option('cpp_link_args')
  if argument.startswith('-L') or argument.startswith('-Wl,-rpath')
    search_paths += argument
  endif
endforeach
import('pkgconfig').generate(name: 'hitwarp', description: 'Parallel discrete-event simulation',
  subdirs: 'hitwarp', extra_cflags: model_args + sanitizer_args,
  libraries: ['-L${libdir}', '-lhitwarp', model_link_args, sanitizer_args, search_paths, required],
  variables: ['hitwarp=${prefix}' / get_option('bindir') / 'hitwarp'])

cmake_folder = get_option('libdir') / 'cmake/hitwarp'
install_data('hitwarpConfig.cmake', install_dir: cmake_folder)
configure_file(input: 'hitwarpConfigVersion.cmake.in', output: 'hitwarpConfigVersion.cmake',
  configuration: {'VERSION': meson.project_version()}, install_dir: cmake_folder)

data = get_option('datadir')
foreach name, made : {
  'hitwarp.1': [['manual'], get_option('mandir') / 'man1'],
  'hitwarp.bash': [['completion', 'bash'], data / 'bash-completion/completions'],
  '_hitwarp': [['completion', 'zsh'], data / 'zsh/site-functions'],
}
  custom_target(output: name, command: [hitwarp, made[0]], capture: true, install: true,
    install_dir: made[1])
endforeach

# Under /usr, this is where Debian's Python looks.
install_subdir('../python/hitwarp', install_dir: 'lib/python3/dist-packages',
  exclude_directories: '__pycache__')

foreach folder : ['vim/vimfiles', 'nvim/site']
  install_subdir('../plugins/vim', install_dir: data / folder, strip_directory: true)
endforeach
install_data('../plugins/emacs/hislang-mode.el', install_dir: data / 'emacs/site-lisp')
install_subdir('../plugins/vscode', install_dir: data / 'hitwarp',
  exclude_directories: 'node_modules', exclude_files: ['eslint.config.mjs', 'tsconfig.json'])

# The pages link to each other and to the examples, so they keep their places.
install_data('../../README.md', install_dir: data / 'doc/hitwarp')
install_subdir('../../docs', install_dir: data / 'doc/hitwarp/docs', strip_directory: true)
install_subdir('../../models/examples', install_dir: data / 'doc/hitwarp/models/examples',
  strip_directory: true, exclude_files: 'meson.build')
